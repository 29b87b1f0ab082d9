/* What the board's files call in each other. */
#pragma once
#include "../emu/common.h"
#include "getc.h"

static inline uint32_t input_of(const getc_t *board, unsigned input) { return board->rig.state.inputs[input]; }
static inline bool control_is(const getc_t *board, uint32_t control) { return input_of(board, GETC_INPUT_CONTROLS) & control; }
static inline bool jumper_is(const getc_t *board, uint32_t jumper) { return input_of(board, GETC_INPUT_JUMPERS) & jumper; }

/* The latch outputs and the wires as last settled, with any stuck lines. */
static inline uint32_t latch_levels(const getc_t *board) { return board->rig.state.levels[GETC_GROUP_LATCHES]; }
static inline uint32_t wire_levels(const getc_t *board) { return board->rig.state.levels[GETC_GROUP_WIRES]; }

static inline bool is_due(uint64_t deadline, uint64_t cycle) { return deadline && deadline <= cycle; }

/* Has the rig settle the board again at `deadline`, with the CPU stopped for it. */
static inline void wake_at(getc_t *board, uint64_t deadline)
{
    if (deadline) board->rig.board_wake = earlier(board->rig.board_wake, deadline);
}

static inline uint64_t make_edge(uint64_t cycle, bool low) { return cycle << 1 | low; }
static inline uint64_t edge_cycle(uint64_t edge) { return edge >> 1; }
static inline bool edge_is_low(uint64_t edge) { return edge & 1; }

/* The wires whose every change someone wants to hear of. */
static inline uint32_t observed_wires(const getc_t *board)
{
    const rig_t *rig = &board->rig;
    return rig->traced[GETC_GROUP_WIRES] | rig->stop_on_rise[GETC_GROUP_WIRES] | rig->stop_on_fall[GETC_GROUP_WIRES];
}

/* reset.c */
void reset_power_on(getc_t *board);
void reset_settle(getc_t *board, uint64_t cycle);
void reset_service_watchdog(getc_t *board, uint64_t cycle);

/* links.c */
void links_catch_up(getc_t *board, uint64_t cycle);
void links_plan(getc_t *board);

/* bus.c */
uint8_t bus_read(rig_t *rig, uint16_t address, uint64_t cycle);
void bus_write(rig_t *rig, uint16_t address, uint8_t value, uint64_t cycle);
