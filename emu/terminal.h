/* A serial terminal with its own clock. It sends and listens bit by bit.
 * Its queues hold a uint16_t for each character, so that there is room for a ninth bit. */
#pragma once
#include "queue.h"

enum { TERMINAL_FRACTION_BITS = 16 }; /* a bit need not last a whole number of cycles */

typedef struct {
    uint64_t bit_time;       /* in fractions of a cycle */
    uint64_t send_due;       /* when the next bit begins; 0 when idle */
    uint64_t heard_since;    /* when the start bit of the character being heard began */
    uint64_t framing_errors;
    uint16_t send_fraction;  /* of `send_due` */
    uint16_t send_shift, heard_shift;
    uint8_t send_left;
    uint8_t heard_bit;       /* 0 when idle, else 1 + the bit to sample next */
    uint8_t data_bits;
    bool sending_level, heard_level;
} terminal_t;

/* Makes sure that it will begin to send by `cycle`. */
void terminal_start(terminal_t *terminal, uint64_t cycle);
/* At `send_due`. */
void terminal_send_bit(terminal_t *terminal, queue_t *to_send);
/* Takes the samples due by `cycle`, after which the line has `level`. True if a character ended. */
bool terminal_hear(terminal_t *terminal, queue_t *heard, bool level, uint64_t cycle);
/* When the character being heard will end. */
uint64_t terminal_heard_due(const terminal_t *terminal);
