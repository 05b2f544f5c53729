#include "radio/acquisition.h"

#include "arithmetic/elementary.h"
#include "arithmetic/wide.h"

typedef struct {
    en_cell *cells;
    int bits;
    int last; /* the highest line that is tried */
} en_spectrum;

static void turn_all(en_alu *alu, const en_spectrum *room, const int16_t *dumps,
                     const en_ramp *middle)
{
    const int size = 1 << room->bits;
    en_ramp ramp;
    en_ramp_moved(alu, &ramp, middle, -((en_cycles)(size - 1) << (EN_Q_CYCLES - 1)));
    for (int k = 0; k < size; k++) {
        en_derotate(room->cells[k], dumps[2 * k], dumps[2 * k + 1], ramp.phase);
        en_ramp_advance(alu, &ramp);
    }
}

static void fill_spectrum(en_alu *alu, const en_spectrum *spectrum, const int16_t *dumps,
                          en_factor rate)
{
    en_ramp chirp;
    en_ramp_init(&chirp, 0, 0, rate);
    turn_all(alu, spectrum, dumps, &chirp);
    for (int k = 0; k < 1 << spectrum->bits; k++)
        for (int part = 0; part < 2; part++)
            spectrum->cells[k][part] *= 1 << EN_HEADROOM_BITS;
    en_transform(spectrum->cells, spectrum->bits);
}

static const int32_t *bin(const en_spectrum *spectrum, int index)
{
    return spectrum->cells[index & ((1 << spectrum->bits) - 1)];
}

/* A line is half a bin. Between two bins their difference has the same noise and loses 1 dB. */
static int64_t line_power(const en_spectrum *spectrum, int line)
{
    const int32_t *at = bin(spectrum, line >> 1), *next = bin(spectrum, (line >> 1) + 1);
    if ((line & 1) == 0)
        return (int64_t)at[0] * at[0] + (int64_t)at[1] * at[1];
    const int32_t re = at[0] - next[0], im = at[1] - next[1];
    return ((int64_t)re * re + (int64_t)im * im) >> 1;
}

/* Sets lines[taken] to the strongest that is away from those before it, and returns its power. */
static int64_t strongest(const en_spectrum *spectrum, int lines[3], int taken)
{
    int64_t most = 0;
    lines[taken] = 0;
    for (int line = -spectrum->last; line <= spectrum->last; line++) {
        const int64_t power = line_power(spectrum, line);
        bool best = power > most;
        for (int k = 0; k < taken; k++)
            best = best && en_abs(line - lines[k]) > 2 * EN_GUARD_BINS;
        if (best) {
            lines[taken] = line;
            most = power;
        }
    }
    return most;
}

/* The noisier side's mean power, so that the edge of a filter is not taken for a line. */
static int64_t noise_floor(const en_spectrum *spectrum, int line)
{
    int64_t below = 0, above = 0;
    for (int k = EN_GUARD_BINS + 1; k < EN_GUARD_BINS + 1 + (1 << EN_REFERENCE_BITS); k++) {
        below += line_power(spectrum, (line & -2) - 2 * k) >> EN_REFERENCE_BITS;
        above += line_power(spectrum, (line & -2) + 2 * k) >> EN_REFERENCE_BITS;
    }
    return en_max(en_max(below, above), 1);
}

/* Noise passes T times the mean of n bins with a probability of (1 + T/n)^-n. */
static en_factor threshold(en_alu *alu, const en_search *request, int lines)
{
    const int64_t trial_bits =
        request->false_alarm_bits + en_bit_length((uint64_t)((int64_t)lines * request->rates));
    const int n_bits = EN_REFERENCE_BITS + 1;
    return (en_power_of_two(alu, trial_bits << (EN_Q_FACTOR - n_bits)) - EN_FACTOR_ONE) << n_bits;
}

/* Repeating data can put more power in a sideband than in the carrier, but on both sides. */
static int carrier_line(const en_spectrum *spectrum, int lines[3], int64_t least)
{
    strongest(spectrum, lines, 1);
    const int64_t power = strongest(spectrum, lines, 2);
    const int low = (int)en_min(lines[0], en_min(lines[1], lines[2]));
    const int high = (int)en_max(lines[0], en_max(lines[1], lines[2]));
    const int middle = lines[0] + lines[1] + lines[2] - low - high;
    return power > least && en_abs(low + high - 2 * middle) <= 2 ? middle : lines[0];
}

/* Jacobsen's interpolation between three bins. */
static en_factor line_frequency(en_alu *alu, const en_spectrum *spectrum, int line)
{
    const int peak = line >> 1;
    const int32_t *below = bin(spectrum, peak - 1), *at = bin(spectrum, peak),
                  *above = bin(spectrum, peak + 1);
    en_word slope[2], curve[2];
    for (int k = 0; k < 2; k++) {
        slope[k] = (en_word)below[k] - above[k];
        curve[k] = 2 * (en_word)at[k] - below[k] - above[k];
    }
    const en_factor offset = en_div(alu, en_dot(alu, slope, curve, 2, 4),
                                    en_max(en_dot(alu, curve, curve, 2, 4), 1), EN_Q_FACTOR);
    return peak * (EN_FACTOR_ONE >> spectrum->bits) +
           (en_clamp(offset, -EN_FACTOR_ONE, EN_FACTOR_ONE) >> spectrum->bits);
}

static void measure_carrier(en_alu *alu, en_peak *out, const en_spectrum *room,
                            const int16_t *dumps)
{
    en_word total[2] = {0, 0}, noise_sum = 0;
    turn_all(alu, room, dumps, &out->carrier);
    for (int k = 0; k < 1 << room->bits; k++)
        for (int part = 0; part < 2; part++) {
            const int32_t change = room->cells[k][part] - room->cells[k ? k - 1 : 0][part];
            total[part] += room->cells[k][part];
            noise_sum += (int64_t)change * change;
        }
    out->amplitude = en_max(en_unit(alu, total, total, 2) >> room->bits, 1);
    out->noise = en_max(noise_sum >> (room->bits + 1), 1);
    out->carrier.phase = en_arctangent(total[1], total[0]) >> (EN_Q_TURNS - EN_Q_CYCLES);
}

bool en_acquire(en_peak *out, const int16_t *dumps, const en_search *request, en_cell *cells)
{
    en_alu alu = {false};
    const int last = (int)(request->reach >> (EN_Q_FACTOR - request->bits - 1));
    const en_spectrum spectrum = {cells, request->bits, last};
    en_factor rate = request->first_rate, best_rate = rate;
    int64_t most = 0;
    int lines[3];
    for (int k = 0; k < request->rates && request->rates > 1; k++) {
        fill_spectrum(&alu, &spectrum, dumps, rate);
        const int64_t power = strongest(&spectrum, lines, 0);
        if (power > most) {
            best_rate = rate;
            most = power;
        }
        rate = en_add(&alu, rate, request->rate_step);
    }
    fill_spectrum(&alu, &spectrum, dumps, best_rate);
    const int64_t power = strongest(&spectrum, lines, 0);
    const int64_t least = en_mul(&alu, noise_floor(&spectrum, lines[0]),
                                 threshold(&alu, request, 2 * last + 1), EN_Q_FACTOR);
    if (power <= least)
        return false;
    const int line =
        carrier_line(&spectrum, lines, en_max(least >> 1, power >> EN_CARRIER_SHARE_BITS));
    en_ramp_init(&out->carrier, 0, line_frequency(&alu, &spectrum, line), best_rate);
    measure_carrier(&alu, out, &spectrum, dumps);
    return true;
}
