#include "protection/snapshot.h"

/* A member, which is a bool, an int or a word. A list of them ends with a size of 0. */
typedef struct {
    uint16_t offset;
    uint8_t size, kind;
} en_member;

#define MEMBER(type, name, kind) {offsetof(type, name), sizeof(((type *)0)->name), kind}

static const en_member SOLUTION_MEMBERS[] = {
    MEMBER(en_solution, filter.alu.overflow, EN_FLAG),
    MEMBER(en_solution, filter.underground, EN_FLAG),
    MEMBER(en_solution, filter.time, EN_EPOCH),
    MEMBER(en_solution, used, EN_COUNTER),
    MEMBER(en_solution, rejected, EN_COUNTER),
    MEMBER(en_solution, noise_scale, EN_SCALE),
    MEMBER(en_solution, mean_nis, EN_SCALE),
    MEMBER(en_solution, last_sigmas, EN_SCALE),
    MEMBER(en_solution, residual, EN_ANY),
    MEMBER(en_solution, slack, EN_ANY),
    MEMBER(en_solution, change, EN_ANY),
    {0, 0, 0},
};

static const en_member NAVIGATOR_MEMBERS[] = {
    MEMBER(en_navigator, refinement.settled, EN_FLAG),
    MEMBER(en_navigator, refinement.passes, EN_COUNTER),
    MEMBER(en_navigator, refinement.credit, EN_COUNTER),
    MEMBER(en_navigator, refinement.phase, EN_INDEX),
    MEMBER(en_navigator, refinement.mirrored, EN_FLAG),
    MEMBER(en_navigator, refinement.floor, EN_FLOOR),
    MEMBER(en_navigator, refinement.first_scale, EN_SCALE),
    MEMBER(en_navigator, refinement.reach, EN_INDEX),
    MEMBER(en_navigator, refinement.strikes, EN_INDEX),
    MEMBER(en_navigator, refinement.cursor, EN_INDEX),
    MEMBER(en_navigator, refinement.blind, EN_INDEX),
    MEMBER(en_navigator, refinement.lockout, EN_INDEX),
    MEMBER(en_navigator, refined, EN_EPOCH),
    MEMBER(en_navigator, arc, EN_ANY),
    MEMBER(en_navigator, problem.log.size, EN_INDEX),
    MEMBER(en_navigator, problem.log.stride, EN_COUNTER),
    MEMBER(en_navigator, problem.log.skipped, EN_COUNTER),
    MEMBER(en_navigator, problem.log.arc_started, EN_FLAG),
    MEMBER(en_navigator, problem.burn_count, EN_BURNS),
    {0, 0, 0},
};

/* Runs along a row, one way or the other. */
typedef struct {
    en_word *row;
    int at;
    bool putting;
    uint64_t sum;
    en_nanos epochs[2];
} en_tape;

static void pass_words(en_tape *tape, en_word *words, int count)
{
    for (int k = 0; k < count; k++, tape->at++) {
        if (tape->putting)
            words[k] = en_max(tape->row[tape->at], -EN_WORD_MAX);
        else if (tape->row)
            tape->row[tape->at] = words[k];
        tape->sum += (uint64_t)words[k];
    }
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
        const en_word *limits =
            member->kind == EN_EPOCH ? tape->epochs : EN_KIND_LIMITS[member->kind];
        word = en_clamp(word, limits[0], limits[1]);
        if (flag)
            *(bool *)at = word;
        else if (whole)
            *(en_word *)at = word;
        else
            *(int *)at = (int)word;
    }
}

static uint64_t pass_all(en_navigator *navigator, en_spin *spin, en_word *row, bool putting)
{
    en_problem *problem = &navigator->problem;
    en_tape tape = {
        row, 0, putting, 0, {problem->prior.time, en_ephemeris_end(&problem->ephemeris)}};
    en_solution *solutions[2] = {&navigator->live, &navigator->refinement.solution};
    for (int k = 0; k < 2; k++) {
        en_filter *filter = &solutions[k]->filter;
        pass_words(&tape, filter->reference, EN_STATE_OSCILLATOR);
        pass_words(&tape, filter->error, EN_STATE_OSCILLATOR);
        pass_words(&tape, filter->clock, 3);
        for (int i = 0; i < EN_STATES; i++)
            pass_words(&tape, filter->factor[i], i + 1);
    }
    for (int k = 0; k < EN_BURN_CAPACITY; k++)
        pass_words(&tape, problem->burns[k], EN_BURN_WORDS);
    for (int k = 0; k < 2; k++)
        pass_members(&tape, solutions[k], SOLUTION_MEMBERS);
    pass_members(&tape, navigator, NAVIGATOR_MEMBERS);
    pass_words(&tape, &spin->twist, 1);
    if (row && !putting)
        en_clear(&row[tape.at], EN_SNAPSHOT_WORDS - tape.at);
    return tape.sum;
}

uint64_t en_snapshot_take(en_navigator *navigator, en_spin *spin, en_word *row)
{
    return pass_all(navigator, spin, row, false);
}

void en_snapshot_put(en_navigator *navigator, en_spin *spin, en_word row[EN_SNAPSHOT_WORDS])
{
    pass_all(navigator, spin, row, true);
}
