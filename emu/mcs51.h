/* The MCS-51 engine: an 8031 or 8032 and its connection to whatever surrounds it. */
#pragma once
#include <stdbool.h>
#include <stddef.h>

#include "observe.h"
#include "state.h"

typedef enum {
    MCS51_RUNNING,
    MCS51_STOP_LIMIT,
    MCS51_STOP_UNTIL_PC,
    MCS51_STOP_BREAKPOINT,
    MCS51_STOP_REQUESTED, /* through mcs51_wires_t */
    MCS51_STOP_ILLEGAL,   /* PC is at opcode A5 */
    MCS51_STOP_POWER_DOWN,
    MCS51_STOP_STUCK,     /* a run with no limit has reached a wait that nothing will end */
    MCS51_STOP_YIELD      /* it has worked for about a millisecond, and lets the caller see to Ctrl-C */
} mcs51_stop_t;

/* A limit of 1 << MCS51_TIME_BITS cycles is no limit. */
enum { MCS51_TIME_BITS = 62 };

/* In `frames`, beside the return address. */
enum { MCS51_FRAME_CALL = 0x10000, MCS51_FRAME_INTERRUPT = 0x20000 };

/* What the outside tells the CPU. It changes only during the mcs51_bus_ calls. */
typedef struct {
    uint64_t wake;    /* the next cycle at which a wire or a readable register changes unprompted */
    uint32_t outside; /* a 0 pulls that pin low */
    bool reset;
    bool stop;        /* asks the run to end at the next instruction boundary */
} mcs51_wires_t;

/* A part of the chip that is counted forward only when it has to be. */
typedef struct {
    uint64_t counted; /* the cycle that it is up to date with */
    uint64_t due;     /* when it next sets a flag or moves a pin */
} mcs51_lazy_t;

typedef struct mcs51_decoded mcs51_decoded_t;

typedef struct {
    mcs51_state_t state;
    mcs51_wires_t wires;

    /* Set by the owner before the first run. */
    const uint8_t *code; /* 64 KB that never change */
    uint8_t *xram;       /* from address 0 */
    uint32_t xram_size;
    bool is_plain_page[256]; /* by high address byte: all of it is that RAM, so the bus need not be asked */
    bool is_8032;
    bool stop_on_power_down; /* for a CPU that nothing will ever reset */
    bool skip_idle;
    bool predecode;

    /* Derived from the state whenever a run begins. */
    uint32_t outputs;     /* port latches ANDed with the alternate outputs */
    mcs51_lazy_t timer0;
    mcs51_lazy_t serial;  /* the UART, and timers 1 and 2, which can clock it */
    uint64_t sample_due;  /* when sampling the pins next has an effect */
    uint64_t next_event;

    /* Bookkeeping of the shortcuts. None of it affects a result. */
    uint32_t effects; /* counts the accesses that rule out skipping a loop */
    uint32_t probe_gap;
    uint64_t next_probe;
    uint64_t skipped_cycles;
    bool is_stuck;
    mcs51_decoded_t *decoded;

    /* For debugging. */
    observer_t observer;
    uint32_t pins_read;     /* by any instruction so far */
    uint16_t fetched_bits;  /* the addresses at which straight runs of code have begun, ORed */
    uint64_t asleep_cycles; /* in idle mode or power-down */
    uint32_t frames[256]; /* by SP: the last return address pushed there, and what pushed it */
    int32_t until_pc; /* -1 for none */
    uint8_t breakpoints[8192];
} mcs51_t;

/* Takes zeroed memory. */
void mcs51_init(mcs51_t *m, bool is_8032);
void mcs51_release(mcs51_t *m);

/* Runs to the first instruction boundary at or past cycle `limit`, or to an earlier stop. */
mcs51_stop_t mcs51_run(mcs51_t *m, uint64_t limit);
void mcs51_set_breakpoint(mcs51_t *m, uint16_t address, bool set);

/* Sets the observer's tables. Each may be NULL. */
void mcs51_observe(mcs51_t *m, const uint8_t *watched, uint8_t *coverage, observe_profile_t *profile);
/* A core calls these round each step, and for each operand, while the observer is active. */
void mcs51_observe_step_begin(mcs51_t *m);
void mcs51_observe_access(mcs51_t *m, uint32_t place, uint8_t access, uint8_t value);
void mcs51_observe_step_end(mcs51_t *m);

/* Between runs: writes an SFR as an instruction in the last cycle would have. */
void mcs51_poke_sfr(mcs51_t *m, uint8_t address, uint8_t value);

/* The outside implements these. Calls come in order of time, and each first lets the outside
 * catch up to `cycle`. A read that changes anything counts in `effects`. During a read or write,
 * `state.pc` is just past the MOVX. */
void mcs51_bus_advance(mcs51_t *m, uint64_t cycle);
void mcs51_bus_drive(mcs51_t *m, uint32_t outputs, uint64_t cycle);
uint8_t mcs51_bus_read(mcs51_t *m, uint16_t address, uint64_t cycle);
void mcs51_bus_write(mcs51_t *m, uint16_t address, uint8_t value, uint64_t cycle);
