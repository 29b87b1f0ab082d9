#include "queue.h"

#include <stdlib.h>
#include <string.h>

static bool make_room(queue_t *queue, size_t count)
{
    size_t held = queue->tail - queue->head, needed = held + count;
    if (held) memmove(queue->data, queue->data + queue->head, held);
    queue->head = 0;
    queue->tail = held;
    /* Leave half as much again free, so that the moves cost a constant time per byte. */
    if (needed + needed / 2 <= queue->capacity) return true;
    uint8_t *larger = realloc(queue->data, 2 * needed + 256);
    if (!larger) return false;
    queue->data = larger;
    queue->capacity = 2 * needed + 256;
    return true;
}

bool queue_push(queue_t *queue, const void *bytes, size_t count)
{
    if (!count) return true;
    if (count > queue->capacity - queue->tail && !make_room(queue, count)) {
        queue->dropped += count;
        return false;
    }
    memcpy(queue->data + queue->tail, bytes, count);
    queue->tail += count;
    queue_set_limit(queue, queue->limit);
    return true;
}

void queue_set_limit(queue_t *queue, size_t limit)
{
    queue->limit = limit;
    if (!limit || queue->tail - queue->head <= limit) return;
    queue->dropped += queue->tail - queue->head - limit;
    queue->head = queue->tail - limit;
}

bool queue_pop(queue_t *queue, void *bytes, size_t count)
{
    if (queue->tail - queue->head < count) return false;
    memcpy(bytes, queue->data + queue->head, count);
    queue->head += count;
    return true;
}

void queue_release(queue_t *queue)
{
    free(queue->data);
    queue->data = NULL;
    queue->head = queue->tail = queue->capacity = 0;
}
