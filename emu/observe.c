#include "decode.h"

/* Instructions use these without naming them. Such a use counts as a write if it changes them. */
static const unsigned implied[] = {ACC, B, SP, PSW};

static uint8_t value_of(const mcs51_t *m, unsigned cell)
{
    return cell == PSW ? with_parity(m->state.cell[PSW], m->state.cell[ACC]) : m->state.cell[cell];
}

void mcs51_observe(mcs51_t *m, const uint8_t *watched, uint8_t *coverage, observe_profile_t *profile)
{
    observer_t *observer = &m->observer;
    if (coverage != observer->coverage) decoded_forget(m);
    observer->watched = watched;
    observer->coverage = coverage;
    observer->profile = profile;
    observer->active = watched || coverage || profile;
}

void mcs51_observe_access(mcs51_t *m, uint32_t place, uint8_t access, uint8_t value)
{
    observer_t *observer = &m->observer;
    if (!observer->watched || place >= OBSERVE_PLACES || !(observer->watched[place] & access)) return;
    unsigned i = 0;
    while (i < observer->hit_count && (observer->hits[i].place != place || observer->hits[i].access != access)) i++;
    if (i == sizeof observer->hits / sizeof *observer->hits) return;
    observer->hits[i] = (observe_hit_t){place, access, value};
    if (i == observer->hit_count) observer->hit_count++;
    m->wires.stop = true;
}

void mcs51_observe_step_begin(mcs51_t *m)
{
    observer_t *observer = &m->observer;
    observer->start = m->state.cycles;
    observer->pc = m->state.pc;
    observer->is_entry = m->state.entering;
    observer->is_asleep = !m->state.entering && is_asleep(m);
    observer->interrupt_enable = m->state.cell[IE];
    for (unsigned i = 0; observer->watched && i < 4; i++) observer->registers[i] = value_of(m, implied[i]);
}

static void cover(mcs51_t *m, uint16_t pc)
{
    unsigned length = mcs51_opcode_length[m->code[pc]];
    bool went_on = m->state.pc == (uint16_t)(pc + length);
    m->observer.coverage[pc] |= OBSERVE_EXECUTED | (went_on ? OBSERVE_NOT_TAKEN : OBSERVE_TAKEN);
}

static void extend(observe_span_t *span, bool begins, bool holds, uint64_t from, uint64_t now, uint16_t pc)
{
    if (!span->since && begins) {
        span->since = from + 1;
        span->pc = pc;
    }
    if (span->since && now - (span->since - 1) > span->longest) {
        span->longest = now - (span->since - 1);
        span->longest_since = span->since - 1;
        span->longest_pc = span->pc;
    }
    if (!holds) span->since = 0;
}

static void add_to_profile(mcs51_t *m)
{
    const observer_t *step = &m->observer;
    const mcs51_state_t *state = &m->state;
    observe_profile_t *profile = step->profile;
    uint16_t pc = step->is_entry ? state->pc : step->pc;
    uint8_t opcode = m->code[step->pc];
    if (profile->last_cycle != step->start) profile->interrupts_off.since = profile->in_handler.since = 0; /* a reset */
    profile->last_cycle = state->cycles;

    *(step->is_asleep ? &profile->asleep_cycles : &profile->cycles[pc]) += state->cycles - step->start;
    if (step->is_entry || (!step->is_asleep && (opcode == 0x12 || (opcode & 0x1F) == 0x11))) profile->calls[state->pc]++;
    if (state->cell[SP] > profile->highest_sp) {
        profile->highest_sp = state->cell[SP];
        profile->highest_sp_pc = pc;
    }
    bool is_off = !(state->cell[IE] & IE_EA);
    extend(&profile->interrupts_off, is_off && step->interrupt_enable & IE_EA, is_off, state->cycles, state->cycles, pc);
    extend(&profile->in_handler, step->is_entry, state->in_service, step->start, state->cycles, pc);
}

void mcs51_observe_step_end(mcs51_t *m)
{
    const observer_t *observer = &m->observer;
    for (unsigned i = 0; observer->watched && i < 4; i++) {
        uint8_t value = value_of(m, implied[i]);
        if (value != observer->registers[i]) mcs51_observe_access(m, implied[i], OBSERVE_WRITE, value);
    }
    if (observer->coverage && !observer->is_entry && !observer->is_asleep) cover(m, observer->pc);
    if (observer->profile) add_to_profile(m);
}
