/* Watchpoints, coverage and the profile. The owner supplies their tables; none affects a result. */
#pragma once
#include <stdbool.h>
#include <stdint.h>

/* A place is a cell number, or OBSERVE_XRAM plus an external address. */
enum { OBSERVE_XRAM = 384, OBSERVE_PLACES = 65920 };
enum { OBSERVE_READ = 1, OBSERVE_WRITE = 2 };
enum { OBSERVE_EXECUTED = 1, OBSERVE_TAKEN = 2, OBSERVE_NOT_TAKEN = 4 };

typedef struct {
    uint32_t place;
    uint8_t access, value;
} observe_hit_t;

/* The longest stretch for which something held. */
typedef struct {
    uint64_t since; /* 1 + the cycle at which the present one began, or 0 */
    uint64_t longest, longest_since;
    uint16_t pc, longest_pc;
} observe_span_t;

typedef struct {
    uint64_t cycles[65536]; /* by address; an interrupt's entry counts at its vector */
    uint32_t calls[65536];
    uint64_t asleep_cycles, last_cycle;
    observe_span_t interrupts_off, in_handler;
    uint16_t highest_sp_pc;
    uint8_t highest_sp;
} observe_profile_t;

typedef struct {
    bool active;                /* whether any table is set */
    const uint8_t *watched;     /* by place: the accesses that stop a run */
    uint8_t *coverage;          /* by address */
    observe_profile_t *profile;

    /* The step being taken, or the last one. */
    uint64_t start;
    uint16_t pc;
    bool is_entry, is_asleep;
    uint8_t registers[4], interrupt_enable;
    uint8_t hit_count;
    observe_hit_t hits[12];
} observer_t;
