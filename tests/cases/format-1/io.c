/* The I/O package of a built FLUB program: `main`, the line buffer and the ten channels.
 *
 * This is C99. On POSIX systems it also tells files from devices, keeps links and modes,
 * and answers each line of a pipe as it comes.
 *
 * A named file is held in memory until the program stops, and then replaced in one step.
 */
#if defined(__unix__) || defined(__APPLE__)
#define FLUB_POSIX
#define _XOPEN_SOURCE 700
#include <signal.h>
#include <sys/stat.h>
#include <unistd.h>
#endif

#include <errno.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define FLUB_WORDS 33554432

/* What a translated program sees. */

struct flub_word {
    int64_t val, ptr, flg;
};

/* Open, so that translated code can move characters itself. `write` is never beyond `length`. */
struct flub_buffer {
    unsigned char *room;
    size_t capacity, length, read, write;
} flub_line;

/* The translated program. `memory` is zeroed. It ends by calling flub_stop. */
void flub_program(struct flub_word *memory, int64_t words);

int64_t flub_get_char(void);
int64_t flub_put_char(int64_t code);
int64_t flub_read(int64_t channel);
int64_t flub_write(int64_t channel);
int64_t flub_rewind(int64_t channel);
int64_t flub_message(int64_t channel, uint32_t code); /* four characters, the lowest byte first */

#ifdef __GNUC__
#define FLUB_ENDS __attribute__((noreturn, cold))
#else
#define FLUB_ENDS
#endif
FLUB_ENDS void flub_stop(void);
FLUB_ENDS void flub_bad_address(void);
FLUB_ENDS void flub_bad_return(void);
FLUB_ENDS void flub_bad_divisor(void);
FLUB_ENDS static void fail(const char *action, const char *name, const char *cause);

/* Channels. */

enum { DONE, END_OF_FILE, ILLEGAL };
enum { DISCARD = 0, INPUT = 1, OUTPUT = 3, MESSAGES = 4, CHANNELS = 10 };
enum { BLOCK = 65536 };

static struct channel {
    const char *name;        /* its file, if it has one */
    FILE *stream;            /* where channel 3 or 4 goes as the run goes on, if anywhere */
    struct flub_buffer text; /* lines that end in LF; `read` is the position */
    int is_loaded, is_changed;
} channels[CHANNELS];

static int is_refused;

static int is_file(int64_t channel) { return channel == 2 || (channel >= 5 && channel < CHANNELS); }

static void reserve(struct flub_buffer *buffer, size_t length) {
    size_t capacity = buffer->capacity ? buffer->capacity : 256;
    unsigned char *room;
    if (buffer->room && length <= buffer->capacity) return;
    while (capacity < length && capacity <= SIZE_MAX / 2) capacity *= 2;
    room = capacity < length ? NULL : realloc(buffer->room, capacity);
    if (!room) fail(NULL, NULL, "out of memory");
    buffer->room = room;
    buffer->capacity = capacity;
}

static void append(struct flub_buffer *buffer, const void *bytes, size_t count) {
    reserve(buffer, buffer->length + count + 1);
    memcpy(buffer->room + buffer->length, bytes, count);
    buffer->length += count;
}

static void append_line(struct flub_buffer *buffer, const void *bytes, size_t count) {
    append(buffer, bytes, count);
    buffer->room[buffer->length++] = '\n';
}

/* Writing. */

/* Whether a name must not be replaced: a device, a pipe, an open stream or a link to nothing. */
static int is_stream(const char *name) {
#ifdef FLUB_POSIX
    struct stat facts;
    if (!strncmp(name, "/dev/std", 8) || !strncmp(name, "/dev/fd/", 8)) return 1;
    if (!strncmp(name, "/proc/", 6)) return 1;
    return stat(name, &facts) ? !lstat(name, &facts) : !S_ISREG(facts.st_mode);
#else
    return !name;
#endif
}

FLUB_ENDS static void cannot_write(const char *name) {
#ifdef FLUB_POSIX
    if (errno == EPIPE) exit(0);
#endif
    fail("write", name ? name : "the output", strerror(errno));
}

/* Hands over the text of a channel. It is gone even if that fails, so no failure repeats. */
static int emptied_into(struct channel *channel, FILE *file) {
    size_t length = channel->text.length;
    channel->text.length = 0;
    return !length || (fwrite(channel->text.room, 1, length, file) == length && !fflush(file));
}

static void flush(void) {
    int number;
    for (number = OUTPUT; number <= MESSAGES; number++) {
        struct channel *channel = &channels[number];
        if (channel->stream && !emptied_into(channel, channel->stream)) cannot_write(channel->name);
    }
}

/* Opens a new file to take the place of `*path`, which becomes the end of any links. */
static FILE *open_draft(const char **path, struct flub_buffer *draft) {
#ifdef FLUB_POSIX
    struct stat old;
    mode_t mask = umask(0);
    char *real = realpath(*path, NULL);
    int descriptor;
    umask(mask);
    if (real && access(*path = real, W_OK)) return NULL;
    append(draft, *path, strlen(*path));
    append(draft, ".XXXXXX", 8);
    if ((descriptor = mkstemp((char *)draft->room)) < 0) return NULL;
    fchmod(descriptor, stat(*path, &old) ? 0666 & ~mask : old.st_mode & 0777);
    return fdopen(descriptor, "wb");
#else
    append(draft, *path, strlen(*path));
    append(draft, ".draft", 7);
    return fopen((char *)draft->room, "wb");
#endif
}

static void save(struct channel *channel) {
    struct flub_buffer draft = {0};
    const char *path = channel->name;
    FILE *file;
    if (!path || channel->stream || !channel->is_changed) return;
    channel->is_changed = 0;
    file = is_stream(path) ? fopen(path, "ab") : open_draft(&path, &draft);
    if (!file) cannot_write(channel->name);
    if (!emptied_into(channel, file) || fclose(file) ||
        (draft.room && rename((char *)draft.room, path))) {
        int cause = errno;
        if (draft.room) remove((char *)draft.room);
        errno = cause;
        cannot_write(channel->name);
    }
}

static int64_t write_line(int64_t number, const void *bytes, size_t count) {
    struct channel *channel;
    if (number == DISCARD) return DONE;
    if (number <= INPUT || number >= CHANNELS) return ILLEGAL;
    channel = &channels[number];
    if (is_file(number)) channel->text.length = channel->text.read;
    append_line(&channel->text, bytes, count);
    channel->text.read = channel->text.length;
    channel->is_loaded = channel->is_changed = 1;
    if (channel->stream && channel->text.length >= BLOCK) flush();
    return DONE;
}

/* Reading. A byte-order mark, UTF-16, CRLF and a missing final newline go no further. */

struct reader {
    const char *name;
    FILE *file; /* null at the end */
    enum { UNKNOWN, BYTES, UTF16_LITTLE, UTF16_BIG } encoding;
    struct flub_buffer raw, text; /* not yet decoded; decoded, and handed out up to `read` */
};

static void open_reader(struct reader *reader, const char *name) {
    reader->name = name ? name : "the input";
    reader->encoding = UNKNOWN;
    reader->file = name ? fopen(name, "rb") : stdin;
    if (!reader->file) fail("read", name, strerror(errno));
    reserve(&reader->text, BLOCK);
}

static void read_block(struct reader *reader) {
    struct flub_buffer *raw = &reader->raw;
    long count;
    reserve(raw, raw->length + BLOCK);
#ifdef FLUB_POSIX
    do count = (long)read(fileno(reader->file), raw->room + raw->length, BLOCK);
    while (count < 0 && errno == EINTR);
#else
    count = (long)fread(raw->room + raw->length, 1, BLOCK, reader->file);
    if (ferror(reader->file)) count = -1;
#endif
    if (count < 0) fail("read", reader->name, strerror(errno));
    raw->length += (size_t)count;
    if (count > 0) return;
    if (reader->file != stdin) fclose(reader->file);
    reader->file = NULL;
}

static void append_utf8(struct flub_buffer *text, uint32_t code) {
    static const unsigned char lead[] = {0x00, 0xC0, 0xE0, 0xF0};
    unsigned char bytes[4];
    int last = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000), at;
    for (at = last; at > 0; at--, code >>= 6) bytes[at] = 0x80 | (code & 0x3F);
    bytes[0] = (unsigned char)(lead[last] | code);
    append(text, bytes, (size_t)last + 1);
}

/* Decodes from `at`, and returns where it stopped: before a character that is not all there. */
static size_t decode_utf16(struct reader *reader, size_t at) {
    const unsigned char *raw = reader->raw.room;
    size_t length = reader->raw.length, high = reader->encoding == UTF16_LITTLE;
    for (; at + 2 <= length; at += 2) {
        uint32_t code = (uint32_t)raw[at + high] << 8 | raw[at + !high];
        if (code >> 10 == 0x36) {
            if (at + 4 > length) break;
            if (raw[at + 2 + high] >> 2 == 0x37) {
                at += 2;
                code = 0x10000 + ((code & 0x3FF) << 10 | (raw[at + high] & 3u) << 8 | raw[at + !high]);
            }
        }
        append_utf8(&reader->text, code >> 11 == 0x1B ? 0xFFFD : code);
    }
    if (reader->file || at == length) return at;
    append_utf8(&reader->text, 0xFFFD);
    return length;
}

static void decode(struct reader *reader) {
    struct flub_buffer *raw = &reader->raw;
    size_t at = 0;
    if (reader->encoding == UNKNOWN) {
        if (raw->length < 3 && reader->file && raw->room[0] >= 0xEF) return;
        reader->encoding = BYTES;
        if (raw->length >= 2 && !memcmp(raw->room, "\xFF\xFE", 2)) reader->encoding = UTF16_LITTLE;
        if (raw->length >= 2 && !memcmp(raw->room, "\xFE\xFF", 2)) reader->encoding = UTF16_BIG;
        if (raw->length >= 3 && !memcmp(raw->room, "\xEF\xBB\xBF", 3)) at = 3;
        if (reader->encoding != BYTES) at = 2;
    }
    if (reader->encoding == BYTES) {
        append(&reader->text, raw->room + at, raw->length - at);
        at = raw->length;
    } else {
        at = decode_utf16(reader, at);
    }
    memmove(raw->room, raw->room + at, raw->length -= at);
}

static void set_line(const unsigned char *bytes, size_t count) {
    flub_line.length = flub_line.read = 0;
    append(&flub_line, bytes, count);
}

/* Moves the line at the position of `text` into the line buffer, if its LF is there.
 * The first `searched` bytes are known to have none. */
static int take_line(struct flub_buffer *text, size_t searched) {
    size_t left = text->length - text->read;
    const unsigned char *start, *end;
    if (left == searched) return 0;
    start = text->room + text->read;
    if (!(end = memchr(start + searched, '\n', left - searched))) return 0;
    text->read += (size_t)(end - start) + 1;
    set_line(start, (size_t)(end - start) - (end > start && end[-1] == '\r'));
    return 1;
}

static int next_line(struct reader *reader) {
    struct flub_buffer *text = &reader->text;
    size_t searched = 0;
    while (!take_line(text, searched)) {
        searched = text->length - text->read;
        if (text->read) memmove(text->room, text->room + text->read, searched);
        text->read = 0;
        text->length = reader->file ? searched : 0;
        if (!reader->file) {
            if (searched) set_line(text->room, searched);
            return searched > 0;
        }
        flush(); /* Whoever supplies the next line may be waiting for the last result. */
        read_block(reader);
        decode(reader);
    }
    return 1;
}

static struct reader input;

/* Channel 1 goes on with standard input after its file. */
static int next_input_line(void) {
    if (next_line(&input)) return 1;
    if (!channels[INPUT].name) return 0;
    open_reader(&input, channels[INPUT].name = NULL);
    return next_line(&input);
}

static int next_file_line(struct channel *channel) {
    if (channel->name && !channel->is_loaded) {
        static struct reader reader;
        open_reader(&reader, channel->name);
        while (next_line(&reader)) append_line(&channel->text, flub_line.room, flub_line.length);
        channel->is_loaded = 1;
    }
    return take_line(&channel->text, 0);
}

/* The FLUB statements. */

int64_t flub_get_char(void) {
    return flub_line.read < flub_line.length ? flub_line.room[flub_line.read++] : -1;
}

int64_t flub_put_char(int64_t code) {
    if (code < 0) {
        flub_line.length = flub_line.write;
        flub_line.write = 0;
        return 1;
    }
    if (code > 255) fail(NULL, NULL, "a character code is over 255");
    if (flub_line.write == flub_line.capacity) reserve(&flub_line, flub_line.write + 1);
    flub_line.room[flub_line.write++] = (unsigned char)code;
    if (flub_line.length < flub_line.write) flub_line.length = flub_line.write;
    return 0;
}

int64_t flub_read(int64_t channel) {
    if (channel == DISCARD) return END_OF_FILE;
    if (channel != INPUT && !is_file(channel)) return ILLEGAL;
    if (!(channel == INPUT ? next_input_line() : next_file_line(&channels[channel]))) return END_OF_FILE;
    if (flub_line.write > flub_line.length) flub_line.write = flub_line.length;
    return DONE;
}

int64_t flub_write(int64_t channel) {
    flub_line.write = 0;
    return write_line(channel, flub_line.room, flub_line.length);
}

int64_t flub_rewind(int64_t channel) {
    if (is_file(channel)) channels[channel].text.read = 0;
    return channel < 0 || channel == INPUT || channel >= CHANNELS ? ILLEGAL : DONE;
}

int64_t flub_message(int64_t channel, uint32_t code) {
    unsigned char text[] = "********* wxyz ERROR";
    int at;
    for (at = 10; at < 14; at++, code >>= 8) text[at] = code & 0xFF;
    /* FLUB has no exit status, so this is how a built translator refuses its input. */
    if (channel == -1 && !memcmp(text + 10, "FAIL", 4)) is_refused = 1;
    return write_line(channel, text, sizeof text - 1);
}

/* Starting and ending. */

void flub_stop(void) {
    int number;
    flush();
    save(&channels[MESSAGES]);
    if (is_refused) exit(1);
    for (number = CHANNELS - 1; number > INPUT; number--) save(&channels[number]);
    exit(0);
}

/* Ends the run. Of the named files, only that of the messages is written. */
static void fail(const char *action, const char *name, const char *cause) {
    int number;
    for (number = OUTPUT; number <= MESSAGES; number++)
        if (channels[number].stream) emptied_into(&channels[number], channels[number].stream);
    if (action) fprintf(stderr, "error: cannot %s %s: %s\n", action, name, cause);
    else fprintf(stderr, "error: %s\n", cause);
    save(&channels[MESSAGES]);
    exit(1);
}

void flub_bad_address(void) { fail(NULL, NULL, "GET or STO at an address outside the memory"); }
void flub_bad_return(void) { fail(NULL, NULL, "RETURN BY a value that is not a return address"); }
void flub_bad_divisor(void) { fail(NULL, NULL, "division by zero"); }

FLUB_ENDS static void usage(const char *program, int status) {
    fprintf(status ? stderr : stdout,
            "Usage: %s [FILE1 [FILE2 ... [FILE9]]]\n"
            "The n-th argument names the file of channel n, and - keeps its default.\n"
            "Channel 1 is the input, 3 the result and 4 the messages.\n",
            program);
    exit(status);
}

static void open_sink(struct channel *channel, FILE *standard) {
    if (channel->name && !is_stream(channel->name)) channel->is_changed = 1;
    else if (!(channel->stream = channel->name ? fopen(channel->name, "ab") : standard))
        cannot_write(channel->name);
}

int main(int count, char **arguments) {
    struct flub_word *memory;
    int number;
#ifdef FLUB_POSIX
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
#endif
    if (count > CHANNELS) usage(arguments[0], 2);
    for (number = 1; number < count; number++) {
        const char *argument = arguments[number];
        if (argument[0] != '-') channels[number].name = argument;
        else if (argument[1]) usage(arguments[0], strcmp(argument, "--help") ? 2 : 0);
    }
    open_reader(&input, channels[INPUT].name);
    open_sink(&channels[OUTPUT], stdout);
    open_sink(&channels[MESSAGES], stderr);
    reserve(&flub_line, 1);
    if (!(memory = calloc(FLUB_WORDS, sizeof *memory))) fail(NULL, NULL, "out of memory");
    flub_program(memory, FLUB_WORDS);
    flub_stop();
}
