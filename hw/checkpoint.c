#include "checkpoint.h"

#include <string.h>

static inline size_t length_of(const queue_t *queue) { return queue->tail - queue->head; }

/* A run only adds to some queues and only takes from the others, so a length is enough to go back. */
static inline bool is_filled_by_running(unsigned queue)
{
    return (queue >= RIG_QUEUE_HEARD && queue < RIG_QUEUE_BOARD) || queue >= GETC_QUEUE_SENT;
}

void checkpoint_take(checkpoint_t *checkpoint, const getc_t *board)
{
    const rig_t *rig = &board->rig;
    checkpoint->cpu = rig->cpu.state;
    checkpoint->observer = rig->cpu.observer;
    checkpoint->asleep_cycles = rig->cpu.asleep_cycles;
    memcpy(checkpoint->frames, rig->cpu.frames, sizeof checkpoint->frames);
    checkpoint->rig = rig->state;
    checkpoint->board = board->state;
    memcpy(checkpoint->ram, board->ram, sizeof checkpoint->ram);
    for (unsigned i = 0; i < RIG_QUEUES; i++) checkpoint->lengths[i] = length_of(&rig->queues[i]);
    checkpoint->log_length = length_of(&rig->log);
    for (unsigned i = 0; i < GETC_LINES; i++) {
        checkpoint->driven_lengths[i] = length_of(&board->lines[i].driven);
        checkpoint->is_driving[i] = board->lines[i].is_driving;
    }
}

void checkpoint_restore(const checkpoint_t *checkpoint, getc_t *board)
{
    rig_t *rig = &board->rig;
    rig->cpu.state = checkpoint->cpu;
    rig->cpu.observer = checkpoint->observer;
    rig->cpu.asleep_cycles = checkpoint->asleep_cycles;
    memcpy(rig->cpu.frames, checkpoint->frames, sizeof checkpoint->frames);
    rig->state = checkpoint->rig;
    board->state = checkpoint->board;
    memcpy(board->ram, checkpoint->ram, sizeof checkpoint->ram);
    for (unsigned i = 0; i < RIG_QUEUES; i++) {
        queue_t *queue = &rig->queues[i];
        if (is_filled_by_running(i)) queue->tail = queue->head + checkpoint->lengths[i];
        else queue->head = queue->tail - checkpoint->lengths[i];
    }
    rig->log.tail = rig->log.head + checkpoint->log_length;
    for (unsigned i = 0; i < GETC_LINES; i++) board->lines[i].is_driving = checkpoint->is_driving[i];
}
