/* The board's wiring: what follows from the latches, the inputs and the time. */
#include "board.h"

enum { PIN_RXD = 1 << 24, PIN_TXD = 1 << 25, PIN_CTS = 1 << 29 };

static inline uint32_t mask_if(bool condition, uint32_t mask) { return condition ? mask : 0; }

/* `stuck_low` is an input, and the one after it holds the lines that are stuck high. */
static inline uint32_t with_faults(const getc_t *board, uint32_t levels, unsigned stuck_low)
{
    return (levels & ~input_of(board, stuck_low)) | input_of(board, stuck_low + 1);
}

static inline void settle_synth(getc_t *board, uint32_t latches, uint32_t changed, uint64_t cycle)
{
    synth_t *synth = &board->state.synth;
    bool was_locked = synth->locked;
    if (changed && synth_sense(synth, &board->wiring.synth, latches & GETC_LATCH_SYNTH_DATA, latches & GETC_LATCH_SYNTH_CLK,
                               latches & GETC_LATCH_SYNTH_LD_EN, cycle)) {
        rig_log_event(&board->rig, cycle, GETC_EVENT_SYNTH_LOAD, synth->shift, (uint64_t)synth->r << 16 | synth->clocks);
        synth->clocks = 0;
    }
    bool faulty = control_is(board, GETC_CONTROL_LOSE_LOCK | GETC_CONTROL_REFUSE_LOCK);
    if (faulty || synth->lock_due) synth_settle(synth, faulty, cycle);
    if (synth->locked != was_locked) {
        rig_log_event(&board->rig, cycle, synth->locked ? GETC_EVENT_SYNTH_LOCK : GETC_EVENT_SYNTH_UNLOCK, 0, synth->hz);
    }
    wake_at(board, synth->lock_due);
}

/* An output that comes on some time after it is asked to, and goes off at once. True if it changed. */
static inline bool follow_slowly(getc_t *board, bool asked, bool *on, uint64_t *due, uint32_t delay, uint64_t cycle)
{
    bool was_on = *on;
    if (asked && !was_on && !*due) *due = cycle + delay;
    *on = asked && (was_on || *due <= cycle);
    if (*on || !asked) *due = 0;
    wake_at(board, *due);
    return *on != was_on;
}

static inline void settle_outputs(getc_t *board, uint64_t cycle)
{
    getc_state_t *state = &board->state;
    const getc_wiring_t *wiring = &board->wiring;
    rig_t *rig = &board->rig;
    uint32_t latches = with_faults(board, state->latches, GETC_INPUT_LATCHES_STUCK_LOW), changed = latches ^ latch_levels(board);
    bool ptt = latches & GETC_LATCH_PTT, rts = !(latches & GETC_LATCH_RTS_N) && !state->in_reset;
    if (changed) rig_set_levels(rig, GETC_GROUP_LATCHES, latches, cycle);
    settle_synth(board, latches, changed, cycle);
    if (changed & GETC_LATCH_PTT) rig_log_event(rig, cycle, GETC_EVENT_PTT, ptt, 0);
    if (changed & wiring->status_leds) rig_log_event(rig, cycle, GETC_EVENT_LEDS, latches, 0);
    if (follow_slowly(board, ptt, &state->transmitter_up, &state->transmitter_due, wiring->transmitter_cycles, cycle) && ptt) {
        rig_log_event(rig, cycle, GETC_EVENT_TRANSMITTER_UP, 0, 0);
    }
    if (follow_slowly(board, rts, &state->cts, &state->cts_due, wiring->cts_cycles, cycle)) {
        rig_log_event(rig, cycle, GETC_EVENT_CTS, rts, 0);
    }
}

static inline bool cpu_txd(const getc_t *board)
{
    return board->rig.state.outputs & ~input_of(board, RIG_INPUT_PINS_HELD_LOW) & PIN_TXD;
}

/* What this board puts on the backup serial link. */
static inline bool bsl_output(const getc_t *board)
{
    return jumper_is(board, GETC_JUMPER_NO_BSL_TX) || cpu_txd(board) != jumper_is(board, GETC_JUMPER_INVERT_BSL_TX);
}

static inline uint32_t serial_wires(const getc_t *board)
{
    const terminal_t *far = board->rig.state.terminals;
    bool bsl = far[GETC_TERMINAL_BSL].sending_level && !control_is(board, GETC_CONTROL_OTHERS_BSL_LOW) &&
               (jumper_is(board, GETC_JUMPER_NO_BSL_ECHO) || bsl_output(board));
    return mask_if(far[GETC_TERMINAL_MASTER].sending_level || control_is(board, GETC_CONTROL_MASTER_DEAD), GETC_WIRE_MASTER_RX) |
           mask_if(far[GETC_TERMINAL_BACKUP].sending_level || control_is(board, GETC_CONTROL_BACKUP_DEAD), GETC_WIRE_BACKUP_RX) |
           mask_if(bsl || control_is(board, GETC_CONTROL_BSL_DEAD), GETC_WIRE_BSL);
}

static inline uint32_t wires_of(const getc_t *board)
{
    const getc_state_t *state = &board->state;
    const getc_wiring_t *wiring = &board->wiring;
    const modem_t *rf = &state->links[GETC_MODEM_RF].modem, *line = &state->links[GETC_MODEM_LINE].modem;
    uint32_t latches = latch_levels(board);
    bool others_sync = control_is(board, GETC_CONTROL_OTHERS_SYNC_LOW) && !control_is(board, GETC_CONTROL_SYNC_DEAD);
    return serial_wires(board) | mask_if(state->in_reset, GETC_WIRE_RESET) |
           mask_if(state->synth.locked, GETC_WIRE_SYNTH_LOCK) | mask_if(state->transmitter_up, GETC_WIRE_TRANSMITTER_UP) |
           mask_if(state->cts, GETC_WIRE_CTS) | mask_if(state->watchdog_toggle, GETC_WIRE_WATCHDOG_SERVICE) |
           mask_if(!(latches & wiring->sync_out) && !control_is(board, GETC_CONTROL_SYNC_LOW) && !others_sync, GETC_WIRE_SYNC_LINE) |
           mask_if(!control_is(board, GETC_CONTROL_LSD_LOW), GETC_WIRE_LSD_IN) |
           mask_if(latches & GETC_LATCH_WALSH1 && latches & GETC_LATCH_WALSH2 && !jumper_is(board, GETC_JUMPER_NO_LSD_OUT),
                   GETC_WIRE_LSD_OUT) |
           mask_if(latches & GETC_LATCH_HIGH_ACQUISITION && !jumper_is(board, GETC_JUMPER_NO_FAST_DETECTOR),
                   GETC_WIRE_FAST_DETECTOR) |
           mask_if(rf->tx_level != wiring->exciter_inverts, GETC_WIRE_RF_TX) | mask_if(rf->rx_level, GETC_WIRE_RF_RX) |
           mask_if(line->tx_level, GETC_WIRE_LINE_TX) | mask_if(line->rx_level, GETC_WIRE_LINE_RX) |
           mask_if(modem_interrupts(rf, &wiring->modem), GETC_WIRE_RF_IRQ) |
           mask_if(modem_interrupts(line, &wiring->modem), GETC_WIRE_LINE_IRQ);
}

/* Table 3. It steers only the receiver; with both controllers on, their outputs are tied together. */
static inline bool routed_to_rxd(const getc_t *board, uint32_t wires)
{
    uint32_t latches = latch_levels(board);
    if (latches & GETC_LATCH_BSL_SELECT && !jumper_is(board, GETC_JUMPER_NO_BSL_SELECT)) {
        return jumper_is(board, GETC_JUMPER_NO_BSL_RX) || !(wires & GETC_WIRE_BSL) == jumper_is(board, GETC_JUMPER_INVERT_BSL_RX);
    }
    return (wires & GETC_WIRE_MASTER_RX || latches & GETC_LATCH_MASTER_OFF || jumper_is(board, GETC_JUMPER_NO_MASTER)) &&
           (wires & GETC_WIRE_BACKUP_RX || latches & GETC_LATCH_BACKUP_OFF || jumper_is(board, GETC_JUMPER_NO_BACKUP));
}

static inline uint32_t pins_pulled_low(const getc_t *board, uint32_t wires)
{
    const getc_wiring_t *wiring = &board->wiring;
    return mask_if(!routed_to_rxd(board, wires), PIN_RXD) |
           mask_if(wires & GETC_WIRE_CTS && !jumper_is(board, GETC_JUMPER_NO_CTS), PIN_CTS) |
           mask_if(wires & GETC_WIRE_SYNTH_LOCK && !jumper_is(board, GETC_JUMPER_NO_LOCK), wiring->lock_pin) |
           mask_if(!(wires & GETC_WIRE_SYNC_LINE) && !jumper_is(board, GETC_JUMPER_NO_SYNC_IN), wiring->sync_pin) |
           mask_if(!(wires & GETC_WIRE_LSD_IN) && !jumper_is(board, GETC_JUMPER_NO_LSD_IN), wiring->lsd_pin) |
           mask_if(wires & GETC_WIRE_RF_IRQ, wiring->interrupt_pins[GETC_MODEM_RF]) |
           mask_if(wires & GETC_WIRE_LINE_IRQ, wiring->interrupt_pins[GETC_MODEM_LINE]);
}

/* TXD goes to both controllers and the backup link at once. */
static inline uint8_t far_ends_hear(const getc_t *board)
{
    return (uint8_t)((cpu_txd(board) || control_is(board, GETC_CONTROL_MASTER_DEAD)) << GETC_TERMINAL_MASTER |
                     (cpu_txd(board) || control_is(board, GETC_CONTROL_BACKUP_DEAD)) << GETC_TERMINAL_BACKUP |
                     (bsl_output(board) || control_is(board, GETC_CONTROL_BSL_DEAD)) << GETC_TERMINAL_BSL);
}

static inline void take_shared_lines(getc_t *board, uint64_t cycle)
{
    uint32_t *controls = &board->rig.state.inputs[GETC_INPUT_CONTROLS];
    for (unsigned i = 0; i < GETC_LINES; i++) {
        uint32_t low = (uint32_t)GETC_CONTROL_OTHERS_SYNC_LOW << i;
        for (getc_line_t *line = &board->lines[i]; line->feed_left && edge_cycle(*line->feed) <= cycle; line->feed_left--) {
            *controls = (*controls & ~low) | mask_if(edge_is_low(*line->feed++), low);
        }
    }
}

static inline void drive_shared_line(getc_t *board, getc_line_t *line, bool low, bool is_sensed, uint64_t cycle)
{
    uint64_t edge = make_edge(cycle, low);
    if (low != line->is_driving) queue_push(&line->driven, &edge, sizeof edge);
    line->is_driving = low;
    line->was_sensed |= is_sensed;
    if (is_sensed && line->feed_left) wake_at(board, edge_cycle(*line->feed));
}

static inline void drive_shared_lines(getc_t *board, uint64_t cycle)
{
    uint32_t latches = latch_levels(board);
    bool sync_low = latches & board->wiring.sync_out && !control_is(board, GETC_CONTROL_SYNC_DEAD);
    bool bsl_low = !bsl_output(board) && !control_is(board, GETC_CONTROL_BSL_DEAD);
    drive_shared_line(board, &board->lines[GETC_LINE_SYNC], sync_low, true, cycle);
    /* All that the boards say to the site controllers is on this wire too, mostly with nobody listening. */
    bool hears_bsl = latches & GETC_LATCH_BSL_SELECT || observed_wires(board) & GETC_WIRE_BSL;
    drive_shared_line(board, &board->lines[GETC_LINE_BSL], bsl_low, hears_bsl, cycle);
}

static void settle(rig_t *rig, uint64_t cycle)
{
    getc_t *board = (getc_t *)rig;
    rig->board_wake = NEVER;
    if (board->is_in_site) take_shared_lines(board, cycle);
    links_catch_up(board, cycle);
    reset_settle(board, cycle);
    settle_outputs(board, cycle);
    uint32_t wires = with_faults(board, wires_of(board), GETC_INPUT_WIRES_STUCK_LOW);
    rig_set_levels(rig, GETC_GROUP_WIRES, wires, cycle);
    links_plan(board);
    if (board->is_in_site) drive_shared_lines(board, cycle);
    rig->board_pins = ~pins_pulled_low(board, wires);
    rig->board_hearing = far_ends_hear(board);
    /* A CPU with no clock does as little as one in reset. */
    rig->cpu.wires.reset = wires & GETC_WIRE_RESET || jumper_is(board, GETC_JUMPER_NO_CLOCK);
}

void getc_init(getc_t *board, const uint8_t *code, const getc_wiring_t *wiring, bool is_8032)
{
    static const rig_board_t devices = {settle, bus_read, bus_write};
    rig_init(&board->rig, is_8032, code, board->ram, sizeof board->ram);
    board->rig.board = &devices;
    board->rig.terminal_count = RIG_TERMINALS;
    board->wiring = *wiring;
    for (int i = 0; i < 2; i++) board->state.links[i].modem.rx_level = true;
    reset_power_on(board);
    rig_settle(&board->rig, 0);
}
