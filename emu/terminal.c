#include "terminal.h"

#include "common.h"

void terminal_start(terminal_t *terminal, uint64_t cycle)
{
    if (terminal->send_due) return;
    terminal->send_due = cycle;
    terminal->send_fraction = 1 << (TERMINAL_FRACTION_BITS - 1); /* so that edges round to the nearest cycle */
}

void terminal_send_bit(terminal_t *terminal, queue_t *to_send)
{
    uint16_t character;
    if (!terminal->send_left) {
        if (!queue_pop(to_send, &character, sizeof character)) {
            terminal->send_due = 0;
            return;
        }
        terminal->send_shift = (uint16_t)((character | 1u << (terminal->data_bits & 15)) << 1);
        terminal->send_left = (uint8_t)(terminal->data_bits + 2);
    }
    terminal->sending_level = terminal->send_shift & 1;
    /* Bits of the same level need no event between them. */
    uint64_t time = terminal->send_fraction;
    do {
        time += terminal->bit_time;
        terminal->send_shift >>= 1;
    } while (--terminal->send_left && (terminal->send_shift & 1) == terminal->sending_level);
    terminal->send_due += later(time >> TERMINAL_FRACTION_BITS, 1);
    terminal->send_fraction = (uint16_t)time;
}

/* A sample in cycle t sees what was driven up to t - 1, hence the extra cycle. */
static inline uint64_t sample_time(const terminal_t *terminal, unsigned bit)
{
    return terminal->heard_since + 1 + ((2 * bit + 1) * terminal->bit_time >> (TERMINAL_FRACTION_BITS + 1));
}

uint64_t terminal_heard_due(const terminal_t *terminal)
{
    if (!terminal->heard_bit) return NEVER;
    return sample_time(terminal, (unsigned)later(terminal->data_bits + 1u, terminal->heard_bit - 1u));
}

bool terminal_hear(terminal_t *terminal, queue_t *heard, bool level, uint64_t cycle)
{
    bool ended = false;
    while (terminal->heard_bit && sample_time(terminal, terminal->heard_bit - 1u) <= cycle) {
        unsigned bit = terminal->heard_bit++ - 1u;
        if (bit == 0) {
            if (terminal->heard_level) terminal->heard_bit = 0; /* a glitch */
        } else if (bit <= terminal->data_bits) {
            terminal->heard_shift |= (uint16_t)(terminal->heard_level << ((bit - 1) & 15));
        } else {
            terminal->framing_errors += !terminal->heard_level;
            queue_push(heard, &terminal->heard_shift, sizeof terminal->heard_shift);
            terminal->heard_bit = 0;
            ended = true;
        }
    }
    if (!terminal->heard_bit && terminal->heard_level && !level) {
        terminal->heard_bit = 1;
        terminal->heard_shift = 0;
        terminal->heard_since = cycle;
    }
    terminal->heard_level = level;
    return ended;
}
