#include "listening/choice.h"

#include "kalman/prediction.h"
#include "listening/foresight.h"

/* 0 or less if there is nothing to foresee.
 *
 * The descent may yet quicken, so the span is at most half the time to entry at its present rate.
 */
static en_nanos foresight_step(const en_navigator *navigator, const en_listen_message *order)
{
    en_alu alu = {false};
    en_nanos span = order->span, left;
    if (en_time_to_radius(&alu, &left, navigator->live.filter.reference, order->radius))
        span = en_min(span, left >> 1);
    return en_solution_faults(&navigator->live)
               ? 0
               : en_div(&alu, span - order->hail, EN_FORESIGHT_STEPS, 0);
}

/* A relay whose counts fail is passed over too, so that another can show whose fault it is. */
static int rank_of(const en_navigator *navigator, int relay, int counts)
{
    const en_solution *live = &navigator->live;
    if (counts == 0)
        return EN_RANK_INAUDIBLE;
    if (en_tally_lone_failure(&live->tally, live->filter.excluded) >> relay & 1 ||
        en_silence_is_passed_over(&navigator->silence, relay, live->filter.time))
        return EN_RANK_PASSED_OVER;
    return counts & 1 ? EN_RANK_AUDIBLE : EN_RANK_AUDIBLE_LATER;
}

/* Fills in the sigmas. In a tie the radio stays where it is. */
static int choose(const en_navigator *navigator, en_solution *ahead, const en_listen_message *order,
                  en_sigma sigmas[EN_RELAY_CAPACITY])
{
    en_foresight foresight;
    int chosen = navigator->relay, best_rank = EN_RANK_LEFT_OUT;
    en_sigma best_sigma = 0;
    foresight.navigator = navigator;
    foresight.ahead = ahead;
    foresight.order = order;
    foresight.step = foresight_step(navigator, order);
    if (foresight.step <= 0)
        return chosen;
    en_foresight_init(&foresight);
    const int left_out = navigator->live.filter.excluded | navigator->refinement.dropped;
    for (int relay = EN_RELAY_BODY; relay <= navigator->problem.declared; relay++) {
        if (left_out >> relay & 1)
            continue;
        const int counts = en_foresight_entry_sigma(&foresight, &sigmas[relay - 1], relay);
        const int rank = rank_of(navigator, relay, counts);
        const en_sigma sigma = counts ? sigmas[relay - 1] : 0;
        if (rank < best_rank ||
            (rank == best_rank && sigma - (relay == navigator->relay) < best_sigma)) {
            chosen = relay;
            best_rank = rank;
            best_sigma = sigma;
        }
    }
    return chosen;
}

static bool is_audible(const en_navigator *navigator, en_solution *ahead,
                       const en_listen_message *order)
{
    en_carrier_phase phase;
    en_navigator_copy_live(navigator, ahead);
    return en_expected_count(&phase, navigator, &ahead->filter, navigator->relay, order->least_cn0);
}

en_refusal en_listen(en_choice_message *out, en_navigator *navigator, en_solution *ahead,
                     const en_listen_message *order)
{
    en_silence *silence = &navigator->silence;
    en_refusal refusal = en_problem_check_number(&navigator->problem, order->relay);
    if (!refusal && order->time > navigator->live.filter.time)
        refusal = en_navigator_tick(navigator, order->time);
    if (refusal)
        return refusal;
    out->time = navigator->live.filter.time;
    en_clear(out->sigmas, EN_RELAY_CAPACITY);
    en_silence_review(silence, navigator->relay, out->time, is_audible(navigator, ahead, order),
                      order->hail);
    const int chosen = choose(navigator, ahead, order, out->sigmas), named = (int)order->relay;
    en_navigator_turn_to(navigator, named ? named : chosen);
    silence->audible = is_audible(navigator, ahead, order);
    out->relay = navigator->relay;
    out->silent = silence->relays;
    out->dropped = navigator->refinement.dropped;
    return EN_TAKEN;
}
