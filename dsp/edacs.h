/* Finds the frames of an EDACS control channel in discriminator audio. */
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    double time;       /* of its first bit, in seconds */
    int32_t words[2];  /* -1 if it could not be corrected */
    uint8_t corrected[2]; /* bits that were still wrong after the vote */
    uint8_t sync_errors;
    bool inverted;     /* a 1 is the lower level */
} edacs_frame_t;

typedef struct edacs_receiver edacs_receiver_t;

/* With `wants_bits` it gives bits instead of frames. NULL if there is no memory, or `rate` is too low. */
edacs_receiver_t *edacs_new(uint32_t rate, bool wants_bits);
void edacs_free(edacs_receiver_t *receiver);
/* These two return false if there was no memory for the results. */
bool edacs_feed(edacs_receiver_t *receiver, const float *samples, size_t count);
bool edacs_finish(edacs_receiver_t *receiver);
/* Takes the results so far: edacs_frame_t, or the characters 0 and 1. Valid until the next call. */
const void *edacs_take(edacs_receiver_t *receiver, size_t *bytes);
