#include "radio/narrow_loop.h"

#include "arithmetic/elementary.h"
#include "packets/codec.h"

static en_factor dump_snr(en_alu *alu, const en_narrow_loop *loop)
{
    return en_div(alu, loop->amplitude * loop->amplitude, loop->noise, EN_Q_FACTOR);
}

static en_factor target_bandwidth(en_alu *alu, const en_narrow_loop *loop)
{
    const en_tuning *tuning = &loop->tuning;
    return en_clamp(en_div(alu, dump_snr(alu, loop), tuning->loop_snr, 0), tuning->least,
                    tuning->widest);
}

static void tune(en_alu *alu, en_narrow_loop *loop)
{
    const en_factor allowed = en_min(
        en_min(loop->bandwidth, dump_snr(alu, loop) >> EN_SAFE_SNR_BITS), loop->tuning.widest);
    loop->bandwidth =
        en_clamp(en_max(allowed, target_bandwidth(alu, loop)), EN_BANDWIDTH_MIN, EN_BANDWIDTH_MAX);
    const en_ratio omega = en_mul(alu, loop->bandwidth, EN_OMEGA_PER_BANDWIDTH, EN_Q_FACTOR);
    /* The detector is the quadrature part over the amplitude: linear at any SNR of a dump. */
    loop->gains[0] =
        en_mul(alu, en_div(alu, EN_CYCLES_PER_RADIAN, loop->amplitude, 0), omega, EN_Q_RATIO - 1);
    loop->gains[1] = en_mul(alu, loop->gains[0], omega, EN_Q_RATIO);
    loop->gains[2] = en_mul(alu, loop->gains[1], omega, EN_Q_RATIO + 1);
    loop->window = (int)en_div(alu, EN_FACTOR_ONE, 2 * loop->bandwidth, 0);
    loop->filled = 0;
    loop->noise_sum = loop->sums[0] = loop->sums[1] = 0;
}

void en_narrow_loop_init(en_narrow_loop *loop, const en_tuning *tuning, const en_peak *peak,
                         const en_ramp *carrier, en_factor bandwidth)
{
    en_alu alu = {false};
    en_keep(&loop->tuning, tuning, sizeof *tuning);
    en_keep(&loop->carrier, carrier, sizeof *carrier);
    loop->amplitude = peak->amplitude;
    loop->noise = peak->noise;
    loop->bandwidth = bandwidth;
    loop->locked = false;
    loop->detected = true;
    loop->timer = loop->streak = loop->in_phase = 0;
    tune(&alu, loop);
}

bool en_narrow_loop_is_settled(const en_narrow_loop *loop)
{
    en_alu alu = {false};
    return loop->locked && loop->streak > 0 && loop->bandwidth <= 2 * target_bandwidth(&alu, loop);
}

bool en_narrow_loop_is_lost(const en_narrow_loop *loop)
{
    return loop->timer > loop->tuning.timeout;
}

en_level en_narrow_loop_cn0(const en_narrow_loop *loop, en_factor period)
{
    const en_factor snr = 2 * en_decibels(loop->amplitude) - en_decibels(loop->noise);
    const en_factor hertz = en_decibels(EN_FACTOR_ONE) - en_decibels(period);
    return en_shift_down(snr + hertz, EN_Q_FACTOR - EN_Q_LEVEL);
}

/* Noise comes from the in-phase part's changes, which hold neither data nor phase error. */
static void detect_lock(en_alu *alu, en_narrow_loop *loop)
{
    const int window = loop->window;
    const en_word mean[2] = {en_div(alu, loop->sums[0], window, 0),
                             en_div(alu, loop->sums[1], window, 0)};
    const int64_t weight = en_min(window, 1 << (EN_NOISE_MEMORY_BITS - 1));
    const int64_t change =
        (en_div(alu, loop->noise_sum, window, 0) - loop->noise) * weight >> EN_NOISE_MEMORY_BITS;
    loop->noise = en_max(loop->noise + change, 1);
    const int64_t size = en_max(en_abs(mean[0]), en_abs(mean[1]));
    /* Above the window's noise by 2σ, and not 12 dB under what it has been. */
    loop->detected = size * size * window > 2 * loop->noise && 4 * size > loop->amplitude;
    if (loop->detected) {
        const int64_t gap = en_norm(alu, mean, 2) - loop->amplitude;
        loop->amplitude += gap > loop->amplitude ? gap : gap >> EN_AMPLITUDE_MEMORY_BITS;
        loop->amplitude = en_max(loop->amplitude, 1);
        loop->bandwidth -= loop->bandwidth >> EN_NARROWING_BITS;
    }
    /* The lock detector asks only that the phase be within 63°. */
    if (loop->detected && 2 * mean[0] > en_abs(mean[1]))
        loop->streak = (int)en_clamp(loop->streak + 1, 1, EN_WINDOWS_TO_LOCK);
    else
        loop->streak = (int)en_clamp(loop->streak - 1, -EN_WINDOWS_TO_UNLOCK, -1);
    if (loop->streak == EN_WINDOWS_TO_LOCK || loop->streak == -EN_WINDOWS_TO_UNLOCK)
        loop->locked = loop->streak > 0;
    const bool good = loop->locked && loop->streak > 0;
    loop->timer = good ? 0 : en_min(loop->timer, loop->tuning.timeout) + 1;
}

void en_narrow_loop_step(en_narrow_loop *loop, int16_t i, int16_t q, en_cycles reference)
{
    en_alu alu = {false};
    en_ramp *carrier = &loop->carrier;
    int32_t derotated[2];
    en_derotate(derotated, i, q, (carrier->phase & EN_CYCLE_MASK) - (reference & EN_CYCLE_MASK));
    loop->sums[0] += derotated[0];
    loop->sums[1] += derotated[1];
    /* The first dump has none before it. */
    const int32_t change = derotated[0] - loop->in_phase;
    loop->noise_sum += loop->streak || loop->filled ? (int64_t)change * change : loop->noise;
    loop->in_phase = derotated[0];
    if (loop->detected) {
        const en_ratio *gains = loop->gains;
        const int bits = EN_Q_RATIO - EN_Q_FACTOR;
        carrier->phase =
            en_mul_add(&alu, carrier->phase, derotated[1], gains[0], EN_Q_RATIO - EN_Q_CYCLES);
        carrier->frequency = en_mul_add(&alu, carrier->frequency, derotated[1], gains[1], bits);
        carrier->rate = en_mul_add(&alu, carrier->rate, derotated[1], gains[2], bits);
    }
    en_ramp_advance(&alu, carrier);
    if (++loop->filled == loop->window) {
        detect_lock(&alu, loop);
        tune(&alu, loop);
    }
}

int64_t en_narrow_loop_track(en_narrow_loop *loop, const int16_t *dumps, int count,
                             const en_ramp *reference)
{
    en_alu alu = {false};
    en_ramp ramp;
    int64_t total = 0;
    en_keep(&ramp, reference, sizeof ramp);
    for (int k = 0; k < count; k++) {
        en_narrow_loop_step(loop, dumps[2 * k], dumps[2 * k + 1], ramp.phase);
        en_ramp_advance(&alu, &ramp);
        total += loop->in_phase;
    }
    return total;
}
