/* Several boards on one sync line and one backup serial link.
 *
 * A level that one board drives in cycle t is seen by the others in t + 1, so only one outcome is
 * consistent, whatever the order of the boards. It is found a window at a time: each board runs
 * against the others' edges so far, and is put back and run again if those turn out different. */
#pragma once
#include "getc.h"

enum { SITE_MOST_BOARDS = 32 };

typedef struct site_attempts site_attempts_t;

typedef struct {
    getc_t *boards[32];
    unsigned count;
    uint64_t cycles;         /* each board is at its first instruction boundary at or after this */
    uint32_t longest_window; /* 1 is lockstep */

    /* After a run. The masks have a bit for each board. */
    uint8_t stops[32];  /* mcs51_stop_t: MCS51_STOP_LIMIT unless that board ended the run */
    uint32_t stopped;   /* those that did */
    uint32_t logged;    /* those with something in their logs */
    uint32_t heard;     /* those that have sent bytes to a site controller */
    uint32_t on_air;    /* those whose transmitters are up, or have sent bits that are unread */

    /* Bookkeeping. None of it affects a result. */
    uint64_t windows, board_runs;
    uint32_t window, talkers;
    site_attempts_t *attempts;
} site_t;

/* Takes zeroed memory, with `boards` and `count` filled in. Returns false if there is no memory. */
bool site_init(site_t *site);
void site_release(site_t *site);

/* Runs to `limit`, or to the first cycle at which a board has a reason to stop. */
void site_run(site_t *site, uint64_t limit);

/* Schedules `count` bits of low-speed data, from the top of `bits` down, and then a 1. */
bool getc_schedule_low_speed(getc_t *board, uint64_t start, uint32_t bit_cycles, uint32_t bits, unsigned count);
