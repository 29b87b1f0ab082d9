#include "site.h"

#include <stdlib.h>
#include <string.h>

#include "board.h"
#include "checkpoint.h"

/* A board ends a window up to this many cycles late, and needs the others' edges until then. */
enum { OVERSHOOT = 3 };
enum { DEFAULT_WINDOW = 3456 };

/* One board's latest try at the window. */
typedef struct {
    checkpoint_t start, end;
    queue_t feeds[GETC_LINES];
    uint64_t stop_cycle; /* NEVER if it met no reason to stop */
    mcs51_stop_t stop;
} attempt_t;

struct site_attempts {
    queue_t merged[GETC_LINES]; /* of board_edge_t, in order of time */
    bool is_merged[GETC_LINES];
    queue_t earlier_edges;
    attempt_t of[];
};

typedef struct {
    uint64_t edge;
    unsigned board;
} board_edge_t;

static inline size_t edge_count(const queue_t *edges) { return (edges->tail - edges->head) / sizeof(uint64_t); }
static inline uint64_t *edges_in(const queue_t *edges) { return edges->data ? (void *)(edges->data + edges->head) : NULL; }

bool site_init(site_t *site)
{
    site->window = site->longest_window = DEFAULT_WINDOW;
    for (unsigned i = 0; i < site->count; i++) site->boards[i]->is_in_site = true;
    site->attempts = calloc(1, sizeof *site->attempts + site->count * sizeof(attempt_t));
    return site->attempts;
}

void site_release(site_t *site)
{
    site_attempts_t *attempts = site->attempts;
    if (!attempts) return;
    for (unsigned line = 0; line < GETC_LINES; line++) {
        queue_release(&attempts->merged[line]);
        for (unsigned i = 0; i < site->count; i++) {
            queue_release(&attempts->of[i].feeds[line]);
            queue_release(&site->boards[i]->lines[line].driven);
            site->boards[i]->is_in_site = false;
        }
    }
    queue_release(&attempts->earlier_edges);
    free(attempts);
    site->attempts = NULL;
}

/* ---- what each board receives ---- */

static void merge(site_t *site, unsigned line)
{
    queue_t *merged = &site->attempts->merged[line];
    merged->head = merged->tail = 0;
    for (unsigned i = 0; i < site->count; i++) {
        const queue_t *driven = &site->boards[i]->lines[line].driven;
        for (size_t n = 0; n < edge_count(driven); n++) {
            board_edge_t entry = {edges_in(driven)[n], i};
            if (!queue_push(merged, &entry, sizeof entry)) continue;
            board_edge_t *first = (void *)merged->data, *place = (void *)(merged->data + merged->tail);
            for (place--; place > first && edge_cycle(place[-1].edge) > edge_cycle(entry.edge); place--) place[0] = place[-1];
            *place = entry;
        }
    }
    site->attempts->is_merged[line] = true;
}

/* Gives board `me` the line as the others drive it: its level to begin with, then each change. */
static void feed(site_t *site, unsigned me, unsigned line, uint32_t low_at_start)
{
    if (!site->attempts->is_merged[line]) merge(site, line);
    const queue_t *merged = &site->attempts->merged[line];
    const board_edge_t *entries = (const void *)merged->data;
    size_t count = merged->tail / sizeof *entries;
    queue_t *edges = &site->attempts->of[me].feeds[line];
    uint32_t low = low_at_start, others = ~(1u << me);
    uint64_t edge = make_edge(0, low & others);
    edges->head = edges->tail = 0;
    queue_push(edges, &edge, sizeof edge);
    for (size_t n = 0; n < count; n++) {
        uint64_t cycle = edge_cycle(entries[n].edge);
        low = (low & ~(1u << entries[n].board)) | (uint32_t)edge_is_low(entries[n].edge) << entries[n].board;
        bool is_last_of_cycle = n + 1 == count || edge_cycle(entries[n + 1].edge) != cycle;
        if (!is_last_of_cycle || edge_is_low(edge) == ((low & others) != 0)) continue;
        edge = make_edge(cycle, low & others);
        queue_push(edges, &edge, sizeof edge);
    }
    site->boards[me]->lines[line].feed = edges_in(edges);
    site->boards[me]->lines[line].feed_left = edge_count(edges);
}

/* Who held the line low before the first of the edges that are kept. */
static uint32_t low_before_edges(const site_t *site, unsigned line)
{
    uint32_t low = 0;
    for (unsigned i = 0; i < site->count; i++) {
        const getc_line_t *its = &site->boards[i]->lines[line];
        low |= (uint32_t)(edge_count(&its->driven) ? !edge_is_low(edges_in(&its->driven)[0]) : its->is_driving) << i;
    }
    return low;
}

/* ---- one window ---- */

/* Runs past any reason to stop, and notes the first: it counts only if this attempt stands. */
static void run_past_stops(getc_t *board, uint64_t limit, attempt_t *attempt)
{
    mcs51_t *cpu = &board->rig.cpu;
    int32_t until_pc = cpu->until_pc;
    for (mcs51_stop_t stop; (stop = rig_run(&board->rig, limit)) != MCS51_STOP_LIMIT;) {
        if (stop != MCS51_STOP_YIELD && attempt && attempt->stop_cycle == NEVER) {
            attempt->stop_cycle = cpu->state.cycles;
            attempt->stop = stop;
        }
        if (stop == MCS51_STOP_UNTIL_PC) cpu->until_pc = -1;
        if (stop == MCS51_STOP_ILLEGAL || cpu->state.cycles >= limit) break;
    }
    cpu->until_pc = until_pc;
}

static void rewind_board(site_t *site, unsigned i, const uint32_t *low_at_start)
{
    getc_t *board = site->boards[i];
    const checkpoint_t *start = &site->attempts->of[i].start;
    for (unsigned line = 0; line < GETC_LINES; line++) {
        feed(site, i, line, low_at_start[line]);
        board->lines[line].driven.tail = board->lines[line].driven.head + start->driven_lengths[line];
        board->lines[line].was_sensed = false;
    }
}

/* Runs board `i` through the window. Returns a bit for each line on which it now drives other edges. */
static unsigned attempt_window(site_t *site, unsigned i, uint64_t end, const uint32_t *low_at_start, bool is_again)
{
    getc_t *board = site->boards[i];
    attempt_t *attempt = &site->attempts->of[i];
    queue_t *earlier_edges = &site->attempts->earlier_edges;
    size_t earlier_counts[GETC_LINES];
    earlier_edges->head = earlier_edges->tail = 0;
    for (unsigned line = 0; line < GETC_LINES; line++) {
        earlier_counts[line] = edge_count(&board->lines[line].driven);
        queue_push(earlier_edges, edges_in(&board->lines[line].driven), earlier_counts[line] * sizeof(uint64_t));
    }
    if (is_again) checkpoint_restore(&attempt->start, board);
    rewind_board(site, i, low_at_start);
    attempt->stop_cycle = NEVER;
    run_past_stops(board, end, attempt);
    checkpoint_take(&attempt->end, board);
    run_past_stops(board, end + OVERSHOOT, NULL);
    site->board_runs++;

    unsigned changed = 0;
    size_t offset = 0;
    for (unsigned line = 0; line < GETC_LINES; offset += earlier_counts[line++]) {
        queue_t *driven = &board->lines[line].driven;
        size_t count = edge_count(driven);
        while (count && edge_cycle(edges_in(driven)[count - 1]) > end + OVERSHOOT) count--;
        driven->tail = driven->head + count * sizeof(uint64_t);
        if (count == earlier_counts[line] &&
            (!count || !memcmp(edges_in(driven), edges_in(earlier_edges) + offset, count * sizeof(uint64_t)))) continue;
        changed |= 1u << line;
        site->attempts->is_merged[line] = false;
    }
    return changed;
}

static unsigned lowest_bit(uint32_t bits)
{
    unsigned number = 0;
    while (!(bits >> number & 1)) number++;
    return number;
}

/* Tries boards until none has run against edges that have changed since. Those that drive go first. */
static void agree(site_t *site, uint64_t end, const uint32_t *low_at_start, uint32_t has_run)
{
    uint32_t waiting = UINT32_MAX >> (32 - site->count), talkers = site->talkers;
    site->talkers = 0;
    while (waiting) {
        unsigned i = lowest_bit(waiting & talkers ? waiting & talkers : waiting);
        unsigned changed = attempt_window(site, i, end, low_at_start, has_run >> i & 1);
        has_run |= 1u << i;
        for (unsigned other = 0; changed && other < site->count; other++) {
            for (unsigned line = 0; line < GETC_LINES; line++) {
                if (changed >> line & 1 && site->boards[other]->lines[line].was_sensed) waiting |= 1u << other;
            }
        }
        waiting &= ~(1u << i);
        talkers |= site->talkers |= (uint32_t)(changed != 0) << i;
    }
}

/* Coverage and the profile must not see attempts that fail, so they get a run of their own. */
static void run_observed(site_t *site, unsigned i, uint64_t end, const uint32_t *low_at_start, const observer_t *observer)
{
    getc_t *board = site->boards[i];
    mcs51_t *cpu = &board->rig.cpu;
    bool predecode = cpu->predecode;
    checkpoint_restore(&site->attempts->of[i].start, board);
    rewind_board(site, i, low_at_start);
    cpu->observer = *observer;
    cpu->predecode = false;
    run_past_stops(board, end, NULL);
    cpu->predecode = predecode;
}

static void commit(site_t *site, uint64_t end, const uint32_t *low_at_start, const observer_t *observers)
{
    for (unsigned line = 0; line < GETC_LINES; line++) {
        if (!site->attempts->is_merged[line]) merge(site, line);
    }
    for (unsigned i = 0; i < site->count; i++) {
        getc_t *board = site->boards[i];
        const attempt_t *attempt = &site->attempts->of[i];
        if (observers[i].coverage || observers[i].profile) run_observed(site, i, end, low_at_start, &observers[i]);
        else checkpoint_restore(&attempt->end, board);
        for (unsigned line = 0; line < GETC_LINES; line++) {
            /* Edges after the window's end are kept for the boards that have not reached them. */
            queue_t *driven = &board->lines[line].driven;
            driven->tail = driven->head + attempt->end.driven_lengths[line];
            while (edge_count(driven) && edge_cycle(edges_in(driven)[0]) <= end) driven->head += sizeof(uint64_t);
            feed(site, i, line, low_at_start[line]); /* a line that it did not sense may have changed */
        }
        rig_settle(&board->rig, board->rig.cpu.state.cycles);
        for (unsigned line = 0; line < GETC_LINES; line++) board->lines[line].feed_left = 0;
        bool stops_here = attempt->stop_cycle == board->rig.cpu.state.cycles;
        site->stops[i] = (uint8_t)(stops_here ? attempt->stop : MCS51_STOP_LIMIT);
        site->stopped |= (uint32_t)stops_here << i;
    }
    site->cycles = end;
}

static void run_window(site_t *site, uint64_t end)
{
    attempt_t *attempts = site->attempts->of;
    observer_t observers[SITE_MOST_BOARDS];
    uint32_t low_at_start[GETC_LINES];
    for (unsigned line = 0; line < GETC_LINES; line++) {
        low_at_start[line] = low_before_edges(site, line);
        site->attempts->is_merged[line] = false;
    }
    for (unsigned i = 0; i < site->count; i++) {
        observer_t *observer = &site->boards[i]->rig.cpu.observer;
        observers[i] = *observer;
        observer->coverage = NULL;
        observer->profile = NULL;
        checkpoint_take(&attempts[i].start, site->boards[i]);
    }
    agree(site, end, low_at_start, 0);

    unsigned first = 0;
    for (unsigned i = 1; i < site->count; i++) {
        if (attempts[i].stop_cycle < attempts[first].stop_cycle) first = i;
    }
    if (attempts[first].stop_cycle < end) {
        /* Go again, only as far as that stop. Opcode A5 is not reported at a limit, so keep the reason. */
        mcs51_stop_t stop = attempts[first].stop;
        uint64_t stop_cycle = attempts[first].stop_cycle;
        agree(site, end = later(stop_cycle, site->cycles), low_at_start, UINT32_MAX);
        attempts[first].stop = stop;
        attempts[first].stop_cycle = stop_cycle;
    }
    commit(site, end, low_at_start, observers);
    site->windows++;
}

/* ---- the run ---- */

static void report(site_t *site)
{
    site->logged = site->heard = site->on_air = 0;
    for (unsigned i = 0; i < site->count; i++) {
        const getc_t *board = site->boards[i];
        const queue_t *queues = board->rig.queues;
        const queue_t *master = &queues[RIG_QUEUE_HEARD + GETC_TERMINAL_MASTER], *backup = &queues[RIG_QUEUE_HEARD + GETC_TERMINAL_BACKUP];
        const queue_t *sent = &queues[GETC_QUEUE_SENT + GETC_MODEM_RF];
        bool has_sent = sent->head != sent->tail || board->state.links[GETC_MODEM_RF].partial_bits;
        site->logged |= (uint32_t)(board->rig.log.head != board->rig.log.tail) << i;
        site->heard |= (uint32_t)(master->head != master->tail || backup->head != backup->tail) << i;
        site->on_air |= (uint32_t)(has_sent || wire_levels(board) & GETC_WIRE_TRANSMITTER_UP) << i;
    }
}

void site_run(site_t *site, uint64_t limit)
{
    /* What a full queue has dropped cannot be put back, so none is full until the end. */
    size_t limits[SITE_MOST_BOARDS][RIG_QUEUES];
    for (unsigned i = 0; i < site->count; i++) {
        for (unsigned n = 0; n < RIG_QUEUES; n++) {
            limits[i][n] = site->boards[i]->rig.queues[n].limit;
            site->boards[i]->rig.queues[n].limit = 0;
        }
        site->stops[i] = MCS51_STOP_LIMIT;
    }
    for (site->stopped = 0; site->cycles < limit && !site->stopped;) {
        uint64_t runs = site->board_runs;
        site->window = (uint32_t)later(earlier(site->window, site->longest_window), 1);
        run_window(site, earlier(limit, site->cycles + site->window));
        /* Boards that keep answering each other need many attempts, and short windows waste less. */
        site->window = site->board_runs - runs > 4 * site->count ? site->window / 2 : site->window * 2;
    }
    for (unsigned i = 0; i < site->count; i++) {
        for (unsigned n = 0; n < RIG_QUEUES; n++) queue_set_limit(&site->boards[i]->rig.queues[n], limits[i][n]);
    }
    report(site);
}

bool getc_schedule_low_speed(getc_t *board, uint64_t start, uint32_t bit_cycles, uint32_t bits, unsigned count)
{
    bool level = true;
    for (unsigned n = 0; n <= count && count <= 32; n++) {
        bool next = n == count || bits >> (count - 1 - n) & 1;
        if (next == level) continue;
        level = next;
        uint64_t cycle = start + (uint64_t)n * bit_cycles;
        if (!rig_schedule(&board->rig, cycle, GETC_INPUT_CONTROLS, GETC_CONTROL_LSD_LOW, level ? 0 : UINT32_MAX)) return false;
    }
    return true;
}
