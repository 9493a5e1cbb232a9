/* The main program of a translator built from a .seed grammar: `translator [INPUT]`.
 *
 * It does what mps does for the JIT: it gives the compiled
 * grammar its buffers, and runs it again whenever one proves too small. */

#define _POSIX_C_SOURCE 200809L

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* One compiled form of the grammar, and what it needs. */
struct form {
    uint64_t (*entry)(uint64_t *state);
    const char *constants;
    size_t constant_bytes;
    size_t memoized_rules;
};

struct expectation {
    const char *words;
    int is_minor;
};

#include "grammar.h"

#define EXPECTATIONS (sizeof expectations / sizeof expectations[0])

struct attempt {
    const struct form *form;
    uint64_t *state;
    uint64_t stop;
};

static const char *input_name = "-";
static unsigned char *input;
static size_t input_bytes;
static unsigned char *output;
static size_t output_bytes;
static uint64_t unmet[EXPECTATIONS];

static void fail(const char *action, const char *name, int cause) {
    fprintf(stderr, "error: cannot %s %s: %s\n", action, name, strerror(cause));
    exit(1);
}

static void *granted(void *block) {
    if (!block)
        fail("translate", input_name, ENOMEM);
    return block;
}

static size_t larger(size_t bytes) {
    if (bytes >= MAX_MEMORY)
        fail("translate", input_name, ENOMEM);
    return bytes > MAX_MEMORY / 2 ? MAX_MEMORY : bytes * 2;
}

static void read_input(void) {
    FILE *file = strcmp(input_name, "-") ? fopen(input_name, "rb") : stdin;
    if (!file)
        fail("read", input_name, errno);
    for (size_t room = 1 << 16; !feof(file); room *= 2) {
        input = granted(realloc(input, room + SLACK));
        input_bytes += fread(input + input_bytes, 1, room - input_bytes, file);
        if (ferror(file))
            fail("read", input_name, errno);
    }
    memset(input + input_bytes, END_BYTE, SLACK);
}

/* Starts a message. The end of the input counts as the end of its last line. */
static void point_at(size_t at) {
    size_t line = 1, column = 1;
    if (at == input_bytes && at > 0 && input[at - 1] == '\n')
        at--;
    for (size_t i = 0; i < at; i++) {
        line += input[i] == '\n';
        column = input[i] == '\n' ? 1 : column + ((input[i] & 0xC0) != 0x80);
    }
    fprintf(stderr, "%s:%zu:%zu: error: ", input_name, line, column);
}

static void *enter(void *argument) {
    struct attempt *attempt = argument;
    attempt->stop = attempt->form->entry(attempt->state);
    return NULL;
}

static void enter_on_stack(struct attempt *attempt, size_t stack) {
    pthread_attr_t attributes;
    pthread_t thread;
    if (pthread_attr_init(&attributes) || pthread_attr_setstacksize(&attributes, stack + STACK_MARGIN) ||
        pthread_create(&thread, &attributes, enter, attempt) || pthread_join(thread, NULL))
        fail("translate", input_name, ENOMEM);
    pthread_attr_destroy(&attributes);
}

static uint64_t run_form(const struct form *form) {
    size_t stack = FIRST_STACK, room = input_bytes * 4 + (1 << 20);
    size_t table_bytes = (input_bytes + 1) * MEMO_ENTRY_BYTES;
    void *table = form->memoized_rules ? granted(calloc(form->memoized_rules, table_bytes)) : NULL;
    uint64_t *state = granted(calloc(FIELDS * sizeof *state + form->constant_bytes + SLACK, 1));
    struct attempt attempt = {form, state, StopFinished};
    memcpy(state + FIELDS, form->constants, form->constant_bytes);
    do {
        stack = attempt.stop == StopStackFull ? larger(stack) : stack;
        room = attempt.stop == StopOutputFull ? larger(room) : room;
        free(output);
        output = granted(malloc(room + SLACK));
        memset(state, 0, FIELDS * sizeof *state);
        state[FieldDepth] = MAX_DEPTH;
        state[FieldStack] = stack;
        state[FieldOutput] = (uintptr_t)output;
        state[FieldOutputLimit] = (uintptr_t)(output + room);
        state[FieldInput] = (uintptr_t)input;
        state[FieldInputEnd] = (uintptr_t)(input + input_bytes);
        state[FieldTable] = (uintptr_t)table;
        state[FieldTableBytes] = table_bytes;
        state[FieldUnmet] = (uintptr_t)unmet;
        enter_on_stack(&attempt, stack);
    } while (attempt.stop == StopStackFull || attempt.stop == StopOutputFull);
    if (attempt.stop == StopTooDeep) {
        point_at(state[FieldDetail] - (uintptr_t)input);
        fprintf(stderr, "the depth limit is reached: %u nested calls\n", MAX_DEPTH);
        exit(1);
    }
    output_bytes = state[FieldOutput] - (uintptr_t)output;
    free(state);
    free(table);
    return attempt.stop;
}

static int accepts(const struct form *plain, const struct form *memoized) {
    uint64_t stop = run_form(plain);
    return (stop == StopDeoptimize ? run_form(memoized) : stop) == StopFinished;
}

static void explain(void) {
    uint64_t farthest = 1;
    int only_minor = 1;
    size_t listed = 0;
    accepts(&explain_plain, &explain_memoized);
    for (size_t i = 0; i < EXPECTATIONS; i++)
        farthest = unmet[i] > farthest ? unmet[i] : farthest;
    for (size_t i = 0; i < EXPECTATIONS; i++)
        only_minor &= unmet[i] != farthest || expectations[i].is_minor;
    point_at(farthest - 1);
    fputs("expected", stderr);
    for (size_t i = 0; i < EXPECTATIONS; i++)
        if (unmet[i] == farthest && expectations[i].is_minor == only_minor && listed++ < MOST_LISTED)
            fprintf(stderr, "%s %s", listed > 1 ? " or" : "", expectations[i].words);
    fputs(listed > MOST_LISTED ? " or others\n" : "\n", stderr);
}

int main(int count, char **arguments) {
    if (count > 2 || (count == 2 && arguments[1][0] == '-' && arguments[1][1])) {
        fprintf(stderr, "usage: %s [INPUT]\n", arguments[0]);
        return 2;
    }
    input_name = count == 2 ? arguments[1] : input_name;
    read_input();
    if (!accepts(&translate_plain, &translate_memoized)) {
        explain();
        return 1;
    }
    signal(SIGPIPE, SIG_IGN);
    if ((fwrite(output, 1, output_bytes, stdout) < output_bytes || fflush(stdout)) && errno != EPIPE)
        fail("write", "the output", errno);
    return 0;
}
