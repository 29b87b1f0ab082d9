/* A first-in, first-out queue of bytes that grows as needed. */
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint8_t *data;
    size_t head, tail, capacity;
    size_t limit;     /* 0 for none; past it the oldest bytes make way */
    uint64_t dropped; /* bytes that made way, or found no memory */
} queue_t;

/* Returns false if there was no memory. */
bool queue_push(queue_t *queue, const void *bytes, size_t count);
/* Returns false, and takes nothing, if it holds fewer than `count`. */
bool queue_pop(queue_t *queue, void *bytes, size_t count);
void queue_set_limit(queue_t *queue, size_t limit);
void queue_release(queue_t *queue);
