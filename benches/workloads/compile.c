/* What compile.s2m does, written by hand: the limit for the speed of a macro set.
 * Usage: compile INPUT. It takes only the well-formed lines that make-input gives. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_LINE = 4096, OUTPUT = 1 << 16, PLACES = 4096 };

struct symbol {
    char name[16];
    size_t length;
    int number;
};

static struct symbol symbols[PLACES];
static int count;
/* The variable whose value is in the accumulator, if any. */
static const struct symbol *held;
static const char *at;
/* One line of input gives at most 64 bytes for each of its own. */
static char output[OUTPUT + 64 * LONGEST_LINE];
static char *out = output;

#define PUT(text) (memcpy(out, text, sizeof text - 1), out += sizeof text - 1)

static void fail(const char *message) {
    fprintf(stderr, "compile: %s\n", message);
    exit(1);
}

static void put_number(int number) {
    if (number > 9)
        put_number(number / 10);
    *out++ = (char)('0' + number % 10);
}

static void end_with(int number) {
    put_number(number);
    *out++ = '\n';
}

static struct symbol *name(void) {
    const char *start = at;
    uint32_t hash = 0;
    while (*at >= '0')
        hash = hash * 31U + (unsigned char)*at++;
    size_t length = (size_t)(at - start);
    for (uint32_t tries = 0; tries < PLACES && length <= sizeof symbols->name; tries++) {
        struct symbol *place = &symbols[(hash + tries) % PLACES];
        if (place->length == 0) {
            memcpy(place->name, start, length);
            place->length = length;
        }
        if (place->length == length && memcmp(place->name, start, length) == 0)
            return place;
    }
    fail("a name is too long, or there are too many");
    return NULL;
}

/* Names are numbered in the order in which they are first written. */
static int number_of(struct symbol *symbol) {
    return symbol->number ? symbol->number : (symbol->number = ++count);
}

static void load(struct symbol *symbol) {
    if (symbol != held) {
        PUT("        LOAD  V");
        end_with(number_of(symbol));
        held = symbol;
    }
}

static void save(int depth) {
    PUT("        STORE T");
    end_with(depth);
}

static void combine(char sign, int depth) {
    memcpy(out, sign == '+'   ? "        ADD   T"
                : sign == '-' ? "        RSUB  T"
                : sign == '*' ? "        MUL   T"
                              : "        RDIV  T", 16);
    out += 15;
    end_with(depth);
    held = NULL;
}

static void expression(int depth);

static void factor(int depth) {
    if (*at == '(') {
        at++;
        expression(depth);
        at++;
    } else {
        load(name());
    }
}

/* Whether a group stands here that is a whole term. It then needs no temporary. */
static int is_lone_group(void) {
    if (*at != '(')
        return 0;
    const char *after = at + 1;
    for (int open = 1; open > 0 && *after != '\0'; after++)
        open += (*after == '(') - (*after == ')');
    return *after != '*' && *after != '/';
}

static void term(int depth) {
    depth += !is_lone_group();
    factor(depth);
    while (*at == '*' || *at == '/') {
        char sign = *at++;
        save(depth);
        factor(depth);
        combine(sign, depth);
    }
}

static void expression(int depth) {
    term(++depth);
    while (*at == '+' || *at == '-') {
        char sign = *at++;
        save(depth);
        term(depth);
        combine(sign, depth);
    }
}

#define TAKE(text) (memcmp(at, text, sizeof text - 1) == 0 && (at += sizeof text - 1))

/* Says whether more may follow. */
static int statement(void) {
    if (TAKE("LET ")) {
        struct symbol *target = name();
        at += strlen(" = ");
        expression(0);
        PUT("        STORE V");
        end_with(number_of(target));
        held = target;
    } else if (TAKE("IF ")) {
        load(name());
        at += strlen(" < ");
        save(1);
        expression(1);
        combine('-', 1);
        at += strlen(" GOTO ");
        PUT("        JNEG  L");
        end_with(number_of(name()));
    } else if (TAKE("LABEL ")) {
        PUT("L");
        put_number(number_of(name()));
        PUT(":\n");
        held = NULL;
    } else if (TAKE("PRINT ")) {
        do {
            expression(0);
            PUT("        CALL  PRINT\n");
            held = NULL;
        } while (TAKE(","));
    } else if (TAKE("END")) {
        PUT("        HALT\n");
        return 0;
    } else {
        fail("a line is no statement");
    }
    return 1;
}

static void flush(void) {
    size_t length = (size_t)(out - output);
    if (fwrite(output, 1, length, stdout) != length)
        fail("cannot write the output");
    out = output;
}

int main(int argc, char **argv) {
    static char line[LONGEST_LINE];
    FILE *input = argc == 2 ? fopen(argv[1], "r") : NULL;
    if (input == NULL)
        fail("cannot read the input");
    while ((at = fgets(line, sizeof line, input)) != NULL && statement())
        if (out - output >= OUTPUT)
            flush();
    flush();
    return 0;
}
