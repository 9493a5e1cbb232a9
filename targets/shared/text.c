/* Puts the text inside a built program in front of channel 1.
 *
 * This follows the text of io.c, in which flub_read has been renamed flub_read_outside. It uses
 * only what io.c offers to any program, so it works with a target's own copy too. */
#undef flub_read
#ifndef FLUB_INT
#define FLUB_INT int64_t
#endif

extern const unsigned char flub_text[]; /* lines that end in LF */
extern const uint32_t flub_text_length;

FLUB_INT flub_read(FLUB_INT channel) {
    static uint32_t at;
    if (channel != 1 || at == flub_text_length) return flub_read_outside(channel);
    flub_line.read = flub_line.write = 0;
    for (; flub_text[at] != '\n'; at++) flub_put_char(flub_text[at]);
    flub_put_char(-1);
    at++;
    return 0;
}
