/* The host of the compiled grammar. It does on one core what mps does for its own engine: it
 * runs the stages on a window of the input, and makes a buffer larger whenever one fills. */

#define BLOCK ((size_t)1 << 16)
#define ADDRESS(pointer) ((uint64_t)(uintptr_t)(pointer))

/* The stack that is taken to be there. Beyond it, a thread is needed. */
#ifndef MPS_STACK
#define MPS_STACK (FIRST_STACK / 4)
#endif

/* Memory with SLACK after its size. */
struct buffer {
    unsigned char *bytes;
    size_t size, used;
};

/* A place in the window whose line and column are known. */
struct landmark {
    size_t at;
    unsigned long lines, columns;
};

/* What a stage starts with. */
struct context {
    /* The messages that hold its captures, and for each the address and length of its text. */
    struct buffer kept, spans;
    uint64_t labels, rounds;
};

struct run {
    const struct mps_host *host;
    jmp_buf end;
    struct buffer input, undecoded, output, log, text, memo, states[3];
    struct buffer entries, buckets, old_entries;
    size_t live_entries, position, stack;
    int is_final;
    /* For %text: 0 until it is known, 1 for UTF-8, and for UTF-16 2 plus the place of the low byte. */
    unsigned encoding;
    struct landmark start, recent;
    struct context contexts[STAGES];
    /* The first of the stages that have all failed at the position. */
    size_t first_failure;
    unsigned long shown, hidden, warnings, errors;
    uint64_t epoch, unmet[EXPECTATIONS];
};

static void tell(struct run *run, int is_error, unsigned long line, unsigned long column, const char *text) {
    if (run->host->message)
        run->host->message(run->host->user, is_error, line, column, text);
}

static void give_up(struct run *run, const char *why) {
    if (why)
        tell(run, 1, 0, 0, why);
    longjmp(run->end, 1);
}

static void resize(struct run *run, struct buffer *buffer, size_t size) {
    void *bytes = size < (size_t)-1 - SLACK ? realloc(buffer->bytes, size + SLACK) : NULL;
    if (!bytes)
        give_up(run, "out of memory");
    buffer->bytes = bytes;
    buffer->size = size;
}

static void make_zeroed(struct run *run, struct buffer *buffer, size_t size) {
    free(buffer->bytes);
    buffer->size = size;
    if (!(buffer->bytes = calloc(size + SLACK, 1)))
        give_up(run, "out of memory");
}

static size_t larger(struct run *run, size_t bytes) {
    if (bytes >= MAX_MEMORY)
        give_up(run, "the limit on memory is reached");
    return bytes > MAX_MEMORY / 2 ? MAX_MEMORY : bytes * 2;
}

static void reserve(struct run *run, struct buffer *buffer, size_t more) {
    size_t needed = buffer->used + more;
    if (!buffer->bytes || needed > buffer->size)
        resize(run, buffer, needed + (needed < (size_t)-1 / 2 ? needed / 2 : 0));
}

static void append(struct run *run, struct buffer *buffer, const void *bytes, size_t count) {
    reserve(run, buffer, count);
    memcpy(buffer->bytes + buffer->used, bytes, count);
    buffer->used += count;
    buffer->bytes[buffer->used] = 0;
}

static void say(struct run *run, const char *words) {
    append(run, &run->text, words, strlen(words));
}

/* ---- The window ---- */

static size_t read_into(struct run *run, struct buffer *buffer) {
    long count;
    reserve(run, buffer, BLOCK);
    count = run->host->read(run->host->user, buffer->bytes + buffer->used, BLOCK);
    if (count < 0)
        give_up(run, NULL);
    buffer->used += (size_t)count;
    run->is_final = !count;
    return (size_t)count;
}

static void append_character(struct run *run, unsigned long code) {
    static const unsigned char leads[] = {0, 0xC0, 0xE0, 0xF0};
    unsigned char bytes[4];
    int more = (code > 0x7F) + (code > 0x7FF) + (code > 0xFFFF), i;
    for (i = more; i > 0; i--, code >>= 6)
        bytes[i] = (unsigned char)(0x80 | (code & 0x3F));
    bytes[0] = (unsigned char)(leads[more] | code);
    append(run, &run->input, bytes, (size_t)more + 1);
}

static unsigned long unit_at(const struct run *run, size_t at) {
    const unsigned char *pair = run->undecoded.bytes + at;
    return pair[run->encoding - 2] | (unsigned long)pair[3 - run->encoding] << 8;
}

/* Moves the whole characters of UTF-16 to the window. What is ill-formed becomes U+FFFD. */
static void decode(struct run *run, size_t at) {
    struct buffer *raw = &run->undecoded;
    while (raw->used - at >= 2) {
        unsigned long code = unit_at(run, at);
        if (code >> 10 == 0x36 && raw->used - at < 4)
            break;
        at += 2;
        if (code >> 10 == 0x36 && unit_at(run, at) >> 10 == 0x37) {
            code = 0x10000 + ((code & 0x3FF) << 10 | (unit_at(run, at) & 0x3FF));
            at += 2;
        }
        append_character(run, code >> 11 == 0x1B ? 0xFFFD : code);
    }
    memmove(raw->bytes, raw->bytes + at, raw->used -= at);
    if (run->is_final && raw->used)
        append_character(run, 0xFFFD);
}

/* Reads the start of a text, as far as it may be a mark or the signature of packed data. */
static void find_encoding(struct run *run) {
    static const char *const starts[] = {"\xEF\xBB\xBF", "\xFF\xFE", "\xFE\xFF", "\x1F\x8B", "\x28\xB5\x2F\xFD", "PK\3\4"};
    static const char *const packed[] = {"the input is a gzip file, not text", "the input is a zstd file, not text",
                                         "the input is a zip file, not text"};
    struct buffer *raw = &run->undecoded;
    size_t kind, skipped = 0;
    read_into(run, raw);
    for (kind = 0; kind < 6; kind++) {
        size_t length = strlen(starts[kind]);
        while (raw->used < length && !run->is_final && !memcmp(raw->bytes, starts[kind], raw->used))
            read_into(run, raw);
        if (raw->used >= length && !memcmp(raw->bytes, starts[kind], length)) {
            skipped = length;
            break;
        }
    }
    if (kind >= 3 && kind < 6)
        give_up(run, packed[kind - 3]);
    run->encoding = kind < 3 ? (unsigned)kind + 1 : 1;
    if (run->encoding == 1)
        append(run, &run->input, raw->bytes + skipped, raw->used - skipped);
    else
        decode(run, skipped);
}

static void read_more(struct run *run) {
    if (IS_TEXT && !run->encoding) {
        find_encoding(run);
    } else if (run->encoding > 1) {
        read_into(run, &run->undecoded);
        decode(run, 0);
    } else {
        read_into(run, &run->input);
    }
    memset(run->input.bytes + run->input.used, END_BYTE, SLACK);
}

static struct landmark landmark(const struct run *run, size_t at) {
    struct landmark mark = run->recent.at <= at ? run->recent : run->start;
    const unsigned char *next = run->input.bytes + mark.at, *end = run->input.bytes + at, *line_end;
    while ((line_end = memchr(next, '\n', (size_t)(end - next)))) {
        next = line_end + 1;
        mark.lines++;
        mark.columns = 0;
    }
    for (; next < end; next++)
        mark.columns += (*next & 0xC0) != 0x80;
    mark.at = at;
    return mark;
}

/* Drops what is translated, but for a byte, and reads more. As far as the input comes faster
 * than the pending round can be run again, its length is doubled. */
static void refill(struct run *run) {
    size_t dropped = run->position ? run->position - 1 : 0, before = run->input.used - run->position;
    const struct mps_host *host = run->host;
    run->start = landmark(run, dropped);
    run->start.at = 0;
    run->recent = run->start;
    memmove(run->input.bytes, run->input.bytes + dropped, run->input.used -= dropped);
    run->position -= dropped;
    if (before >= MAX_MEMORY)
        give_up(run, "a round's input passes the limit on memory");
    do
        read_more(run);
    while (!run->is_final && before > BLOCK && (run->input.used - run->position) / 2 < before &&
           (!host->is_ready || host->is_ready(host->user, (int)(before >> 20) + 1)));
}

/* ---- Messages ---- */

/* Tells the text that has been put together. The end of the input counts as that of its last line. */
static void tell_at(struct run *run, int is_error, size_t at) {
    if (run->is_final && at == run->input.used && at > 0 && run->input.bytes[at - 1] == '\n')
        at--;
    run->recent = landmark(run, at);
    tell(run, is_error, run->recent.lines + 1, run->recent.columns + 1, (const char *)run->text.bytes);
    run->text.used = 0;
}

/* Says the different words of one rank that were not met at the farthest place. */
static size_t list(struct run *run, const uint64_t *unmet, uint64_t farthest, unsigned rank, const char *first) {
    const char *listed[MOST_LISTED];
    size_t count = 0, i, j;
    for (i = 0; i < EXPECTATIONS; i++) {
        if (unmet[i] != farthest || expectations[i].rank != rank)
            continue;
        for (j = 0; j < count && strcmp(listed[j], expectations[i].words); j++)
            ;
        if (j == MOST_LISTED) {
            say(run, " or others");
            break;
        }
        if (j == count) {
            say(run, !count ? first : rank == RankRemark ? "; " : " or ");
            say(run, listed[count++] = expectations[i].words);
        }
    }
    return count;
}

/* What to add to a message about a place, if what stands there is in another encoding. */
static const char *encoding_at(const struct run *run, size_t at) {
    const unsigned char *next = run->input.bytes + at;
    size_t left = run->input.used - at, length = 2U + (*next >= 0xE0) + (*next >= 0xF0), i;
    if ((left >= 2 && next[0] >= 0xFE && next[1] == (next[0] ^ 1)) || (left >= 3 && !next[0] && next[1] && !next[2]))
        return "; the input is UTF-16, which `%text ;` decodes if it has its mark";
    for (i = 1; i < length && i < left && (next[i] & 0xC0) == 0x80; i++)
        ;
    if (left && *next >= 0x80 && (*next < 0xC2 || *next > 0xF4 || (i < length && i < left)))
        return "; the input is not UTF-8 here, and may be in another encoding";
    return "";
}

static void tell_unmet(struct run *run, int is_error, const uint64_t *unmet, size_t start) {
    uint64_t farthest = 1;
    size_t i, count;
    for (i = 0; i < EXPECTATIONS; i++)
        farthest = unmet[i] > farthest ? unmet[i] : farthest;
    count = list(run, unmet, farthest, RankMajor, "expected ");
    count += list(run, unmet, farthest, RankRemark, count ? "; " : "");
    for (i = 0; i < EXPECTATIONS; i++)
        if (unmet[i] == farthest && (!count || expectations[i].rank != RankMinor))
            break;
    if (!count && !list(run, unmet, farthest, RankMinor, "expected "))
        say(run, "expected nothing");
    if (i < EXPECTATIONS && *expectations[i].rule) {
        say(run, ", in rule `");
        say(run, expectations[i].rule);
        say(run, "`");
    }
    start = i < EXPECTATIONS ? (size_t)farthest - 1 : start;
    say(run, encoding_at(run, start));
    tell_at(run, is_error, start);
}

/* Passes on the messages of the log. Captures are kept for the stage after this one. */
static void read_log(struct run *run, size_t stage) {
    size_t at, length;
    for (at = 0; at < run->log.used; at += MESSAGE_HEADER + (length + 7) / 8 * 8) {
        const uint64_t *header = (const uint64_t *)(const void *)(run->log.bytes + at);
        size_t place = (size_t)(header[1] - ADDRESS(run->input.bytes));
        length = (size_t)header[2];
        if (header[0] == KindKeep) {
            append(run, &run->contexts[(stage + 1) % STAGES].kept, header, MESSAGE_HEADER + (length + 7) / 8 * 8);
            continue;
        }
        ++*(header[0] == KindError ? &run->errors : &run->warnings);
        if (run->shown == run->host->max_errors) {
            run->hidden++;
            continue;
        }
        run->shown++;
        if (header[0] == KindRecovered) {
            tell_unmet(run, 0, header + MESSAGE_HEADER / 8, place);
        } else {
            append(run, &run->text, header + MESSAGE_HEADER / 8, length);
            tell_at(run, header[0] == KindError, place);
        }
    }
}

static void tell_count(struct run *run, int is_error, const char *before, unsigned long count, const char *noun, const char *after) {
    char text[120];
    sprintf(text, "%s%lu %s%s%s", before, count, noun, count == 1 ? "" : "s", after);
    tell(run, is_error, 0, 0, text);
}

static void tell_hidden(struct run *run) {
    if (run->hidden)
        tell_count(run, 0, "", run->hidden, "more message", run->hidden == 1 ? " is not shown" : " are not shown");
}

/* ---- Calling the grammar ---- */

struct attempt {
    const struct form *form;
    uint64_t *state, stop;
};

static void *call(void *argument) {
    struct attempt *attempt = argument;
    attempt->stop = attempt->form->entry(ADDRESS(attempt->state));
    return NULL;
}

static int call_on_new_stack(struct attempt *attempt, size_t stack) {
#ifdef MPS_POSIX
    pthread_attr_t attributes;
    pthread_t thread;
    int has_failed = pthread_attr_init(&attributes);
    if (!has_failed) {
        has_failed = stack > (size_t)-1 / 2 || pthread_attr_setstacksize(&attributes, stack + STACK_MARGIN) ||
                     pthread_create(&thread, &attributes, call, attempt) || pthread_join(thread, NULL);
        pthread_attr_destroy(&attributes);
    }
    return !has_failed;
#else
    (void)attempt, (void)stack;
    return 0;
#endif
}

static uint64_t *state_of(struct run *run, const struct form *form) {
    struct buffer *state = &run->states[(form != &plain) + (form == &explaining)];
    if (!state->bytes) {
        make_zeroed(run, state, FIELDS * 8 + form->data_bytes);
        memcpy(state->bytes + FIELDS * 8, form->data, form->data_bytes);
    }
    return (uint64_t *)(void *)state->bytes;
}

static uint64_t enter(struct run *run, const struct form *form, size_t stage) {
    struct attempt attempt;
    uint64_t *state = attempt.state = state_of(run, attempt.form = form);
    state[SlotStage] = stage;
    state[SlotEntries] = ADDRESS(run->entries.bytes) + run->entries.used;
    state[SlotEntriesLimit] = ADDRESS(run->entries.bytes) + run->entries.size;
    state[SlotBuckets] = ADDRESS(run->buckets.bytes);
    state[SlotBucketMask] = run->buckets.size / 8 - 1;
    state[FieldDepth] = MAX_DEPTH;
    state[FieldStack] = run->stack;
    if (run->stack <= MPS_STACK)
        call(&attempt);
    else if (!call_on_new_stack(&attempt, run->stack))
        give_up(run, "the input nests too deeply for the stack");
    run->entries.used = (size_t)(state[SlotEntries] - ADDRESS(run->entries.bytes));
    return attempt.stop;
}

static void make_store(struct run *run, size_t bytes) {
    size_t count = 1;
    while (count < bytes / BYTES_PER_BUCKET)
        count *= 2;
    make_zeroed(run, &run->buckets, count * 8);
    make_zeroed(run, &run->entries, bytes);
    run->entries.used = 0;
}

/* Moves the entries that are not hidden to a new store, which is larger unless they may be few. */
static void renew_store(struct run *run, const struct form *form) {
    struct buffer old = run->old_entries = run->entries;
    uint64_t *state = state_of(run, form);
    run->entries.bytes = NULL;
    make_store(run, old.used > old.size / 2 && run->live_entries <= old.size / 4 ? old.size : larger(run, old.size));
    state[SlotRows] = ADDRESS(old.bytes);
    state[SlotRowsEnd] = ADDRESS(old.bytes) + old.used;
    enter(run, form, STAGES + REFILL);
    run->live_entries = run->entries.used;
    free(old.bytes);
    run->old_entries.bytes = NULL;
}

static void fill_tables(struct run *run) {
    uint64_t *state = state_of(run, &plain);
    size_t table;
    for (table = 0; fillings[table].rows; table++) {
        uint64_t next = ADDRESS(fillings[table].rows), end = next + fillings[table].bytes;
        if (!table)
            make_store(run, FIRST_ENTRIES_BYTES);
        for (;;) {
            state[SlotRowsTable] = table;
            state[SlotRows] = next;
            state[SlotRowsEnd] = end;
            if (enter(run, &plain, STAGES + FILL) == StopFinished)
                break;
            next = state[SlotRows];
            renew_store(run, &plain);
        }
    }
}

/* `level` is 1, and one more each time that a memoizing form deoptimizes. */
static void prepare_memo(struct run *run, const struct form *form, unsigned level) {
    uint64_t *state = state_of(run, form), keys = (uint64_t)(form->rules + 1) * (run->input.used + 1);
    size_t entries = FIRST_MEMO_ENTRIES;
    unsigned i;
    for (i = 1; i < level && entries < MOST_MEMO_ENTRIES; i++)
        entries *= 4;
    if (run->memo.size < entries * MEMO_ENTRY_BYTES)
        make_zeroed(run, &run->memo, entries * MEMO_ENTRY_BYTES);
    state[SlotMemo] = ADDRESS(run->memo.bytes);
    state[SlotMemoMask] = entries - 1;
    state[SlotMemoEnd] = level > 1 ? UINT64_MAX : 0;
    state[SlotFuel] = level == 1 ? 8 * (uint64_t)run->input.used + (1UL << 20) : 16 * keys + (1UL << 20);
    if (level > 1 && (entries >= MOST_MEMO_ENTRIES || entries >= 4 * keys))
        state[SlotFuel] = INT64_MAX;
    state[SlotEpoch] = run->epoch + EPOCH;
    memset(state + SlotFarthest, 0, (FIELDS - SlotFarthest) * 8);
}

/* Runs a stage from the position, as far as the window and the buffers allow. */
static uint64_t attempt(struct run *run, const struct form *form, size_t stage, unsigned level) {
    struct context *context = &run->contexts[stage];
    uint64_t *state = state_of(run, form), input = ADDRESS(run->input.bytes), stop;
    unsigned long wanted = form != &explaining ? run->host->max_errors - run->shown : 0;
    prepare_memo(run, form, level);
    state[FieldInput] = input;
    state[FieldInputEnd] = input + run->input.used;
    state[SlotHorizon] = run->is_final ? UINT64_MAX : state[FieldInputEnd];
    state[SlotPosition] = input + run->position;
    state[SlotUntil] = UINT64_MAX;
    state[FieldOutput] = ADDRESS(run->output.bytes);
    state[FieldOutputLimit] = state[FieldOutput] + run->output.size;
    state[SlotMessages] = ADDRESS(run->log.bytes);
    state[SlotMessagesLimit] = state[SlotMessages] + run->log.size;
    state[SlotWanted] = wanted > INT32_MAX ? INT32_MAX : wanted;
    state[SlotUnmet] = ADDRESS(run->unmet);
    state[SlotKept] = ADDRESS(context->spans.bytes);
    state[SlotLabels] = context->labels;
    state[SlotRounds] = context->rounds;
    stop = enter(run, form, stage);
    run->epoch = state[SlotEpoch];
    context->labels = state[SlotLabels];
    context->rounds = state[SlotRounds];
    if (state[SlotPosition] != input + run->position)
        run->first_failure = stop == StopFinished ? stage + 1 : stage;
    run->position = (size_t)(state[SlotPosition] - input);
    run->output.used = (size_t)(state[FieldOutput] - ADDRESS(run->output.bytes));
    run->log.used = (size_t)(state[SlotMessages] - ADDRESS(run->log.bytes));
    return stop;
}

static void write_output(struct run *run) {
    if (run->output.used && run->host->write(run->host->user, run->output.bytes, run->output.used))
        give_up(run, NULL);
}

/* Whether the stage succeeds. The last one leaves its output unwritten. */
static int run_stage(struct run *run, const struct form *form, size_t stage) {
    unsigned level = 1;
    for (;;) {
        uint64_t stop = attempt(run, form, stage, level);
        if (stage + 1 < STAGES)
            write_output(run);
        read_log(run, stage);
        if (stop == StopFinished || stop == StopRefused) {
            return stop == StopFinished;
        } else if (stop == StopStarved) {
            level = 1;
            if (form != &explaining)
                refill(run);
            else
                read_more(run);
        } else if (stop == StopDeoptimize) {
            level += form != &plain;
            form = form == &plain ? &memoizing : form;
        } else if (stop == StopOutputFull && !run->output.used) {
            make_zeroed(run, &run->output, larger(run, run->output.size));
        } else if (stop == StopMessagesFull && !run->log.used) {
            resize(run, &run->log, larger(run, run->log.size));
        } else if (stop == StopStackFull) {
            run->stack = larger(run, larger(run, run->stack));
        } else if (stop == StopTableFull) {
            renew_store(run, form);
        } else if (stop == StopTooDeep) {
            char text[80];
            sprintf(text, "the depth limit is reached: %lu nested calls", (unsigned long)MAX_DEPTH);
            say(run, text);
            tell_at(run, 1, (size_t)(state_of(run, form)[FieldDetail] - ADDRESS(run->input.bytes)));
            give_up(run, NULL);
        }
    }
}

/* A stage has the labels of the one before it, and its captures unless that has sent others. */
static void inherit(struct run *run, struct context *context, const struct context *before) {
    size_t at;
    context->labels = before->labels;
    if (!context->kept.used && before->kept.used)
        append(run, &context->kept, before->kept.bytes, before->kept.used);
    for (at = 0; at < context->kept.used;) {
        uint64_t span[2];
        span[0] = ADDRESS(context->kept.bytes + at + MESSAGE_HEADER);
        memcpy(&span[1], context->kept.bytes + at + 16, 8);
        append(run, &context->spans, span, sizeof span);
        at += MESSAGE_HEADER + ((size_t)span[1] + 7) / 8 * 8;
    }
}

static int run_stages(struct run *run) {
    size_t stage, failed;
    run->stack = MPS_STACK;
    reserve(run, &run->input, BLOCK);
    memset(run->input.bytes, END_BYTE, SLACK);
    while (STAGES == 1 && !run->is_final)
        read_more(run);
    resize(run, &run->output, run->input.used < (size_t)-1 / 4 ? run->input.used * 2 + 4 * BLOCK : run->input.used);
    resize(run, &run->log, BLOCK);
    fill_tables(run);
    for (stage = 0; stage < STAGES; stage++) {
        if (stage)
            inherit(run, &run->contexts[stage], &run->contexts[stage - 1]);
        if (run_stage(run, &plain, stage) || stage_repeats[stage])
            continue;
        tell_hidden(run);
        memset(run->unmet, 0, sizeof run->unmet);
        for (failed = run->first_failure; failed <= stage; failed++)
            if (failed == stage || stage_repeats[failed])
                run_stage(run, &explaining, failed);
        tell_unmet(run, 1, run->unmet, run->position);
        return 1;
    }
    tell_hidden(run);
    if (run->errors)
        tell_count(run, 1, "the input is refused, for ", run->errors, "error", "");
    else if (run->warnings && run->host->is_strict)
        tell_count(run, 1, "the input is refused, for ", run->warnings, "warning", " in a strict run");
    else
        return write_output(run), 0;
    return 1;
}

static int run_or_give_up(struct run *run) {
    if (setjmp(run->end))
        return 1;
    return run_stages(run);
}

int mps_translate(const struct mps_host *host) {
    struct run *run = calloc(1, sizeof *run);
    size_t i;
    int status;
    if (!run) {
        if (host->message)
            host->message(host->user, 1, 0, 0, "out of memory");
        return 1;
    }
    run->host = host;
    status = run_or_give_up(run);
    {
        struct buffer *all[] = {&run->input, &run->undecoded, &run->output, &run->log, &run->text, &run->memo,
                                &run->states[0], &run->states[1], &run->states[2], &run->entries,
                                &run->buckets, &run->old_entries};
        for (i = 0; i < sizeof all / sizeof *all; i++)
            free(all[i]->bytes);
    }
    for (i = 0; i < STAGES; i++) {
        free(run->contexts[i].kept.bytes);
        free(run->contexts[i].spans.bytes);
    }
    free(run);
    return status;
}
