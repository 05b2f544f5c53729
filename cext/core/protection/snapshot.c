#include "protection/snapshot.h"

/* A member, which is a bool, an int or a word. A list of them ends with a size of 0. */
typedef struct {
    uint16_t offset;
    uint8_t size, kind;
} en_member;

#define MEMBER(type, name, kind) {offsetof(type, name), sizeof(((type *)0)->name), kind}

static const en_member SOLUTION_MEMBERS[] = {
    MEMBER(en_solution, filter.alu.overflow, EN_WORD_FLAG),
    MEMBER(en_solution, filter.underground, EN_WORD_FLAG),
    MEMBER(en_solution, filter.time, EN_WORD_EPOCH),
    MEMBER(en_solution, used, EN_WORD_COUNTER),
    MEMBER(en_solution, rejected, EN_WORD_COUNTER),
    MEMBER(en_solution, noise_scale, EN_WORD_SCALE),
    MEMBER(en_solution, mean_nis, EN_WORD_SCALE),
    MEMBER(en_solution, last_sigmas, EN_WORD_SCALE),
    MEMBER(en_solution, residual, EN_WORD_ANY),
    MEMBER(en_solution, slack, EN_WORD_ANY),
    MEMBER(en_solution, change, EN_WORD_ANY),
    MEMBER(en_solution, masked, EN_WORD_COUNTER),
    MEMBER(en_solution, joined, EN_WORD_FLAG),
    MEMBER(en_solution, broken, EN_WORD_FLAG),
    MEMBER(en_solution, suspect, EN_WORD_FLAG),
    MEMBER(en_solution, detector.sum, EN_WORD_SCALE),
    MEMBER(en_solution, detector.onset, EN_WORD_EPOCH),
    MEMBER(en_solution, detector.last, EN_WORD_EPOCH),
    MEMBER(en_solution, detector.arc_start, EN_WORD_EPOCH),
    MEMBER(en_solution, detector.gap_start, EN_WORD_EPOCH),
    {0, 0, 0},
};

static const en_member NAVIGATOR_MEMBERS[] = {
    MEMBER(en_navigator, refinement.settled, EN_WORD_FLAG),
    MEMBER(en_navigator, refinement.due, EN_WORD_FLAG),
    MEMBER(en_navigator, refinement.passes, EN_WORD_COUNTER),
    MEMBER(en_navigator, refinement.prior_distance, EN_WORD_ANY),
    MEMBER(en_navigator, refinement.inflation[0], EN_WORD_SCALE),
    MEMBER(en_navigator, refinement.credit, EN_WORD_COUNTER),
    MEMBER(en_navigator, refinement.phase, EN_WORD_INDEX),
    MEMBER(en_navigator, refinement.mirrored, EN_WORD_FLAG),
    MEMBER(en_navigator, refinement.floor, EN_WORD_FLOOR),
    MEMBER(en_navigator, refinement.first_scale, EN_WORD_SCALE),
    MEMBER(en_navigator, refinement.reach, EN_WORD_INDEX),
    MEMBER(en_navigator, refinement.strikes, EN_WORD_INDEX),
    MEMBER(en_navigator, refinement.cursor, EN_WORD_INDEX),
    MEMBER(en_navigator, refinement.blind, EN_WORD_INDEX),
    MEMBER(en_navigator, refinement.lockout, EN_WORD_INDEX),
    MEMBER(en_navigator, refinement.attribution.cost, EN_WORD_ANY),
    MEMBER(en_navigator, refined, EN_WORD_EPOCH),
    MEMBER(en_navigator, arc, EN_WORD_ANY),
    MEMBER(en_navigator, run, EN_WORD_INDEX),

    MEMBER(en_navigator, problem.log.size, EN_WORD_INDEX),
    MEMBER(en_navigator, problem.log.stride, EN_WORD_COUNTER),
    MEMBER(en_navigator, problem.log.skipped, EN_WORD_COUNTER),
    MEMBER(en_navigator, problem.log.arc_started, EN_WORD_FLAG),
    MEMBER(en_navigator, problem.events.size, EN_WORD_EVENTS),
    MEMBER(en_navigator, problem.events.trial, EN_WORD_EVENTS),
    MEMBER(en_navigator, problem.events.trial_side, EN_WORD_FLAG),
    {0, 0, 0},
};

#define EACH_RELAY(type, name, kind)                                                               \
    MEMBER(type, name[0], kind), MEMBER(type, name[1], kind), MEMBER(type, name[2], kind)

/* These two come last. A checkpoint of one relay may have zeros for them, which do as well. */
static const en_member TALLY_MEMBERS[] = {
    MEMBER(en_solution, filter.excluded, EN_WORD_RELAYS),
    MEMBER(en_solution, tally.relay, EN_WORD_RELAY),
    MEMBER(en_solution, tally.joined, EN_WORD_RELAYS),
    MEMBER(en_solution, tally.witnessed, EN_WORD_INDEX),
    EACH_RELAY(en_solution, tally.rejections, EN_WORD_INDEX),
    EACH_RELAY(en_solution, tally.last_heard, EN_WORD_EPOCH),
    {0, 0, 0},
};

static const en_member NETWORK_MEMBERS[] = {
    MEMBER(en_navigator, refinement.dropped, EN_WORD_RELAYS),
    MEMBER(en_navigator, refinement.inflation[1], EN_WORD_SCALE),
    MEMBER(en_navigator, refinement.inflation[2], EN_WORD_SCALE),
    MEMBER(en_navigator, relay, EN_WORD_RELAY),
    MEMBER(en_navigator, silence.relays, EN_WORD_RELAYS),
    MEMBER(en_navigator, silence.since, EN_WORD_EPOCH),
    MEMBER(en_navigator, silence.audible, EN_WORD_FLAG),
    EACH_RELAY(en_navigator, silence.unheard, EN_WORD_ANY),
    EACH_RELAY(en_navigator, silence.retry, EN_WORD_ANY),
    {0, 0, 0},
};

static const en_member EVENT_MEMBERS[] = {
    MEMBER(en_impulse, kind, EN_WORD_EVENT_KIND),
    MEMBER(en_impulse, body, EN_WORD_SUSPECT),
    MEMBER(en_impulse, start, EN_WORD_ANY),
    MEMBER(en_impulse, end, EN_WORD_ANY),
    MEMBER(en_impulse, split, EN_WORD_ANY),
    MEMBER(en_impulse, sigma, EN_WORD_ANY),
    {0, 0, 0},
};

/* Runs along a row, one way or the other. Putting without a row flips bits of one word. */
typedef struct {
    const en_navigator *navigator;
    en_word *row;
    int at;
    bool putting;
    uint64_t sum;
    int flipped;
    en_word bits;
} en_tape;

int en_snapshot_parts(const en_navigator *navigator)
{
    return EN_SNAPSHOT_PARTS[navigator->problem.declared - 1];
}

int en_snapshot_words(const en_navigator *navigator)
{
    return en_snapshot_parts(navigator) * EN_PART_WORDS;
}

en_word en_snapshot_clamped(const en_navigator *navigator, en_word word, int kind)
{
    const en_problem *problem = &navigator->problem;
    if (kind == EN_WORD_EPOCH)
        return en_clamp(word, problem->prior.time, problem->prior.time + EN_EPHEMERIS_SPAN_MAX);
    if (kind >= EN_WORD_RELAY)
        return en_clamp(word, kind == EN_WORD_RELAY ? EN_RELAY_BODY : -problem->declared,
                        problem->declared);
    return en_clamp(word, EN_WORD_LIMITS[kind][0], EN_WORD_LIMITS[kind][1]);
}

static void pass_words(en_tape *tape, en_word *words, int count)
{
    uint64_t sum = 0;
    for (int k = 0, at = tape->at; tape->putting && k < count; k++, at++) {
        const en_word word = tape->row ? tape->row[at] : words[k];
        words[k] = en_max(at == tape->flipped ? word ^ tape->bits : word, -EN_WORD_MAX);
    }
    if (tape->row && !tape->putting)
        en_copy(&tape->row[tape->at], words, count);
    for (int k = 0; k < count; k++)
        sum += (uint64_t)words[k];
    tape->sum += sum;
    tape->at += count;
}

static void pass_members(en_tape *tape, void *owner, const en_member *member)
{
    for (; member->size; member++) {
        void *at = (uint8_t *)owner + member->offset;
        const bool flag = member->size == sizeof(bool), whole = member->size == sizeof(en_word);
        en_word word = flag ? *(uint8_t *)at : whole ? *(en_word *)at : *(int *)at;
        pass_words(tape, &word, 1);
        if (!tape->putting)
            continue;
        word = en_snapshot_clamped(tape->navigator, word, member->kind);
        if (flag)
            *(bool *)at = word;
        else if (whole)
            *(en_word *)at = word;
        else
            *(int *)at = (int)word;
    }
}

static void pass_filter(en_tape *tape, en_filter *filter, bool smoothing)
{
    const en_state_layout *layout = en_filter_layout(filter);
    pass_words(tape, filter->reference, layout->states);
    pass_words(tape, filter->error, layout->rows);
    pass_words(tape, filter->determined, layout->relays);
    for (int body = 0; body <= layout->relays; body++) {
        en_batch *batch = &filter->covariance.batches[body];
        for (int j = 0; j < EN_CRAFT_STATES; j++)
            pass_words(tape, batch->transition[j], EN_CRAFT_STATES);
        pass_words(tape, &batch->white, 1);
        pass_words(tape, batch->along, 3);
        pass_words(tape, &batch->age, 1);
        pass_words(tape, &batch->span, 1);
    }
    pass_words(tape, filter->covariance.factor,
               layout->row_starts[smoothing ? layout->rows : layout->states]);
}

static uint64_t pass_all(en_navigator *navigator, en_spin *spin, en_word *row, bool putting,
                         int flipped, en_word bits)
{
    en_tape tape = {navigator, row, 0, putting, 0, flipped, bits};
    en_refinement *refinement = &navigator->refinement;
    en_impulse *events = navigator->problem.events.table;
    pass_filter(&tape, &navigator->live.filter, false);
    pass_filter(&tape, &refinement->solution.filter, true);
    pass_words(&tape, refinement->start, en_filter_layout(&navigator->live.filter)->oscillator);
    for (int k = 0; k < EN_EVENT_CAPACITY; k++)
        pass_words(&tape, events[k].delta_v, 3);
    pass_members(&tape, &navigator->live, SOLUTION_MEMBERS);
    pass_members(&tape, &refinement->solution, SOLUTION_MEMBERS);
    pass_members(&tape, navigator, NAVIGATOR_MEMBERS);
    for (int k = 0; k < EN_EVENT_CAPACITY; k++)
        pass_members(&tape, &events[k], EVENT_MEMBERS);
    pass_words(&tape, &spin->twist, 1);
    pass_members(&tape, &navigator->live, TALLY_MEMBERS);
    pass_members(&tape, &refinement->solution, TALLY_MEMBERS);
    pass_members(&tape, navigator, NETWORK_MEMBERS);
    if (row && !putting)
        en_clear(&row[tape.at], en_snapshot_words(navigator) - tape.at);
    return tape.sum;
}

uint64_t en_snapshot_take(en_navigator *navigator, en_spin *spin, en_word *row)
{
    return pass_all(navigator, spin, row, false, 0, 0);
}

void en_snapshot_put(en_navigator *navigator, en_spin *spin, en_word *row)
{
    pass_all(navigator, spin, row, true, 0, 0);
}

void en_snapshot_flip(en_navigator *navigator, en_spin *spin, int word, en_word bits)
{
    pass_all(navigator, spin, NULL, true, word, bits);
}
