/* benches/workloads/grammars/log.seed for re2c. It checks the same syntax, UTF-8 included.
 *
 * The file is read in blocks, and only whole lines are scanned. No pattern passes a line end,
 * so the line end is the sentinel and the scanner tests no bounds. One automaton reads a line
 * and tags its fields, which are then copied straight into the output buffer. */

#define _GNU_SOURCE
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The longest line. A line grows to less than four times its length. */
#define BLOCK (1 << 18)

typedef unsigned char byte;

static byte input[BLOCK], output[4 * BLOCK];
static unsigned long line;

#define PUT(text) (out = mempcpy(out, text, sizeof text - 1))
#define COPY(start, length) (out = mempcpy(out, start, (size_t)(length)))

/* Copies a text that has been checked, with `\u00` for each `\x`. */
static byte *copy_text(byte *out, const byte *at, const byte *end) {
    for (const byte *escape; (escape = memchr(at, '\\', (size_t)(end - at))); at = escape + 2) {
        COPY(at, escape + 2 - at);
        if (escape[1] == 'x') {
            out--;
            PUT("u00");
        }
    }
    return COPY(at, end - at);
}

/* The second and third letters of a month's name have a sum of their own. */
static const char MONTHS[256][2] = {
    ['a' + 'n'] = "01", ['e' + 'b'] = "02", ['a' + 'r'] = "03", ['p' + 'r'] = "04",
    ['a' + 'y'] = "05", ['u' + 'n'] = "06", ['u' + 'l'] = "07", ['u' + 'g'] = "08",
    ['e' + 'p'] = "09", ['c' + 't'] = "10", ['o' + 'v'] = "11", ['e' + 'c'] = "12",
};

/* Translates the lines up to `end`, and returns the end of their output. */
static byte *translate(const byte *YYCURSOR, const byte *end, byte *out) {
    const byte *YYMARKER, *ip_end, *user, *time, *method, *path, *protocol, *status, *size, *referer, *agent;
    /*!stags:re2c format = "const byte *@@;\n"; */
    while (YYCURSOR < end) {
        const byte *start = YYCURSOR;
        line++;
        /*!re2c
        re2c:define:YYCTYPE = byte;
        re2c:yyfill:enable = 0;
        re2c:tags = 1;
        re2c:bit-vectors = 1;
        re2c:encoding:utf8 = 1;

        word  = [^ "\\\x00-\x1F]+;
        text  = ([^"\\\x00-\x1F] | "\\" ["\\] | "\\x" [0-9A-Fa-f]{2})*;
        two   = [0-9]{2};
        month = "Jan" | "Feb" | "Mar" | "Apr" | "May" | "Jun" | "Jul" | "Aug" | "Sep" | "Oct" | "Nov" | "Dec";

        word @ip_end " " word " " @user word " ["
        @time two "/" month "/" two two ":" two ":" two ":" two " " [+-] two two "] \""
        @method [A-Z]+ " " @path word " " @protocol word "\" "
        @status [0-9]{3} " " @size ([0-9]+ | "-") " \"" @referer text "\" \"" @agent text "\"\n" {
            PUT("{\"ip\":\""), COPY(start, ip_end - start);
            PUT("\",\"user\":\""), COPY(user, time - 2 - user);
            PUT("\",\"time\":\""), COPY(time + 7, 4);
            PUT("-"), COPY(MONTHS[time[4] + time[5]], 2);
            PUT("-"), COPY(time, 2);
            PUT("T"), COPY(time + 12, 8), COPY(time + 21, 3);
            PUT(":"), COPY(time + 24, 2);
            PUT("\",\"method\":\""), COPY(method, path - 1 - method);
            PUT("\",\"path\":\""), COPY(path, protocol - 1 - path);
            PUT("\",\"protocol\":\""), COPY(protocol, status - 2 - protocol);
            PUT("\",\"status\":"), COPY(status, 3);
            PUT(",\"bytes\":"), *size == '-' ? PUT("null") : COPY(size, referer - 2 - size);
            PUT(",\"referer\":\""), out = copy_text(out, referer, agent - 3);
            PUT("\",\"agent\":\""), out = copy_text(out, agent, YYCURSOR - 2);
            PUT("\"}\n");
            continue;
        }
        * {
            fprintf(stderr, "line %lu is bad\n", line);
            YYCURSOR = (const byte *)memchr(start, '\n', (size_t)(end - start)) + 1;
            continue;
        }
        */
    }
    return out;
}

int main(int count, char **arguments) {
    int file = count == 2 ? open(arguments[1], O_RDONLY) : -1;
    setvbuf(stdout, NULL, _IONBF, 0);
    setvbuf(stderr, NULL, _IOFBF, BUFSIZ);
    size_t held = 0;
    ssize_t got;
    while ((got = read(file, input + held, BLOCK - held)) > 0) {
        held += (size_t)got;
        const byte *last = memrchr(input, '\n', held);
        size_t whole = last ? (size_t)(last + 1 - input) : 0;
        fwrite(output, 1, (size_t)(translate(input, input + whole, output) - output), stdout);
        held -= whole;
        memmove(input, input + whole, held);
    }
    return got < 0 || held > 0 || ferror(stdout) ? EXIT_FAILURE : EXIT_SUCCESS;
}
