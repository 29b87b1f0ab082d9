#include "rig.h"

#include <string.h>

#include "common.h"

enum { RXD = 24, TXD = 25 };

/* The run stops to have the log read at this length. The log can grow past it, and drops nothing. */
enum { LOG_BYTES = 1024 * sizeof(rig_record_t) };

void rig_init(rig_t *rig, bool is_8032, const uint8_t *code, uint8_t *xram, uint32_t xram_size)
{
    mcs51_init(&rig->cpu, is_8032);
    rig->cpu.code = code;
    rig->cpu.xram = xram;
    rig->cpu.xram_size = xram_size;
    memset(rig->cpu.is_plain_page, true, xram_size >> 8);
    rig->terminal_count = 1;
    rig->state.outputs = rig->state.levels[RIG_GROUP_PINS] = rig->board_pins = UINT32_MAX;
    rig->due = rig->board_wake = NEVER;
    for (int i = 0; i < RIG_TERMINALS; i++) {
        rig->state.terminals[i] = (terminal_t){.data_bits = 8, .sending_level = true, .heard_level = true};
    }
}

void rig_release(rig_t *rig)
{
    mcs51_release(&rig->cpu);
    queue_release(&rig->log);
    for (int i = 0; i < RIG_QUEUES; i++) queue_release(&rig->queues[i]);
}

/* ---- the log ---- */

static void record(rig_t *rig, rig_record_t entry)
{
    queue_push(&rig->log, &entry, sizeof entry);
    if (rig->log.tail - rig->log.head >= LOG_BYTES) rig->cpu.wires.stop = true;
}

void rig_log_event(rig_t *rig, uint64_t cycle, unsigned kind, uint32_t a, uint64_t b)
{
    record(rig, (rig_record_t){cycle, kind, a, b});
    if (rig->stop_on_event >> kind & 1) rig->cpu.wires.stop = true;
}

void rig_set_levels(rig_t *rig, unsigned group, uint32_t levels, uint64_t cycle)
{
    uint32_t changed = levels ^ rig->state.levels[group];
    if (!changed) return;
    rig->state.levels[group] = levels;
    if (rig->is_running) rig->moved[group] |= changed;
    bool watched = changed & ((levels & rig->stop_on_rise[group]) | (~levels & rig->stop_on_fall[group]));
    if (watched || changed & rig->traced[group]) record(rig, (rig_record_t){cycle, group, levels, changed});
    if (watched) rig->cpu.wires.stop = true;
}

void rig_note_length(rig_t *rig, unsigned queue, size_t length)
{
    if (rig->stop_at_length[queue] && length >= rig->stop_at_length[queue]) rig->cpu.wires.stop = true;
}

/* ---- time ---- */

static inline const rig_stimulus_t *next_stimulus(const rig_t *rig)
{
    const queue_t *schedule = &rig->queues[RIG_QUEUE_SCHEDULE];
    return schedule->tail - schedule->head >= sizeof(rig_stimulus_t) ? (const void *)(schedule->data + schedule->head) : NULL;
}

void rig_settle(rig_t *rig, uint64_t cycle)
{
    rig_state_t *state = &rig->state;
    mcs51_wires_t *wires = &rig->cpu.wires;
    if (rig->board) rig->board->settle(rig, cycle);
    uint32_t ours = rig->board_pins & ~((uint32_t)!state->terminals[0].sending_level << RXD);
    wires->outside = (ours | rig->replaced_pins) & ~state->inputs[RIG_INPUT_PINS_HELD_LOW];
    uint32_t pins = state->outputs & wires->outside;
    rig_set_levels(rig, RIG_GROUP_PINS, pins, cycle);

    const rig_stimulus_t *stimulus = next_stimulus(rig);
    uint64_t wake = earlier(rig->board_wake, stimulus ? stimulus->cycle : NEVER), due = NEVER;
    unsigned hearing = (rig->board_hearing & ~1u) | (pins >> TXD & 1);
    for (unsigned i = 0; i < rig->terminal_count; i++) {
        terminal_t *terminal = &state->terminals[i];
        bool level = hearing >> i & 1;
        if (terminal->send_due) wake = earlier(wake, terminal->send_due);
        if (!terminal->heard_bit && level == terminal->heard_level) continue;
        queue_t *heard = &rig->queues[RIG_QUEUE_HEARD + i];
        if (terminal_hear(terminal, heard, level, cycle)) rig_note_length(rig, RIG_QUEUE_HEARD + i, heard->tail - heard->head);
        if (rig->stop_at_length[RIG_QUEUE_HEARD + i]) wake = earlier(wake, terminal_heard_due(terminal));
        else due = earlier(due, terminal_heard_due(terminal));
    }
    wires->wake = wake;
    rig->due = earlier(due, wake);
}

static void apply(rig_t *rig, rig_stimulus_t stimulus, uint64_t cycle)
{
    uint32_t *input = &rig->state.inputs[stimulus.input % RIG_INPUTS];
    *input = (*input & ~stimulus.mask) | (stimulus.value & stimulus.mask);
    rig_settle(rig, cycle);
}

bool rig_schedule(rig_t *rig, uint64_t cycle, uint32_t input, uint32_t mask, uint32_t value)
{
    rig_stimulus_t stimulus = {cycle, input, mask, value, 0};
    queue_t *schedule = &rig->queues[RIG_QUEUE_SCHEDULE];
    uint64_t now = rig->cpu.state.cycles;
    if (cycle <= now) {
        apply(rig, stimulus, now);
        return true;
    }
    if (!queue_push(schedule, &stimulus, sizeof stimulus)) return false;
    rig_stimulus_t *first = (void *)(schedule->data + schedule->head), *place = (void *)(schedule->data + schedule->tail);
    for (place--; place > first && place[-1].cycle > cycle; place--) place[0] = place[-1];
    *place = stimulus;
    rig_settle(rig, now);
    return true;
}

static void fire(rig_t *rig)
{
    uint64_t cycle = rig->due;
    for (unsigned i = 0; i < rig->terminal_count; i++) {
        terminal_t *terminal = &rig->state.terminals[i];
        if (terminal->send_due && terminal->send_due <= cycle) terminal_send_bit(terminal, &rig->queues[RIG_QUEUE_TO_SEND + i]);
    }
    rig_settle(rig, cycle);
    for (const rig_stimulus_t *stimulus; (stimulus = next_stimulus(rig)) && stimulus->cycle <= cycle;) {
        rig->queues[RIG_QUEUE_SCHEDULE].head += sizeof *stimulus;
        apply(rig, *stimulus, cycle);
    }
}

/* ---- the CPU's view ---- */

static inline rig_t *caught_up(mcs51_t *m, uint64_t cycle)
{
    rig_t *rig = (rig_t *)m;
    while (rig->due <= cycle) fire(rig);
    return rig;
}

void mcs51_bus_advance(mcs51_t *m, uint64_t cycle) { caught_up(m, cycle); }

void mcs51_bus_drive(mcs51_t *m, uint32_t outputs, uint64_t cycle)
{
    rig_t *rig = caught_up(m, cycle);
    rig->state.outputs = outputs;
    rig_settle(rig, cycle);
}

static bool ask_owner(rig_t *rig, uint16_t address, bool is_write, uint8_t value)
{
    if (!rig->replaced_addresses || !(rig->replaced_addresses[address >> 3] >> (address & 7) & 1)) return false;
    rig->asked = (rig_access_t){address, value, is_write, true};
    return rig->cpu.wires.stop = true;
}

uint8_t mcs51_bus_read(mcs51_t *m, uint16_t address, uint64_t cycle)
{
    rig_t *rig = caught_up(m, cycle);
    if (ask_owner(rig, address, false, 0)) return 0xFF;
    if (address < m->xram_size) return m->xram[address];
    return rig->board ? rig->board->read(rig, address, cycle) : 0xFF;
}

void mcs51_bus_write(mcs51_t *m, uint16_t address, uint8_t value, uint64_t cycle)
{
    rig_t *rig = caught_up(m, cycle);
    if (ask_owner(rig, address, true, value)) return;
    if (address < m->xram_size) m->xram[address] = value;
    else if (rig->board) rig->board->write(rig, address, value, cycle);
}

void rig_begin_run(rig_t *rig)
{
    rig->cpu.wires.stop = false;
    rig->is_running = true;
    rig_settle(rig, rig->cpu.state.cycles);
}

void rig_end_run(rig_t *rig)
{
    rig_settle(caught_up(&rig->cpu, rig->cpu.state.cycles), rig->cpu.state.cycles);
    rig->is_running = false;
}

mcs51_stop_t rig_run(rig_t *rig, uint64_t limit)
{
    rig_begin_run(rig);
    mcs51_stop_t reason = mcs51_run(&rig->cpu, limit);
    rig_end_run(rig);
    return reason;
}
