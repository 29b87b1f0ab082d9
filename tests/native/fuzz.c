/* Runs arbitrary code and inputs on two machines, one with every shortcut and one with none, and
 * aborts if they differ. It is meant for the sanitizers; test_sanitizers.py builds it.
 *
 * `fuzz FIRST COUNT` runs that many seeds. With -DLIBFUZZER it is a libFuzzer target instead. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "hw/getc.h"

/* A getc_wiring_t, written out by test_sanitizers.py. */
extern const unsigned char fuzz_wiring[];

enum { SPACE = 0x10000, SCRIPT_BYTES = 256, LONGEST_INPUT = SCRIPT_BYTES + 4096 };
enum { AS_8032 = 1, ON_BOARD = 2, TRACED = 4, COVERED = 8, PROFILED = 16, WATCHED = 32 };

/* Separate allocations, so that the sanitizer sees a step past the end of any. */
typedef struct {
    rig_t *rig;
    getc_t *board; /* NULL for a bare machine */
    uint8_t *xram, *coverage, *watched;
    observe_profile_t *profile;
} machine_t;

static uint64_t cycles_run;

static void *allocate(size_t size)
{
    void *memory = calloc(1, size);
    if (!memory) abort();
    return memory;
}

static machine_t build(const uint8_t *code, unsigned options, bool has_shortcuts)
{
    machine_t machine = {0};
    if (options & ON_BOARD) {
        getc_wiring_t wiring;
        memcpy(&wiring, fuzz_wiring, sizeof wiring);
        machine.board = allocate(sizeof *machine.board);
        machine.rig = &machine.board->rig;
        getc_init(machine.board, code, &wiring, options & AS_8032);
    } else {
        machine.rig = allocate(sizeof *machine.rig);
        machine.xram = allocate(SPACE);
        rig_init(machine.rig, options & AS_8032, code, machine.xram, SPACE);
    }
    rig_t *rig = machine.rig;
    rig->cpu.skip_idle = rig->cpu.predecode = has_shortcuts;
    for (int i = 0; i < RIG_TERMINALS; i++) rig->state.terminals[i].bit_time = (uint64_t)(3 + 13 * i) << TERMINAL_FRACTION_BITS;
    for (int i = RIG_QUEUE_HEARD; i < RIG_QUEUE_BOARD; i++) rig->queues[i].limit = 16;
    if (!has_shortcuts) return machine;

    if (options & TRACED) memset(rig->traced, 0xFF, sizeof rig->traced);
    if (options & COVERED) machine.coverage = allocate(SPACE);
    /* These two rule out the shortcuts, so they are kept rare. */
    if (options & COVERED && options & PROFILED) machine.profile = allocate(sizeof *machine.profile);
    if (machine.profile && options & WATCHED) machine.watched = memset(allocate(OBSERVE_PLACES), 0xFF, OBSERVE_PLACES);
    mcs51_observe(&rig->cpu, machine.watched, machine.coverage, machine.profile);
    return machine;
}

static void release(machine_t machine)
{
    rig_release(machine.rig);
    free(machine.rig);
    free(machine.xram);
    free(machine.coverage);
    free(machine.watched);
    free(machine.profile);
}

static void run_to(rig_t *rig, uint64_t limit)
{
    while (rig->cpu.state.cycles < limit) {
        mcs51_stop_t reason = rig_run(rig, limit);
        rig->log.head = rig->log.tail = 0;
        if (reason == MCS51_STOP_UNTIL_PC) rig->cpu.until_pc = -1;
        if (reason == MCS51_STOP_ILLEGAL) rig->cpu.state.pc++;
    }
}

/* One of the things that an owner may do between runs. */
static void act(machine_t machine, const uint8_t command[4])
{
    rig_t *rig = machine.rig;
    uint64_t now = rig->cpu.state.cycles;
    unsigned x = command[1], y = command[2], z = command[3];
    uint16_t nearby = (uint16_t)(rig->cpu.state.pc + (int8_t)x), character = (uint16_t)y;
    switch (command[0] % 16) {
    case 0: case 1: {
        unsigned input = machine.board ? x % RIG_INPUTS : RIG_INPUT_PINS_HELD_LOW;
        uint32_t mask = 1u << y % (input == GETC_INPUT_SWITCHES ? 24 : 32);
        rig_schedule(rig, now + z, input, mask, mask);
        rig_schedule(rig, now + z + x, input, mask, 0);
        break;
    }
    case 2:
        queue_push(&rig->queues[RIG_QUEUE_TO_SEND + x % rig->terminal_count], &character, sizeof character);
        terminal_start(&rig->state.terminals[x % rig->terminal_count], now + 1);
        break;
    case 3:
        for (int bit = 0; machine.board && bit < 16; bit++) {
            uint8_t level = (y << 8 | z) >> bit & 1;
            queue_push(&rig->queues[GETC_QUEUE_TO_RECEIVE + x % 2], &level, 1);
        }
        break;
    case 4: case 5: mcs51_poke_sfr(&rig->cpu, (uint8_t)(x | 0x80), (uint8_t)y); break;
    case 6: case 7: {
        static const uint16_t devices[] = {0xA080, 0xA081, 0xA082, 0xA100, 0xA101, 0xA1E7, 0xA800, 0xB000, 0xB800};
        mcs51_bus_write(&rig->cpu, devices[x % (sizeof devices / sizeof *devices)], (uint8_t)y, now);
        break;
    }
    case 8: mcs51_set_breakpoint(&rig->cpu, nearby, y & 1); break;
    case 9: rig->cpu.until_pc = nearby; break;
    case 10: rig->cpu.state.pc = (uint16_t)(x << 8 | y); break;
    default: run_to(rig, now + 1 + ((x << 8 | y) >> (4 + z % 12))); break;
    }
    rig_settle(rig, rig->cpu.state.cycles);
}

static bool are_alike(const mcs51_t *one, const mcs51_t *other)
{
    const mcs51_state_t *a = &one->state, *b = &other->state;
    return a->cycles == b->cycles && a->pc == b->pc && a->in_service == b->in_service && a->entering == b->entering &&
           !memcmp(a->cell, b->cell, MCS51_CELLS_KEPT) && one->wires.outside == other->wires.outside &&
           !memcmp(one->xram, other->xram, one->xram_size);
}

/* The input is a byte of options, a script of commands, and code that repeats through the address space. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size <= SCRIPT_BYTES) return 0;
    uint8_t *code = allocate(SPACE);
    size_t code_bytes = size - SCRIPT_BYTES;
    for (size_t at = 0; at < SPACE; at += code_bytes) {
        memcpy(code + at, data + SCRIPT_BYTES, code_bytes < SPACE - at ? code_bytes : SPACE - at);
    }
    machine_t quick = build(code, data[0], true), plain = build(code, data[0], false);
    for (size_t at = 4; at < SCRIPT_BYTES; at += 4) {
        act(quick, data + at);
        act(plain, data + at);
        if (are_alike(&quick.rig->cpu, &plain.rig->cpu)) continue;
        fprintf(stderr, "the shortcuts changed the result at command %zu\n", at / 4);
        abort();
    }
    cycles_run += plain.rig->cpu.state.cycles;
    release(quick);
    release(plain);
    free(code);
    return 0;
}

#ifndef LIBFUZZER
/* Knuth's MMIX generator, of which only the top bits are any good. */
static unsigned next_byte(uint64_t *state) { return (*state = *state * 6364136223846793005u + 1442695040888963407u) >> 56; }

int main(int argc, char **argv)
{
    if (argc != 3) {
        fprintf(stderr, "usage: %s FIRST_SEED COUNT\n", argv[0]);
        return 2;
    }
    unsigned long first = strtoul(argv[1], NULL, 0), count = strtoul(argv[2], NULL, 0);
    for (unsigned long seed = first; seed < first + count; seed++) {
        static uint8_t input[LONGEST_INPUT];
        uint64_t state = seed * 0x9E3779B97F4A7C15u;
        for (size_t i = 0; i < sizeof input; i++) input[i] = (uint8_t)next_byte(&state);
        fprintf(stderr, "seed %lu\n", seed);
        LLVMFuzzerTestOneInput(input, SCRIPT_BYTES + (4096 >> next_byte(&state) % 10) - next_byte(&state) % 4);
    }
    printf("%llu cycles\n", (unsigned long long)cycles_run);
    return 0;
}
#endif
