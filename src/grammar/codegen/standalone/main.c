/* The program: its arguments, and its files. */

#ifndef MPS_NO_MAIN

#include <errno.h>
#include <signal.h>
#ifdef MPS_POSIX
#include <poll.h>
#include <unistd.h>
#endif

struct files {
    const char *name;
    FILE *input;
    int is_pipe_closed;
};

static int complain(const char *action, const char *name) {
    fprintf(stderr, "error: cannot %s %s: %s\n", action, name, strerror(errno));
    return -1;
}

#ifdef MPS_POSIX

static int await(int descriptor, short event, int milliseconds) {
    struct pollfd wanted;
    wanted.fd = descriptor;
    wanted.events = event;
    return poll(&wanted, 1, milliseconds) > 0;
}

/* Whether a call that has failed is to be made again, now that it will not have to wait. */
static int is_passing(int descriptor, short event) {
    if (errno == EAGAIN)
        return await(descriptor, event, -1) || errno == EINTR;
    return errno == EINTR;
}

static int is_input_ready(void *user, int milliseconds) {
    return await(fileno(((struct files *)user)->input), POLLIN, milliseconds);
}

static long read_input(void *user, void *bytes, size_t size) {
    struct files *files = user;
    for (;;) {
        long count = (long)read(fileno(files->input), bytes, size);
        if (count >= 0)
            return count;
        if (!is_passing(fileno(files->input), POLLIN))
            return complain("read", files->name);
    }
}

static int write_result(void *user, const void *bytes, size_t size) {
    const char *next = bytes, *end = next + size;
    while (next < end) {
        ssize_t count = write(STDOUT_FILENO, next, (size_t)(end - next));
        if (count >= 0)
            next += count;
        else if (errno == EPIPE)
            return -(((struct files *)user)->is_pipe_closed = 1);
        else if (!is_passing(STDOUT_FILENO, POLLOUT))
            return complain("write", "the output");
    }
    return 0;
}

#else

#define is_input_ready NULL

/* Standard C cannot ask what has come, so this waits for a whole line. */
static long read_input(void *user, void *bytes, size_t size) {
    struct files *files = user;
    size_t count = 0;
    int byte = 0;
    while (count < size && byte != '\n' && (byte = getc(files->input)) != EOF)
        ((unsigned char *)bytes)[count++] = (unsigned char)byte;
    return ferror(files->input) ? complain("read", files->name) : (long)count;
}

static int write_result(void *user, const void *bytes, size_t size) {
    (void)user;
    return fwrite(bytes, 1, size, stdout) < size || fflush(stdout) ? complain("write", "the output") : 0;
}

#endif

static void show_message(void *user, int is_error, unsigned long line, unsigned long column, const char *text) {
    const char *kind = is_error ? "error" : "warning";
    if (line)
        fprintf(stderr, "%s:%lu:%lu: %s: %s\n", ((struct files *)user)->name, line, column, kind, text);
    else
        fprintf(stderr, "%s: %s\n", kind, text);
}

/* A socket cannot be opened by the name of its descriptor. */
static FILE *open_input(const char *name) {
    FILE *file = strcmp(name, "-") && strcmp(name, "/dev/stdin") ? fopen(name, "rb") : stdin;
#ifdef MPS_POSIX
    if (!file && errno == ENXIO && !strncmp(name, "/dev/fd/", 8))
        file = fdopen(atoi(name + 8), "rb");
#endif
    return file;
}

static int read_count(const char *word, unsigned long *count) {
    char *end;
    *count = strtoul(word, &end, 10);
    return *word >= '0' && *word <= '9' && !*end;
}

int main(int count, char **arguments) {
    struct files files = {NULL, NULL, 0};
    struct mps_host host = {NULL, read_input, write_result, show_message, is_input_ready, 0, 100};
    int i;
    for (i = 1; i < count; i++) {
        const char *word = arguments[i];
        if (!strcmp(word, "--strict")) {
            host.is_strict = 1;
        } else if (!strcmp(word, "--max-errors") && i + 1 < count && read_count(arguments[i + 1], &host.max_errors)) {
            i++;
        } else if (!strncmp(word, "--max-errors=", 13) && read_count(word + 13, &host.max_errors)) {
            continue;
        } else if (!files.name && (word[0] != '-' || !word[1])) {
            files.name = word;
        } else {
            fprintf(stderr, "usage: %s [--strict] [--max-errors N] [INPUT]\n", arguments[0]);
            return 2;
        }
    }
    files.name = files.name ? files.name : "-";
    files.input = open_input(files.name);
    if (!files.input)
        return -complain("read", files.name);
#ifdef SIGPIPE
    signal(SIGPIPE, SIG_IGN);
#endif
#ifdef SIGXFSZ
    signal(SIGXFSZ, SIG_IGN);
#endif
    host.user = &files;
    return mps_translate(&host) && !files.is_pipe_closed;
}

#endif
