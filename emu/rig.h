/* A CPU on a test bench: serial terminals, inputs that change at set times, and a log of what
 * happens. Alone it is the bare machine. A board plugs its own devices into it. */
#pragma once
#include "mcs51.h"
#include "terminal.h"

enum { RIG_TERMINALS = 4, RIG_INPUTS = 8, RIG_GROUPS = 3, RIG_QUEUES = 13 };

/* The rig's own: the first of each. A board numbers its inputs, groups and queues after them. */
enum { RIG_INPUT_PINS_HELD_LOW = 0, RIG_GROUP_PINS = 0 };
enum { RIG_QUEUE_SCHEDULE = 0, RIG_QUEUE_TO_SEND = 1, RIG_QUEUE_HEARD = 5, RIG_QUEUE_BOARD = 9 };

/* A log record is a change of levels, whose kind is its group, or an event of a board. */
enum { RIG_FIRST_EVENT = 3 };

typedef struct {
    uint64_t cycle;
    uint32_t kind, a;
    uint64_t b;
} rig_record_t;

/* At `cycle`, the `mask` bits of an input take their values from `value`. */
typedef struct {
    uint64_t cycle;
    uint32_t input, mask, value;
    uint32_t unused;
} rig_stimulus_t;

typedef struct {
    terminal_t terminals[4];
    uint32_t inputs[8];
    uint32_t levels[3]; /* every named signal, a bit each */
    uint32_t outputs;   /* the CPU's */
} rig_state_t;

/* A MOVX to an address at which the owner has its own device. A read gets FF, for the owner to replace. */
typedef struct {
    uint16_t address;
    uint8_t value;
    bool is_write, is_pending;
} rig_access_t;

typedef struct rig rig_t;

/* What a board adds. */
typedef struct {
    /* Carries out its deadlines at `cycle`, follows its inputs, and sets the rig's board_ fields. */
    void (*settle)(rig_t *rig, uint64_t cycle);
    /* Each returns through rig_settle if it changes anything. */
    uint8_t (*read)(rig_t *rig, uint16_t address, uint64_t cycle);
    void (*write)(rig_t *rig, uint16_t address, uint8_t value, uint64_t cycle);
} rig_board_t;

struct rig {
    mcs51_t cpu;
    rig_state_t state;
    queue_t queues[13];
    const rig_board_t *board;
    unsigned terminal_count;

    /* Where the owner's devices take the place of ours. */
    const uint8_t *replaced_addresses; /* a bit for each, or NULL */
    uint32_t replaced_pins;
    rig_access_t asked;

    /* Derived. */
    bool is_running;
    uint32_t moved[3];      /* the levels that have changed in any run */
    uint64_t due;           /* the next deadline of any device, seen by the CPU or not */
    uint64_t board_wake;
    uint32_t board_pins;    /* a 0 pulls that pin low */
    uint8_t board_hearing;  /* bit n: the level that terminal n hears, for n from 1 */

    /* What the owner wants to be told of. */
    queue_t log;
    uint32_t traced[3], stop_on_rise[3], stop_on_fall[3];
    uint64_t stop_on_event; /* a bit for each kind */
    size_t stop_at_length[13]; /* 0, or stop once a device has filled that queue so far */
};

/* Takes zeroed memory. `code` is 64 KB. */
void rig_init(rig_t *rig, bool is_8032, const uint8_t *code, uint8_t *xram, uint32_t xram_size);
void rig_release(rig_t *rig);

/* mcs51_run between these two, which another core calls for itself. Afterwards the state is the
 * same however lazily the devices were run. */
mcs51_stop_t rig_run(rig_t *rig, uint64_t limit);
void rig_begin_run(rig_t *rig);
void rig_end_run(rig_t *rig);

/* Brings the levels, wires and deadlines into line with the state. Call it after changing that. */
void rig_settle(rig_t *rig, uint64_t cycle);
/* Returns false if there was no memory. A time that has passed means now. */
bool rig_schedule(rig_t *rig, uint64_t cycle, uint32_t input, uint32_t mask, uint32_t value);

/* For boards. */
void rig_set_levels(rig_t *rig, unsigned group, uint32_t levels, uint64_t cycle);
void rig_log_event(rig_t *rig, uint64_t cycle, unsigned kind, uint32_t a, uint64_t b);
void rig_note_length(rig_t *rig, unsigned queue, size_t length);
