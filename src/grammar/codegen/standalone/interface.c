/* A translator that mps has made of a grammar. As it stands, it is a program:
 *
 *     translator [--strict] [--max-errors N] [INPUT]
 *
 * Compiled with -DMPS_NO_MAIN, it is the function mps_translate instead, for a program of
 * your own, which copies the two declarations below. -Dmps_translate=NAME renames it. */

#if defined(__unix__) || defined(__APPLE__)
#define MPS_POSIX
#ifndef _POSIX_C_SOURCE
#define _POSIX_C_SOURCE 200809L
#endif
#define _FILE_OFFSET_BITS 64
#include <pthread.h>
#endif

#include <setjmp.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct mps_host {
    /* Passed to each of the functions. */
    void *user;
    /* Stores at least one byte and at most `size`. Gives their number, 0 at the end, or -1. */
    long (*read)(void *user, void *bytes, size_t size);
    /* Gives 0, or -1 for a failure. */
    int (*write)(void *user, const void *bytes, size_t size);
    /* May be null. A message about no place has line 0. */
    void (*message)(void *user, int is_error, unsigned long line, unsigned long column, const char *text);
    /* May be null. Whether `read` would return within so many milliseconds. */
    int (*is_ready)(void *user, int milliseconds);
    /* Whether warnings refuse the input, and how many messages are passed on. */
    int is_strict;
    unsigned long max_errors;
};

/* Gives 0 if the input is accepted, and otherwise 1. Threads may call it at the same time. */
int mps_translate(const struct mps_host *host);

/* One compiled form of the grammar, and what it needs. */
struct form {
    uint64_t (*entry)(uint64_t state);
    const unsigned char *data;
    size_t data_bytes;
    size_t rules;
};

struct filling {
    const unsigned char *rows;
    size_t bytes;
};

struct expectation {
    const char *words;
    unsigned rank;
    const char *rule;
};
