/* The I/O package of a built FLUB program: `main`, the line buffer and the ten channels.
 *
 * This is C99. On POSIX systems it also tells files from devices, keeps links, owners and
 * modes, waits for streams that do not block, and answers each line of a pipe as it comes.
 *
 * A named file is held in memory until the program stops, and then replaced in one step.
 */
#if defined(__unix__) || defined(__APPLE__)
#define FLUB_POSIX
#define _XOPEN_SOURCE 700
#include <fcntl.h>
#include <poll.h>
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

/* The type of VAL, PTR and FLG. A narrower target defines its own. */
#ifndef FLUB_INT
#define FLUB_INT int64_t
#endif

/* What a translated program sees. */

struct flub_word {
    FLUB_INT val, ptr, flg;
};

/* Open, so that translated code can move characters itself. `write` is never beyond `length`. */
struct flub_buffer {
    unsigned char *room;
    size_t capacity, length, read, write;
} flub_line;

/* The translated program. `memory` is zeroed. It ends by calling flub_stop. */
void flub_program(struct flub_word *memory, FLUB_INT words);

FLUB_INT flub_get_char(void);
FLUB_INT flub_put_char(FLUB_INT code);
FLUB_INT flub_read(FLUB_INT channel);
FLUB_INT flub_write(FLUB_INT channel);
FLUB_INT flub_rewind(FLUB_INT channel);
FLUB_INT flub_message(FLUB_INT channel, uint32_t code); /* four characters, the lowest byte first */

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

static int is_refused, keeps_files;

static int is_file(FLUB_INT channel) { return channel == 2 || (channel >= 5 && channel < CHANNELS); }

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

/* Files and streams, as far as the system lets them be told apart. */

#ifdef FLUB_POSIX

/* Whether a call that failed may be made again. If need be, this first waits for `event`. */
static int is_passing(FILE *file, short event) {
    struct pollfd wanted;
    wanted.fd = fileno(file);
    wanted.events = event;
    if (errno == EAGAIN || errno == EWOULDBLOCK) return poll(&wanted, 1, -1) >= 0 || errno == EINTR;
    return errno == EINTR;
}

/* Reads what is there: nothing at the end, and -1 after a failure. */
static long get(FILE *file, unsigned char *bytes, size_t most) {
    long count;
    do count = (long)read(fileno(file), bytes, most);
    while (count < 0 && is_passing(file, POLLIN));
    return count;
}

static int put(FILE *file, const void *bytes, size_t count) {
    size_t done = 0;
    while (done < count) {
        long more = (long)write(fileno(file), (const char *)bytes + done, count - done);
        if (more >= 0) done += (size_t)more;
        else if (!is_passing(file, POLLOUT)) return 0;
    }
    return 1;
}

/* The descriptor that a name such as /dev/stdout or /dev/fd/3 stands for, or -1. */
static int descriptor_named(const char *name) {
    int number, end = 0;
    if (!strcmp(name, "/dev/stdin")) return 0;
    if (!strcmp(name, "/dev/stdout")) return 1;
    if (!strcmp(name, "/dev/stderr")) return 2;
    if (sscanf(name, "/dev/fd/%9d%n", &number, &end) < 1) sscanf(name, "/proc/self/fd/%9d%n", &number, &end);
    return end && !name[end] ? number : -1;
}

/* The length of a path up to and with its last slash. */
static size_t folder_length(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? (size_t)(slash - path) + 1 : 0;
}

/* Where the symbolic links from `name` end, whether or not a file is there. */
static const char *end_of_links(const char *name) {
    char target[4096];
    int links;
    for (links = 0; links < 40 && descriptor_named(name) < 0 && strncmp(name, "/proc/", 6); links++) {
        struct flub_buffer next = {0};
        long length = (long)readlink(name, target, sizeof target - 1);
        if (length <= 0) break;
        target[length] = 0;
        append(&next, name, target[0] == '/' ? 0 : folder_length(name));
        append(&next, target, (size_t)length + 1);
        name = (const char *)next.room;
    }
    return name;
}

/* Whether a name must not be replaced: a device, a pipe or an open stream. */
static int is_stream(const char *name) {
    struct stat facts;
    name = end_of_links(name);
    if (descriptor_named(name) >= 0 || !strncmp(name, "/proc/", 6)) return 1;
    return stat(name, &facts) ? errno != ENOENT : !S_ISREG(facts.st_mode);
}

/* An open stream is shared, since opening it again would give a second position in a file. */
static FILE *open_file(const char *name, const char *mode) {
    int descriptor = descriptor_named(end_of_links(name));
    if (descriptor < 0) return fopen(name, mode);
    /* To append would change the mode of the stream for all who share it. */
    return (descriptor = dup(descriptor)) < 0 ? NULL : fdopen(descriptor, mode[0] == 'a' ? "wb" : mode);
}

/* The setuid and setgid bits are kept only together with the owner and the group they grant. */
static void inherit(int file, const char *path) {
    struct stat old;
    mode_t mode = umask(0);
    umask(mode);
    if (stat(path, &old)) mode = 0666 & ~mode;
    else if (!fchown(file, old.st_uid, old.st_gid)) mode = old.st_mode & 07777;
    else if (!fchown(file, (uid_t)-1, old.st_gid)) mode = old.st_mode & 01777;
    else mode = old.st_mode & (old.st_uid == geteuid() ? 05777 : 01777);
    fchmod(file, mode);
}

/* Replaces a file by a draft that is safe on the disk. Gives the cause of a failure, or null. */
static const char *replace(const char *name, const void *bytes, size_t count) {
    static struct flub_buffer draft, complaint;
    const char *path = end_of_links(name), *cause = NULL;
    size_t folder = folder_length(path);
    sigset_t all, before;
    FILE *file;
    int descriptor;
    if (access(path, W_OK) && errno != ENOENT && errno != ETXTBSY) return strerror(errno);
    draft.length = complaint.length = 0;
    append(&draft, path, folder);
    append(&draft, ".draftXXXXXX", 13);
    /* A signal must wait until the draft has its place or is gone. */
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, &before);
    if ((descriptor = mkstemp((char *)draft.room)) >= 0) {
        inherit(descriptor, path);
        if (!(file = fdopen(descriptor, "wb")) || !put(file, bytes, count) ||
            (fsync(descriptor) && errno != EINVAL && errno != ENOTSUP) || fclose(file) ||
            rename((char *)draft.room, path)) {
            cause = strerror(errno);
            remove((char *)draft.room);
        }
    } else if (errno == EACCES) {
        append(&complaint, "the folder ", 11);
        append(&complaint, folder ? path : ".", folder > 1 ? folder - 1 : 1);
        append(&complaint, " is not writable", 17);
        cause = (char *)complaint.room;
    } else {
        cause = strerror(errno);
    }
    sigprocmask(SIG_SETMASK, &before, NULL);
    return cause;
}

static int is_closed_pipe(void) { return errno == EPIPE; }

#else

static long get(FILE *file, unsigned char *bytes, size_t most) {
    size_t count = fread(bytes, 1, most, file);
    return ferror(file) ? -1 : (long)count;
}

static int put(FILE *file, const void *bytes, size_t count) {
    return !count || (fwrite(bytes, 1, count, file) == count && !fflush(file));
}

static int is_stream(const char *name) { return !name; }
static FILE *open_file(const char *name, const char *mode) { return fopen(name, mode); }

static const char *replace(const char *name, const void *bytes, size_t count) {
    static struct flub_buffer draft;
    const char *cause;
    FILE *file;
    draft.length = 0;
    append(&draft, name, strlen(name));
    append(&draft, ".draft", 7);
    if (!(file = fopen((char *)draft.room, "wb"))) return strerror(errno);
    if (put(file, bytes, count) && !fclose(file) && !rename((char *)draft.room, name)) return NULL;
    cause = strerror(errno);
    remove((char *)draft.room);
    return cause;
}

static int is_closed_pipe(void) { return 0; }

#endif

static void say(const char *text) { put(stderr, text, strlen(text)); }

/* Writing. */

FLUB_ENDS static void cannot_write(const struct channel *channel, const char *cause) {
    fail("write", channel->name ? channel->name : "the output", cause);
}

/* Hands over the text of a channel. It is gone even if that fails, so no failure repeats. */
static int emptied_into(struct channel *channel, FILE *file) {
    size_t length = channel->text.length;
    channel->text.length = 0;
    return put(file, channel->text.room, length);
}

static void save(struct channel *channel);

/* A closed pipe ends the run, quietly, only if it carries the result. */
static void drain(struct channel *channel, FILE *file) {
    if (file && emptied_into(channel, file)) return;
    if (!is_closed_pipe()) cannot_write(channel, strerror(errno));
    if (channel != &channels[OUTPUT]) return;
    if (channels[MESSAGES].stream) emptied_into(&channels[MESSAGES], channels[MESSAGES].stream);
    save(&channels[MESSAGES]);
    exit(0);
}

static void flush(void) {
    int number;
    for (number = OUTPUT; number <= MESSAGES; number++)
        if (channels[number].stream) drain(&channels[number], channels[number].stream);
}

static void save(struct channel *channel) {
    const char *cause;
    if (!channel->name || channel->stream || !channel->is_changed) return;
    channel->is_changed = 0;
    if (is_stream(channel->name)) drain(channel, open_file(channel->name, "ab"));
    else if ((cause = replace(channel->name, channel->text.room, channel->text.length)))
        cannot_write(channel, cause);
}

static FLUB_INT write_line(FLUB_INT number, const void *bytes, size_t count) {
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

/* Reading. A byte-order mark, UTF-16, line ends and padding go no further. The rules are those
 * of src/source/lines.rs. */

enum { END_MARK = 0x1A }; /* Ctrl-Z */

struct reader {
    const char *name;
    FILE *file; /* null at the end */
    enum { UNKNOWN, BYTES, UTF16_LITTLE, UTF16_BIG } encoding;
    struct flub_buffer raw, text; /* not yet decoded; decoded, and handed out up to `read` */
    int is_settled;               /* the first line has been found */
};

static void open_reader(struct reader *reader, const char *name) {
    reader->name = name ? name : "the input";
    reader->encoding = UNKNOWN;
    reader->is_settled = 0;
    reader->file = name ? open_file(name, "rb") : stdin;
    if (!reader->file) fail("read", name, strerror(errno));
    reserve(&reader->text, BLOCK);
}

static void close_reader(struct reader *reader) {
    if (reader->file && reader->file != stdin) fclose(reader->file);
    reader->file = NULL;
}

static void read_block(struct reader *reader) {
    struct flub_buffer *raw = &reader->raw;
    long count;
    reserve(raw, raw->length + BLOCK);
    count = get(reader->file, raw->room + raw->length, BLOCK);
    if (count < 0) fail("read", reader->name, strerror(errno));
    raw->length += (size_t)count;
    if (!count) close_reader(reader);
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

static int is_plain(int byte) { return (byte >= ' ' && byte <= '~') || byte == 9 || byte == 10 || byte == 13; }

static void refuse_other_formats(const struct reader *reader) {
    const unsigned char *start = reader->text.room;
    const char *cause = NULL;
    if (reader->text.length >= 2 && !memcmp(start, "\x1F\x8B", 2)) cause = "it is a gzip file, not text";
    if (reader->text.length >= 4) {
        int low = !start[0];
        if (!memcmp(start, "\x28\xB5\x2F\xFD", 4)) cause = "it is a zstd file, not text";
        if (!memcmp(start, "PK\3\4", 4) || !memcmp(start, "PK\5\6", 4)) cause = "it is a zip file, not text";
        if (is_plain(start[low]) && !start[!low] && is_plain(start[2 + low]) && !start[2 + !low])
            cause = "it seems to be UTF-16 with no byte-order mark";
    }
    if (cause) fail("read", reader->name, cause);
}

/* Looks at the first line from `at` on. If that is the whole text, its CRs become LFs. */
static void settle(struct reader *reader, size_t at) {
    unsigned char *text = reader->text.room;
    size_t length = reader->text.length;
    refuse_other_formats(reader);
    while (at < length && text[at] != '\n' && !(text[at] == END_MARK && at && text[at - 1] == '\r')) at++;
    reader->is_settled = at < length || !reader->file;
    if (!reader->is_settled || (at < length && text[at] == '\n')) return;
    while (at--)
        if (text[at] == '\r') text[at] = '\n';
}

/* Whether all that is unread is NUL, Ctrl-Z, or one of `others`. */
static int is_padding(const struct flub_buffer *text, const char *others) {
    size_t at = text->read;
    while (at < text->length && (text->room[at] == END_MARK || strchr(others, text->room[at]))) at++;
    return at == text->length;
}

/* Drops a Ctrl-Z and all that follows it. */
static void skip_padding(struct reader *reader) {
    struct flub_buffer *text = &reader->text;
    while (reader->file && is_padding(text, " \t\n\f\r")) {
        text->length = text->read = 0;
        read_block(reader);
        decode(reader);
    }
    if (!is_padding(text, " \t\n\f\r")) {
        say("warning: "), say(reader->name);
        say(": Ctrl-Z ends the file, so the text after it is ignored\n");
    }
    text->length = text->read = reader->raw.length = 0;
    close_reader(reader);
}

static int next_line(struct reader *reader) {
    struct flub_buffer *text = &reader->text;
    size_t searched = 0;
    for (;;) {
        if (text->read < text->length && text->room[text->read] == END_MARK) {
            flush();
            skip_padding(reader);
            return 0;
        }
        if (take_line(text, searched)) return 1;
        searched = text->length - text->read;
        if (text->read) memmove(text->room, text->room + text->read, searched);
        text->read = 0;
        text->length = searched;
        if (!reader->file) {
            int is_line = !is_padding(text, "");
            if (is_line) set_line(text->room, searched);
            text->length = 0;
            return is_line;
        }
        flush(); /* Whoever supplies the next line may be waiting for the last result. */
        read_block(reader);
        decode(reader);
        if (!reader->is_settled) {
            settle(reader, searched);
            if (reader->is_settled) searched = 0;
        }
    }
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

FLUB_INT flub_get_char(void) {
    return flub_line.read < flub_line.length ? flub_line.room[flub_line.read++] : -1;
}

FLUB_INT flub_put_char(FLUB_INT code) {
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

FLUB_INT flub_read(FLUB_INT channel) {
    if (channel == DISCARD) return END_OF_FILE;
    if (channel != INPUT && !is_file(channel)) return ILLEGAL;
    if (!(channel == INPUT ? next_input_line() : next_file_line(&channels[channel]))) return END_OF_FILE;
    if (flub_line.write > flub_line.length) flub_line.write = flub_line.length;
    return DONE;
}

FLUB_INT flub_write(FLUB_INT channel) {
    flub_line.write = 0;
    return write_line(channel, flub_line.room, flub_line.length);
}

FLUB_INT flub_rewind(FLUB_INT channel) {
    if (is_file(channel)) channels[channel].text.read = 0;
    return channel < 0 || channel == INPUT || channel >= CHANNELS ? ILLEGAL : DONE;
}

FLUB_INT flub_message(FLUB_INT channel, uint32_t code) {
    unsigned char text[] = "********* wxyz ERROR";
    int at;
    for (at = 10; at < 14; at++, code >>= 8) text[at] = code & 0xFF;
    /* FLUB has no exit status, so this is how a built translator refuses its input. */
    if (channel == -1 && !memcmp(text + 10, "FAIL", 4)) is_refused = 1;
    if (channel == -1 && !memcmp(text + 10, "KEEP", 4)) keeps_files = 1;
    return write_line(channel, text, sizeof text - 1);
}

/* Starting and ending. */

void flub_stop(void) {
    int number;
    flush();
    save(&channels[MESSAGES]);
    if (is_refused && !keeps_files) exit(1);
    for (number = CHANNELS - 1; number > INPUT; number--) save(&channels[number]);
    exit(is_refused);
}

/* Ends the run. Of the named files, only that of the messages is written. */
static void fail(const char *action, const char *name, const char *cause) {
    int number;
    for (number = OUTPUT; number <= MESSAGES; number++)
        if (channels[number].stream) emptied_into(&channels[number], channels[number].stream);
    say("error: ");
    if (action) say("cannot "), say(action), say(" "), say(name), say(": ");
    say(cause), say("\n");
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
    else if (!(channel->stream = channel->name ? open_file(channel->name, "ab") : standard))
        cannot_write(channel, strerror(errno));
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
