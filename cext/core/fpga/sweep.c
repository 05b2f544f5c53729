#include "fpga/sweep.h"

#include "fpga/snr_estimator.h"

static en_mean lock_statistic(const en_mean means[EN_DWELL_MEANS], bool costas)
{
    return costas ? means[EN_ABS_I] - means[EN_ABS_Q] : means[EN_MEAN_I];
}

/* Each step sets the integrator, so noise has only one dwell in which to walk it. */
static void sweep_search(en_sweep *sweep, const en_registers *registers, en_loop_filter *loop,
                         en_mean size)
{
    sweep->stopped = sweep->locked = false;
    sweep->streak = sweep->averaged = 0;
    loop->frequency = sweep->position;
    en_loop_filter_normalise(loop, registers, size * registers->search_slope >> EN_Q_SHARE);
}

void en_sweep_init(en_sweep *sweep, const en_registers *registers, en_loop_filter *loop)
{
    sweep->position = -registers->sweep_span;
    sweep->held = 0;
    en_clear(sweep->means, EN_DWELL_MEANS);
    sweep_search(sweep, registers, loop, registers->level << EN_Q_MEAN);
}

static void sweep_advance(en_sweep *sweep, const en_registers *registers)
{
    const bool passed = sweep->position >= registers->sweep_span;
    sweep->position = passed ? -registers->sweep_span : sweep->position + registers->sweep_step;
}

static void sweep_remember(en_sweep *sweep, const en_mean means[EN_DWELL_MEANS], en_mean threshold,
                           bool costas)
{
    en_alu alu = {false};
    const en_mean old = lock_statistic(sweep->means, costas);
    if (en_abs(lock_statistic(means, costas) - old) > (old >> EN_JUMP_BITS) + 2 * threshold)
        sweep->averaged = 0;
    sweep->averaged = (int)en_min(sweep->averaged + 1, EN_SKEW_DWELLS);
    for (int k = 0; k < EN_DWELL_MEANS; k++) {
        const int64_t dwells =
            k == EN_SKEW ? sweep->averaged : en_min(sweep->averaged, EN_MEMORY_DWELLS);
        sweep->means[k] += en_div(&alu, means[k] - sweep->means[k], dwells, 0);
    }
}

/* The data's spectrum is symmetric about the carrier, and about nothing else.
 *
 * A residual signal's sideband gives a skew of G2 A² or more. A Costas loop's false lock is so weak
 * that its skew always shows first. */
static int sweep_classify(const en_sweep *sweep, const en_registers *registers, en_mean slope)
{
    if (registers->mode == EN_MODE_CARRIER)
        return EN_LINE_CARRIER;
    en_alu alu = {false};
    const en_mean *means = sweep->means;
    const bool costas = registers->mode == EN_MODE_SUPPRESSED;
    const en_mean sizes = means[costas ? EN_ABS_I : EN_DEVIATION_I] * means[EN_ABS_Q];
    const en_share root = en_sqrt(&alu, sweep->averaged, 2 * EN_Q_SHARE);
    const en_mean visible =
        en_div(&alu, en_mul(&alu, sizes, EN_SKEW_SIGMAS * registers->skew_sigma, EN_Q_SHARE), root,
               EN_Q_SHARE);
    const en_mean expected = en_mul(&alu, slope * slope, registers->arm_gain, EN_Q_POLE);
    if (en_abs(means[EN_SKEW]) > en_max(visible, expected >> EN_SKEW_FLOOR_BITS))
        return EN_LINE_SIDEBAND;
    const bool settled = costas || expected > visible || sweep->averaged == EN_SKEW_DWELLS;
    return settled ? EN_LINE_CARRIER : EN_LINE_UNDECIDED;
}

/* After a good dwell. */
static void sweep_follow(en_sweep *sweep, const en_registers *registers, en_loop_filter *loop,
                         en_mean size)
{
    const en_mean slope = en_detector_slope(sweep->means, registers->mode == EN_MODE_SUPPRESSED);
    const int line = sweep_classify(sweep, registers, slope);
    if (line == EN_LINE_SIDEBAND) {
        sweep_advance(sweep, registers);
        sweep_search(sweep, registers, loop, size);
        return;
    }
    sweep->held = loop->frequency;
    sweep->stopped = sweep->stopped || sweep->streak + 1 == EN_DWELLS_TO_LOCK;
    sweep->locked = sweep->locked || (sweep->stopped && line == EN_LINE_CARRIER);
    sweep->streak = sweep->stopped ? 0 : sweep->streak + 1;
    const en_mean least = sweep->stopped ? 0 : size * registers->search_slope >> EN_Q_SHARE;
    en_loop_filter_normalise(loop, registers, en_max(slope, least));
}

void en_sweep_detect(en_sweep *sweep, const en_registers *registers, en_loop_filter *loop,
                     const en_mean means[EN_DWELL_MEANS])
{
    const bool costas = registers->mode == EN_MODE_SUPPRESSED;
    const en_mean size = (means[EN_ABS_I] + means[EN_ABS_Q]) >> 1;
    const en_mean noise = en_max(means[costas ? EN_ABS_Q : EN_DEVIATION_I], 1 << EN_Q_MEAN);
    const en_mean threshold = EN_LOCK_SIGMAS * noise * registers->lock_sigma >> EN_Q_SHARE;
    if (lock_statistic(means, costas) > (sweep->stopped ? threshold >> 1 : threshold)) {
        sweep_remember(sweep, means, threshold, costas);
        sweep_follow(sweep, registers, loop, size);
    } else if (sweep->stopped && sweep->streak + 1 < EN_DWELLS_TO_UNLOCK) {
        sweep->streak++;
    } else {
        if (sweep->locked) {
            /* After a short fade the carrier is still near where it was last detected. */
            const en_nco_word start = sweep->held - EN_MARGIN_STEPS * registers->sweep_step;
            sweep->position = en_clamp(start, -registers->sweep_span, registers->sweep_span);
        } else {
            sweep_advance(sweep, registers);
        }
        sweep_search(sweep, registers, loop, size);
    }
}
