/* Clocks the two modems, and carries their bits to and from the air and the telephone line.
 * Bits are shifted in arrears, a byte at a time, unless someone is looking at them. */
#include "board.h"

enum { MOST_TICKS_IN_ARREARS = 64 };

static inline queue_t *to_receive(getc_t *board, int link) { return &board->rig.queues[GETC_QUEUE_TO_RECEIVE + link]; }

static inline bool has_errors(const getc_t *board, int link)
{
    return control_is(board, link == GETC_MODEM_RF ? GETC_CONTROL_RF_ERRORS : GETC_CONTROL_LINE_ERRORS);
}

static inline bool is_quiet(getc_t *board, int link)
{
    return to_receive(board, link)->head == to_receive(board, link)->tail && !has_errors(board, link);
}

static inline bool next_received(getc_t *board, int link)
{
    queue_t *queue = to_receive(board, link);
    bool bit = (queue->head == queue->tail || queue->data[queue->head++]) != has_errors(board, link);
    if (link == GETC_MODEM_LINE && jumper_is(board, GETC_JUMPER_NO_LINE_RX)) bit = true;
    uint32_t wire = link == GETC_MODEM_RF ? GETC_WIRE_RF_RX : GETC_WIRE_LINE_RX;
    return (bit && !(input_of(board, GETC_INPUT_WIRES_STUCK_LOW) & wire)) || input_of(board, GETC_INPUT_WIRES_STUCK_HIGH) & wire;
}

/* Why a bit sent now would not get through, or 0. */
static inline unsigned obstacle(const getc_t *board, int link)
{
    if (link == GETC_MODEM_LINE) {
        if (!(wire_levels(board) & GETC_WIRE_CTS)) return GETC_EARLY_NO_CTS;
        return board->state.modem_board & board->wiring.external_clock ? 0 : GETC_EARLY_NO_CLOCK;
    }
    if (wire_levels(board) & GETC_WIRE_TRANSMITTER_UP) return 0;
    return latch_levels(board) & GETC_LATCH_PTT ? GETC_EARLY_RAMP : GETC_EARLY_NO_PTT;
}

static inline void deliver(getc_t *board, int link, uint64_t cycle)
{
    getc_link_t *far = &board->state.links[link];
    unsigned cause = obstacle(board, link);
    if (far->fate != cause + 1) {
        far->fate = (uint8_t)(cause + 1);
        rig_log_event(&board->rig, cycle, cause ? GETC_EVENT_EARLY_BITS : GETC_EVENT_SENDING, (uint32_t)link, cause);
    }
    if (cause) {
        far->bits_early++;
        return;
    }
    uint32_t wire = link == GETC_MODEM_RF ? GETC_WIRE_RF_TX : GETC_WIRE_LINE_TX;
    bool bit = far->modem.tx_level != (link == GETC_MODEM_RF && board->wiring.exciter_inverts);
    bit = (bit && !(input_of(board, GETC_INPUT_WIRES_STUCK_LOW) & wire)) || input_of(board, GETC_INPUT_WIRES_STUCK_HIGH) & wire;
    queue_t *sent = &board->rig.queues[GETC_QUEUE_SENT + link];
    far->bits_sent++;
    far->partial = (uint8_t)(far->partial << 1 | bit);
    if (++far->partial_bits >= 8) {
        queue_push(sent, &far->partial, 1);
        far->partial = far->partial_bits = 0;
    }
    rig_note_length(&board->rig, GETC_QUEUE_SENT + (unsigned)link, 8 * (sent->tail - sent->head) + far->partial_bits);
}

void links_catch_up(getc_t *board, uint64_t cycle)
{
    const modem_design_t *design = &board->wiring.modem;
    for (int link = 0; link < 2; link++) {
        getc_link_t *far = &board->state.links[link];
        modem_t *modem = &far->modem;
        if (modem->next_tick > cycle) continue;
        if (is_quiet(board, link) && modem_is_idle(modem, design)) {
            modem->next_tick = (cycle / design->bit_cycles + 1) * design->bit_cycles;
            continue;
        }
        for (; modem->next_tick <= cycle; modem->next_tick += design->bit_cycles) {
            if (modem_tick(modem, design, next_received(board, link))) deliver(board, link, modem->next_tick);
            else far->fate = 0;
        }
    }
}

void links_plan(getc_t *board)
{
    static const uint32_t data_wires[] = {GETC_WIRE_RF_TX | GETC_WIRE_RF_RX, GETC_WIRE_LINE_TX | GETC_WIRE_LINE_RX};
    const modem_design_t *design = &board->wiring.modem;
    const rig_t *rig = &board->rig;
    for (int link = 0; link < 2; link++) {
        const getc_link_t *far = &board->state.links[link];
        const modem_t *modem = &far->modem;
        bool quiet = is_quiet(board, link);
        unsigned ticks = modem_ticks_to_change(modem, design, quiet);
        if (!ticks && quiet && modem->rx_level) continue;
        bool has_news = modem->tx_left && far->fate != obstacle(board, link) + 1;
        if (has_news || observed_wires(board) & data_wires[link] || rig->stop_at_length[GETC_QUEUE_SENT + link]) ticks = 1;
        wake_at(board, modem->next_tick + (uint64_t)((ticks ? ticks : MOST_TICKS_IN_ARREARS) - 1) * design->bit_cycles);
    }
}
