/* LBI-31858, "Reset Circuitry": comparator U17B with its 5 ms delay, and the watchdog in U4. */
#include "board.h"

enum { SOURCES = GETC_CONTROL_BUTTON | GETC_CONTROL_EXTERNAL | GETC_CONTROL_POWER_OFF };

/* RES OUT of U4 reaches the CPU and the other logic. The exciter is on another board. */
static void begin_reset(getc_t *board)
{
    getc_state_t *state = &board->state;
    state->in_reset = true;
    state->watchdog_due = 0;
    state->latches = state->switches_reported = 0;
    state->buffers_read = state->modem_board = 0;
    for (int i = 0; i < 2; i++) {
        modem_reset(&state->links[i].modem);
        state->links[i].fate = 0;
    }
}

void reset_power_on(getc_t *board)
{
    begin_reset(board);
    board->state.reset_ends = board->wiring.reset_cycles;
    rig_log_event(&board->rig, 0, GETC_EVENT_RESET, 0, 0);
}

void reset_settle(getc_t *board, uint64_t cycle)
{
    getc_state_t *state = &board->state;
    uint32_t sources = input_of(board, GETC_INPUT_CONTROLS) & SOURCES;
    if (sources != state->reset_sources) {
        for (uint32_t source = 1; source <= SOURCES; source <<= 1) {
            if (sources & ~state->reset_sources & source) rig_log_event(&board->rig, cycle, GETC_EVENT_RESET, source, 0);
        }
        begin_reset(board);
        state->reset_sources = sources;
        state->reset_ends = sources ? 0 : cycle + board->wiring.reset_cycles;
    }
    if (is_due(state->watchdog_due, cycle) && !board->wiring.watchdog_resets) {
        rig_log_event(&board->rig, cycle, GETC_EVENT_WATCHDOG_WARNING, 0, 0);
        state->watchdog_due = cycle + board->wiring.watchdog_cycles;
    } else if (is_due(state->watchdog_due, cycle)) {
        rig_log_event(&board->rig, cycle, GETC_EVENT_WATCHDOG_RESET, 0, 0);
        begin_reset(board);
        state->reset_ends = cycle + board->wiring.watchdog_pulse_cycles;
    }
    if (is_due(state->reset_ends, cycle)) {
        rig_log_event(&board->rig, cycle, GETC_EVENT_RESET_RELEASE, 0, 0);
        state->in_reset = false;
        state->reset_ends = 0;
        state->watchdog_due = cycle + board->wiring.watchdog_cycles;
    }
    wake_at(board, state->reset_ends);
    wake_at(board, state->watchdog_due);
}

void reset_service_watchdog(getc_t *board, uint64_t cycle)
{
    uint32_t stuck = input_of(board, GETC_INPUT_WIRES_STUCK_LOW) | input_of(board, GETC_INPUT_WIRES_STUCK_HIGH);
    if (stuck & GETC_WIRE_WATCHDOG_SERVICE) return;
    board->state.watchdog_due = cycle + board->wiring.watchdog_cycles;
    board->state.watchdog_toggle = !board->state.watchdog_toggle;
}
