/* The GETC logic board, as LBI-31858 describes it. What the manual leaves out comes from the board
 * profile, as getc_wiring_t. */
#pragma once
#include "../emu/rig.h"
#include "modem.h"
#include "synth.h"

/* The three latches as one word: U20 in bits 0-7, U21 in 8-15, U38 in 16-23. */
enum {
    GETC_LATCH_MASTER_OFF = 1 << 0,
    GETC_LATCH_SYNTH_LD_EN = 1 << 1,
    GETC_LATCH_SYNTH_CLK = 1 << 3,
    GETC_LATCH_BSL_SELECT = 1 << 5,
    GETC_LATCH_SYNTH_DATA = 1 << 6,
    GETC_LATCH_PTT = 1 << 7,
    GETC_LATCH_RTS_N = 1 << 8,
    GETC_LATCH_RUS_OUT = 1 << 10,
    GETC_LATCH_HIGH_ACQUISITION = 1 << 14,
    GETC_LATCH_WALSH1 = 1 << 16,
    GETC_LATCH_WALSH2 = 1 << 17,
    GETC_LATCH_BACKUP_OFF = 1 << 20
};

/* The signals that are neither a CPU pin nor a latch bit. 1 is active, or mark on a serial line. */
enum {
    GETC_WIRE_RESET = 1 << 0,
    GETC_WIRE_SYNTH_LOCK = 1 << 1,
    GETC_WIRE_TRANSMITTER_UP = 1 << 2,
    GETC_WIRE_CTS = 1 << 3,
    GETC_WIRE_SYNC_LINE = 1 << 4, /* idles at 1 */
    GETC_WIRE_LSD_IN = 1 << 5,
    GETC_WIRE_LSD_OUT = 1 << 6,
    GETC_WIRE_FAST_DETECTOR = 1 << 7,
    GETC_WIRE_RF_TX = 1 << 8,
    GETC_WIRE_RF_RX = 1 << 9,
    GETC_WIRE_RF_IRQ = 1 << 10,
    GETC_WIRE_LINE_TX = 1 << 11,
    GETC_WIRE_LINE_RX = 1 << 12,
    GETC_WIRE_LINE_IRQ = 1 << 13,
    GETC_WIRE_MASTER_RX = 1 << 14,
    GETC_WIRE_BACKUP_RX = 1 << 15,
    GETC_WIRE_BSL = 1 << 16,
    GETC_WIRE_WATCHDOG_SERVICE = 1 << 17 /* changes at each service */
};

enum { GETC_GROUP_LATCHES = 1, GETC_GROUP_WIRES };
enum { GETC_TERMINAL_MASTER = 1, GETC_TERMINAL_BACKUP, GETC_TERMINAL_BSL };
enum { GETC_MODEM_RF, GETC_MODEM_LINE };

/* Add the modem's number. Bits to receive take a byte each; bits sent are packed from bit 7 down. */
enum { GETC_QUEUE_TO_RECEIVE = 9, GETC_QUEUE_SENT = 11 };

enum {
    GETC_INPUT_CONTROLS = 1,
    GETC_INPUT_SWITCHES, /* S1 in bits 0-7, S2 in 8-15, S3 in 16-23 */
    GETC_INPUT_JUMPERS,
    GETC_INPUT_LATCHES_STUCK_LOW,
    GETC_INPUT_LATCHES_STUCK_HIGH,
    GETC_INPUT_WIRES_STUCK_LOW,
    GETC_INPUT_WIRES_STUCK_HIGH
};

enum {
    GETC_CONTROL_BUTTON = 1 << 0,   /* S4 pressed */
    GETC_CONTROL_EXTERNAL = 1 << 1, /* J7-3 low */
    GETC_CONTROL_POWER_OFF = 1 << 2,
    GETC_CONTROL_LOSE_LOCK = 1 << 3,
    GETC_CONTROL_REFUSE_LOCK = 1 << 4,
    GETC_CONTROL_SYNC_LOW = 1 << 5,
    GETC_CONTROL_LSD_LOW = 1 << 6,
    GETC_CONTROL_RF_ERRORS = 1 << 7, /* received bits are inverted */
    GETC_CONTROL_LINE_ERRORS = 1 << 8,
    GETC_CONTROL_MASTER_DEAD = 1 << 9,
    GETC_CONTROL_BACKUP_DEAD = 1 << 10,
    GETC_CONTROL_BSL_DEAD = 1 << 11,
    GETC_CONTROL_SYNC_DEAD = 1 << 12,       /* the board is cut off from the others' sync line */
    GETC_CONTROL_OTHERS_SYNC_LOW = 1 << 13, /* these two are set by the site, in the order of the lines */
    GETC_CONTROL_OTHERS_BSL_LOW = 1 << 14
};

/* How the jumpers differ from Table 1. All 0 is the standard setting. */
enum {
    GETC_JUMPER_NO_LINE_RX = 1 << 0,
    GETC_JUMPER_NO_CTS = 1 << 1,
    GETC_JUMPER_NO_BSL_ECHO = 1 << 2,
    GETC_JUMPER_NO_MASTER = 1 << 3,
    GETC_JUMPER_NO_BACKUP = 1 << 4,
    GETC_JUMPER_NO_BSL_SELECT = 1 << 5,
    GETC_JUMPER_NO_LSD_OUT = 1 << 6,
    GETC_JUMPER_NO_LSD_IN = 1 << 7,
    GETC_JUMPER_NO_FAST_DETECTOR = 1 << 8,
    GETC_JUMPER_NO_LOCK = 1 << 9,
    GETC_JUMPER_NO_SYNC_IN = 1 << 10,
    GETC_JUMPER_NO_CLOCK = 1 << 11,
    GETC_JUMPER_NO_BSL_TX = 1 << 12,
    GETC_JUMPER_INVERT_BSL_TX = 1 << 13,
    GETC_JUMPER_NO_BSL_RX = 1 << 14,
    GETC_JUMPER_INVERT_BSL_RX = 1 << 15
};

/* With the fields a and b of their log records. */
enum {
    GETC_EVENT_RESET = 3, /* a: the GETC_CONTROL_ that caused it, or 0 for power-on */
    GETC_EVENT_WATCHDOG_RESET,
    GETC_EVENT_RESET_RELEASE,
    GETC_EVENT_SWITCHES,   /* a: as GETC_INPUT_SWITCHES */
    GETC_EVENT_SYNTH_LOAD, /* a: the word; b: r << 16 | clocks */
    GETC_EVENT_SYNTH_LOCK, /* b: hz */
    GETC_EVENT_SYNTH_UNLOCK,
    GETC_EVENT_PTT, /* a: on */
    GETC_EVENT_TRANSMITTER_UP,
    GETC_EVENT_CTS,         /* a: on */
    GETC_EVENT_MODEM_BOARD, /* a: the value written; b: whether that selects the external clock */
    GETC_EVENT_SENDING,     /* a: the modem; the first bit to get through since a reset or a gap */
    GETC_EVENT_EARLY_BITS,  /* a: the modem; b: a GETC_EARLY_ cause */
    GETC_EVENT_LEDS,        /* a: the latches */
    GETC_EVENT_WATCHDOG_WARNING
};

enum { GETC_EARLY_NO_PTT = 1, GETC_EARLY_RAMP, GETC_EARLY_NO_CTS, GETC_EARLY_NO_CLOCK };

/* The board profile. Pins are masks in a word of pins, and latch bits masks in the word of latches. */
typedef struct {
    modem_design_t modem;
    synth_design_t synth;
    uint32_t reset_cycles, watchdog_cycles, watchdog_pulse_cycles, transmitter_cycles, cts_cycles;
    uint32_t lock_pin, sync_pin, lsd_pin, interrupt_pins[2];
    uint32_t sync_out, status_leds;
    uint16_t ram_ignores, modem_ignores, latch_ignores; /* address bits that their decoders do not see */
    uint8_t switch_behind[3];                           /* 0 to 2, for the buffers at A800, B000, B800 */
    uint8_t external_clock;                             /* mask in the modem board's register */
    bool exciter_inverts, watchdog_resets;
} getc_wiring_t;

/* A modem's far side: the air, or the telephone line. */
typedef struct {
    modem_t modem;
    uint64_t bits_sent, bits_early;
    uint8_t partial, partial_bits; /* sent, and not yet a whole byte for the queue */
    uint8_t fate;                  /* of the last bit: 0 none, else 1 + its GETC_EARLY_ cause or 0 */
} getc_link_t;

/* Each deadline is 0 when there is none. */
typedef struct {
    getc_link_t links[2];
    synth_t synth;
    uint64_t reset_ends, watchdog_due, transmitter_due, cts_due;
    uint32_t latches;
    uint32_t reset_sources;     /* the GETC_CONTROL_ bits that hold reset now */
    uint32_t switches_reported; /* since reset, with bit 24 set; else 0 */
    uint8_t buffers_read;
    uint8_t modem_board;
    bool in_reset, transmitter_up, cts, watchdog_toggle;
} getc_state_t;

/* The open-collector lines that the boards of a site share. */
enum { GETC_LINE_SYNC, GETC_LINE_BSL, GETC_LINES };

/* An edge is a uint64_t: twice its cycle, plus 1 if the line is low from then on. */
typedef struct {
    const uint64_t *feed; /* the edges still to come from the other boards */
    size_t feed_left;
    queue_t driven;       /* this board's */
    bool is_driving;
    bool was_sensed;      /* whether anything has depended on the feed */
} getc_line_t;

/* The guesses about the bus that a ROM has touched. */
enum {
    GETC_USED_SWITCHES = 1 << 0,
    GETC_USED_LATCHES = 1 << 1,
    GETC_USED_MODEM_DATA = 1 << 2,
    GETC_USED_MODEM_STATUS = 1 << 3,
    GETC_USED_MODEM_CONTROL = 1 << 4,
    GETC_USED_MODEM_HUNT = 1 << 5,
    GETC_USED_WATCHDOG = 1 << 6,
    GETC_USED_MODEM_BOARD = 1 << 7,
    GETC_USED_RAM_MIRROR = 1 << 8,
    GETC_USED_MODEM_MIRROR = 1 << 9,
    GETC_USED_LATCH_MIRROR = 1 << 10
};

/* An instruction that has used addresses where nothing is modelled. */
typedef struct {
    uint16_t pc, first, last;
    uint8_t value; /* the last written */
    bool is_write;
} getc_stray_t;

typedef struct {
    rig_t rig;
    getc_state_t state;
    uint32_t used;
    getc_stray_t strays[32];
    uint8_t stray_count;
    bool has_more_strays;
    getc_line_t lines[2];
    bool is_in_site;
    getc_wiring_t wiring;
    uint8_t ram[2048];
} getc_t;

/* Takes zeroed memory, and switches on. `code` is all 64 KB of code space. */
void getc_init(getc_t *board, const uint8_t *code, const getc_wiring_t *wiring, bool is_8032);
/* What a MOVX would read, without its side effects. */
uint8_t getc_peek(const getc_t *board, uint16_t address);
