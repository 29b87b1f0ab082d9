/* The external data bus: LBI-31858, Table 2. RAM at its own addresses never comes this way. */
#include "board.h"

enum { RAM_SIZE = 0x0800, RF_MODEM = 0xA080, LINE_MODEM = 0xA100, MODEM_BOARD = 0xA1E7 };
enum { FIRST_LATCH = 0xA800, LATCH_SPACING = 0x0800, MODEM_REGISTERS = 3, OPEN_BUS = 0xFF };

typedef struct {
    enum { PART_NONE, PART_RAM, PART_MODEM, PART_MODEM_BOARD, PART_LATCH } kind;
    unsigned number, offset;
} part_t;

static inline part_t decode(const getc_t *board, unsigned address)
{
    const getc_wiring_t *wiring = &board->wiring;
    unsigned as_modem = address & ~(unsigned)wiring->modem_ignores, as_ram = address & ~(unsigned)wiring->ram_ignores;
    unsigned as_latch = (address & ~(unsigned)wiring->latch_ignores) - FIRST_LATCH;
    if (address == MODEM_BOARD) return (part_t){PART_MODEM_BOARD, 0, 0};
    if (as_modem - RF_MODEM < MODEM_REGISTERS) return (part_t){PART_MODEM, GETC_MODEM_RF, as_modem - RF_MODEM};
    if (as_modem - LINE_MODEM < MODEM_REGISTERS) return (part_t){PART_MODEM, GETC_MODEM_LINE, as_modem - LINE_MODEM};
    if (as_latch % LATCH_SPACING == 0 && as_latch / LATCH_SPACING < 3) return (part_t){PART_LATCH, as_latch / LATCH_SPACING, 0};
    return (part_t){as_ram < RAM_SIZE ? PART_RAM : PART_NONE, 0, as_ram};
}

static inline uint8_t peek(const getc_t *board, part_t part)
{
    const modem_design_t *design = &board->wiring.modem;
    switch (part.kind) {
    case PART_RAM: return board->ram[part.offset];
    case PART_MODEM_BOARD: return board->state.modem_board;
    case PART_LATCH: return (uint8_t)(input_of(board, GETC_INPUT_SWITCHES) >> 8 * board->wiring.switch_behind[part.number]);
    case PART_MODEM: {
        const modem_t *modem = &board->state.links[part.number].modem;
        if (part.offset == design->status_register) return modem_status(modem, design);
        modem_t copy = *modem;
        return part.offset == design->data_register ? modem_read_data(&copy, design) : OPEN_BUS;
    }
    default: return OPEN_BUS;
    }
}

uint8_t getc_peek(const getc_t *board, uint16_t address) { return peek(board, decode(board, address)); }

static void note_stray(getc_t *board, uint16_t address, bool is_write, uint8_t value)
{
    uint16_t pc = (uint16_t)(board->rig.cpu.state.pc - 1);
    getc_stray_t *stray = board->strays, *end = stray + board->stray_count;
    while (stray < end && stray->pc != pc) stray++;
    if (stray == board->strays + sizeof board->strays / sizeof *stray) {
        board->has_more_strays = true;
        return;
    }
    if (stray == end) board->strays[board->stray_count++] = (getc_stray_t){pc, address, address, 0, is_write};
    stray->first = (uint16_t)earlier(stray->first, address);
    stray->last = (uint16_t)later(stray->last, address);
    stray->value = value;
}

static inline uint32_t modem_use(const modem_design_t *design, part_t part, bool is_write, uint8_t value)
{
    if (part.offset == design->data_register) return GETC_USED_MODEM_DATA;
    if (!is_write) return part.offset == design->status_register ? GETC_USED_MODEM_STATUS : 0;
    if (part.offset == design->control_register) return GETC_USED_MODEM_CONTROL | (value & design->hunt ? GETC_USED_MODEM_HUNT : 0);
    return part.offset == design->watchdog_register && part.number == GETC_MODEM_RF ? GETC_USED_WATCHDOG : 0;
}

/* Keeps track of the guesses that the firmware leans on, and of what it asks for that we do not have. */
static inline void note_use(getc_t *board, part_t part, uint16_t address, bool is_write, uint8_t value)
{
    const getc_wiring_t *wiring = &board->wiring;
    uint32_t use = 0, mirror = 0;
    if (!board->rig.is_running) return;
    if (part.kind == PART_RAM) {
        use = GETC_USED_RAM_MIRROR;
    } else if (part.kind == PART_MODEM_BOARD) {
        use = GETC_USED_MODEM_BOARD;
    } else if (part.kind == PART_LATCH) {
        use = is_write ? GETC_USED_LATCHES : GETC_USED_SWITCHES;
        mirror = address & wiring->latch_ignores ? GETC_USED_LATCH_MIRROR : 0;
    } else if (part.kind == PART_MODEM) {
        use = modem_use(&wiring->modem, part, is_write, value);
        mirror = address & wiring->modem_ignores ? GETC_USED_MODEM_MIRROR : 0;
    }
    board->used |= use | mirror;
    if (!use) note_stray(board, address, is_write, value);
}

/* Logs the switches once the firmware has read all three, if that told it anything new. */
static void note_switch_read(getc_t *board, unsigned buffer, uint64_t cycle)
{
    getc_state_t *state = &board->state;
    uint32_t switches = input_of(board, GETC_INPUT_SWITCHES), report = switches | 1 << 24;
    if (state->switches_reported == report || state->buffers_read >> buffer & 1) return;
    board->rig.cpu.effects++;
    state->buffers_read |= (uint8_t)(1 << buffer);
    if (state->buffers_read != 7) return;
    state->buffers_read = 0;
    state->switches_reported = report;
    rig_log_event(&board->rig, cycle, GETC_EVENT_SWITCHES, switches, 0);
}

uint8_t bus_read(rig_t *rig, uint16_t address, uint64_t cycle)
{
    getc_t *board = (getc_t *)rig;
    part_t part = decode(board, address);
    uint8_t value = peek(board, part);
    note_use(board, part, address, false, value);
    if (board->state.in_reset) return value;
    if (part.kind == PART_LATCH) note_switch_read(board, part.number, cycle);
    modem_t *modem = part.kind == PART_MODEM ? &board->state.links[part.number].modem : NULL;
    if (modem && part.offset == board->wiring.modem.data_register && modem->rx_full) {
        rig->cpu.effects++;
        links_catch_up(board, cycle);
        modem_read_data(modem, &board->wiring.modem);
        rig_settle(rig, cycle);
    }
    return value;
}

static inline void write_modem(getc_t *board, part_t part, uint8_t value, uint64_t cycle)
{
    const modem_design_t *design = &board->wiring.modem;
    modem_t *modem = &board->state.links[part.number].modem;
    if (part.offset == design->data_register) modem_write_data(modem, design, value);
    if (part.offset == design->control_register) modem_write_control(modem, design, value);
    if (part.offset == design->watchdog_register && part.number == GETC_MODEM_RF) reset_service_watchdog(board, cycle);
}

void bus_write(rig_t *rig, uint16_t address, uint8_t value, uint64_t cycle)
{
    getc_t *board = (getc_t *)rig;
    getc_state_t *state = &board->state;
    part_t part = decode(board, address);
    note_use(board, part, address, true, value);
    if (part.kind == PART_RAM) board->ram[part.offset] = value;
    /* An instruction that a reset catches midway still ends, but the logic is already held clear. */
    if (part.kind == PART_RAM || part.kind == PART_NONE || state->in_reset) return;
    links_catch_up(board, cycle);
    if (part.kind == PART_MODEM) {
        write_modem(board, part, value, cycle);
    } else if (part.kind == PART_LATCH) {
        state->latches = (state->latches & ~(0xFFu << 8 * part.number)) | (uint32_t)value << 8 * part.number;
    } else if (value != state->modem_board) {
        state->modem_board = value;
        rig_log_event(rig, cycle, GETC_EVENT_MODEM_BOARD, value, (value & board->wiring.external_clock) != 0);
    }
    rig_settle(rig, cycle);
}
