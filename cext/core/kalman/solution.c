#include "kalman/solution.h"

#include "measurements/carrier_phase.h"

void en_outcome_init(en_outcome *outcome, en_verdict verdict)
{
    outcome->verdict = verdict;
    outcome->innovation = outcome->sigma = 0;
}

en_verdict en_gate(en_sigma innovation, en_sigma sigma)
{
    const en_sigma limit = en_min(sigma, EN_WORD_MAX / EN_GATE_SIGMAS) * EN_GATE_SIGMAS;
    return en_abs(innovation) <= limit ? EN_ACCEPTED : EN_REJECTED;
}

void en_solution_init(en_solution *solution, const en_prior_message *prior)
{
    en_filter_init(&solution->filter, prior);
    solution->noise_scale = EN_FACTOR_ONE;
    en_solution_forget(solution);
}

void en_solution_forget(en_solution *solution)
{
    solution->used = solution->rejected = 0;
    solution->mean_nis = EN_FACTOR_ONE;
    solution->last_sigmas = solution->residual = solution->slack = solution->change = 0;
}

void en_solution_assign(en_solution *solution, const en_solution *other)
{
    en_keep(solution, other, sizeof *other);
}

en_doubts en_solution_faults(const en_solution *solution)
{
    const en_doubts overflow = solution->filter.alu.overflow ? EN_OVERFLOW : 0;
    return overflow | (solution->filter.underground ? EN_UNDERGROUND : 0);
}

en_doubts en_solution_doubts(const en_solution *solution)
{
    const bool fits = solution->mean_nis <= EN_MEAN_NIS_MAX &&
                      solution->rejected * EN_USED_PER_REJECTED <= solution->used;
    return en_solution_faults(solution) | (fits ? 0 : EN_MISFIT);
}

void en_solution_step_toward(en_solution *solution, const en_problem *problem, en_nanos time)
{
    en_filter *filter = &solution->filter;
    if (en_solution_faults(solution)) {
        filter->time = time;
        return;
    }
    const en_nanos stop =
        en_problem_next_stop(problem, filter->time, en_min(time, filter->time + EN_LONGEST_STEP));
    en_problem_cross_burn(problem, filter, 1);
    en_filter_time_update(filter, &problem->forces, &problem->ephemeris, stop);
}

/* The step that folding may put in the residuals: the range's bend, and a count's drift. */
static en_sigma slack(en_alu *alu, const en_sigma *offset, const en_line_of_sight *sight)
{
    const en_sigma moved = en_norm(alu, offset, 3),
                   drift = en_norm(alu, &offset[3], 3) >> EN_DRIFT_BITS;
    return en_mul_add(alu, drift, moved, en_div(alu, moved, sight->distance, EN_Q_METRES),
                      EN_Q_SIGMA);
}

/* Curvature widens the gate, but it is smooth: a slip still shows as a sudden step. */
static bool jumps(en_alu *alu, en_solution *solution, en_sigma innovation, en_sigma thermal)
{
    const en_sigma before = solution->change, change = en_sub(alu, innovation, solution->residual);
    solution->change = change;
    const en_sigma step = en_min(en_abs(change), en_abs(en_sub(alu, change, before)));
    return step > en_add(alu, EN_JUMP_SIGMAS * thermal, solution->slack);
}

/* Noise shows in the change from one innovation to the next, and a wrong orbit does not.
 * So only the change may raise the noise scale, and divergence is left to raise the mean NIS.
 * The floor is no real noise, so its share of σ is not expected to show. */
static void adapt(en_alu *alu, en_solution *solution, en_factor sigmas, en_factor floor_share)
{
    const en_factor change = sigmas - solution->last_sigmas;
    en_factor evidence =
        en_min(en_mul(alu, change, change, EN_Q_FACTOR + 1), EN_SCALE_EVIDENCE_MAX);
    evidence = en_mul_add(alu, evidence, floor_share, floor_share, EN_Q_FACTOR);
    en_factor scale = solution->noise_scale;
    scale =
        en_mul_add(alu, scale, scale, evidence - EN_FACTOR_ONE, EN_Q_FACTOR + EN_SCALE_MEMORY_BITS);
    solution->noise_scale = en_clamp(scale, EN_FACTOR_ONE, EN_NOISE_SCALE_MAX);
    solution->mean_nis +=
        (en_mul(alu, sigmas, sigmas, EN_Q_FACTOR) - solution->mean_nis) >> EN_MEAN_NIS_MEMORY_BITS;
    solution->last_sigmas = sigmas;
}

void en_solution_fuse(en_solution *solution, en_outcome *out, const en_line_of_sight *sight,
                      const en_observation *seen, en_sigma floor, bool live)
{
    en_alu alu = {false};
    en_filter *filter = &solution->filter;
    en_factor jacobian[EN_STATES];
    en_sigma projected[EN_STATES];
    en_phase_jacobian(&alu, jacobian, sight);
    const en_metres whole =
        en_filter_innovation(filter, jacobian, en_phase_residual(&alu, sight, seen));
    const en_sigma innovation =
        en_clamp(whole, -EN_INNOVATION_MAX, EN_INNOVATION_MAX) * (1 << EN_SIGMA_BITS);
    en_filter_project(filter, projected, jacobian);
    const en_sigma predicted = en_norm(&alu, projected, EN_STATES);
    if (live)
        floor = en_filter_underweighting(filter, sight);
    const en_sigma thermal = en_mul(&alu, seen->sigma, solution->noise_scale, EN_Q_FACTOR);
    const en_sigma noises[2] = {thermal, floor};
    const en_sigma noise = en_norm(&alu, noises, 2);
    if (seen->starts_arc) {
        en_filter_reset_ambiguity(filter, jacobian, whole, noise);
        solution->used++;
        solution->residual = solution->change = 0;
        en_outcome_init(out, EN_ARC_STARTED);
        return;
    }
    const en_sigma parts[2] = {predicted, noise};
    out->innovation = innovation;
    out->sigma = en_norm(&alu, parts, 2);
    const bool jumped = jumps(&alu, solution, innovation, thermal) && live && predicted < floor &&
                        floor < EN_JUMP_FLOOR_MAX;
    out->verdict = jumped ? EN_REJECTED : en_gate(innovation, out->sigma);
    const en_factor limit = EN_GATE_SIGMAS * EN_FACTOR_ONE;
    const en_factor sigmas =
        en_clamp(en_div(&alu, innovation, out->sigma, EN_Q_FACTOR), -limit, limit);
    if (out->verdict == EN_ACCEPTED) {
        en_filter_measurement_update(filter, jacobian, innovation, noise);
        solution->used++;
        const en_factor share = en_div(&alu, noise, out->sigma, EN_Q_FACTOR);
        solution->residual =
            en_mul(&alu, en_mul(&alu, noise, sigmas, EN_Q_FACTOR), share, EN_Q_FACTOR);
    } else {
        en_filter_reset_ambiguity(filter, jacobian, whole, noise);
        solution->rejected++;
        solution->residual = 0;
    }
    solution->slack = slack(&alu, filter->error, sight);
    if (live)
        en_filter_rectify(filter);
    adapt(&alu, solution, sigmas, en_div(&alu, floor, out->sigma, EN_Q_FACTOR));
}
