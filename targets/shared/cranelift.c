/* Runs an object file from Cranelift on the I/O package. This text follows that of io.c.
 * The interface is defined in src/flub/compile/abi.rs. */

struct flub_host {
    void *memory;
    unsigned char *text;
    int64_t capacity, length, read, write;
    int64_t (*serve)(struct flub_host *, int64_t request, int64_t channel, int64_t code);
    int64_t fault_line, fault_value;
};
extern const uint64_t flub_memory_bytes;
int64_t flub_run(struct flub_host *);

enum { READ, WRITE, REWIND, MESSAGE, GROW };
enum { BAD_ADDRESS = 2, BAD_DIVISOR, BAD_RETURN, BAD_CHARACTER };

static int64_t serve(struct flub_host *host, int64_t request, int64_t channel, int64_t code) {
    int64_t status = DONE;
    flub_line.read = (size_t)host->read;
    flub_line.write = (size_t)host->write;
    flub_line.length = (size_t)(host->length > host->write ? host->length : host->write);
    switch (request) {
    case READ: status = flub_read(channel); break;
    case WRITE: status = flub_write(channel); break;
    case REWIND: status = flub_rewind(channel); break;
    case MESSAGE: status = flub_message(channel, (uint32_t)code); break;
    default: reserve(&flub_line, flub_line.write + 1);
    }
    host->text = flub_line.room;
    host->capacity = (int64_t)flub_line.capacity;
    host->length = (int64_t)flub_line.length;
    host->read = (int64_t)flub_line.read;
    host->write = (int64_t)flub_line.write;
    return status;
}

void flub_program(struct flub_word *memory, int64_t words) {
    struct flub_host host = {0};
    /* The compiled code packs its words tighter, but pads between their fields. */
    if (flub_memory_bytes > (uint64_t)words * sizeof *memory) {
        free(memory);
        if (!(memory = calloc(1, (size_t)flub_memory_bytes))) fail(NULL, NULL, "out of memory");
    }
    host.memory = memory;
    host.serve = serve;
    switch (flub_run(&host)) {
    case BAD_ADDRESS: flub_bad_address();
    case BAD_DIVISOR: flub_bad_divisor();
    case BAD_RETURN: flub_bad_return();
    case BAD_CHARACTER: flub_put_char(host.fault_value);
    }
    flub_stop();
}
