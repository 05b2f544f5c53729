#include "radio/spin_modulation.h"

static en_nanos time_in_block(const en_spin_modulation *modulation, int half_dumps)
{
    return modulation->block->time + (half_dumps * modulation->length >> (EN_BLOCK_BITS + 1));
}

static void patches_at(const en_spin_modulation *modulation, en_word out[2], en_nanos time,
                       en_nanos trip)
{
    const en_dumps_message *block = modulation->block;
    en_patches_in_use(out, block->antenna, block->previous_antenna, time - modulation->switched,
                      trip);
}

/* Whether the dump has these patches too. */
static bool keeps_patches(const en_spin_modulation *modulation, int dump, const en_word patches[2])
{
    en_word now[2];
    patches_at(modulation, now, time_in_block(modulation, 2 * dump + 1),
               modulation->aid->ends[0].trip);
    return now[0] == patches[0] && now[1] == patches[1];
}

static en_cycles modulation_phase(const en_spin_modulation *modulation, en_nanos time,
                                  const en_word patches[2])
{
    if (!modulation->spin)
        return 0;
    const en_radio_message *radio = &modulation->navigator->radio;
    const en_ratio *pole = &modulation->navigator->problem.environment.forces.equator[6];
    en_alu alu = {false};
    en_line_of_sight sight;
    en_leg legs[2];
    en_metres levers[3];
    en_aid_sight_at(&alu, &sight, modulation->aid, time);
    en_spin_legs(&alu, legs, modulation->spin, time, patches, &sight, pole);
    en_sum(&alu, levers, legs[0].lever, legs[1].lever, 3);
    const en_metres both = en_dot(&alu, levers, sight.direction, 3, EN_Q_RATIO);
    const en_cycles lever =
        en_div(&alu, both, radio->cycle, EN_Q_RATIO + EN_Q_CYCLES - EN_Q_METRES - 1);
    const en_turns wind_up =
        en_mul_add(&alu, legs[1].wind_up, legs[0].wind_up, radio->turnaround, EN_Q_RATIO);
    return en_add(&alu, lever, wind_up >> (EN_Q_TURNS - EN_Q_CYCLES));
}

en_cycles en_spin_modulation_at(const en_spin_modulation *modulation, en_nanos time)
{
    en_alu alu = {false};
    en_line_of_sight sight;
    en_word patches[2];
    en_aid_sight_at(&alu, &sight, modulation->aid, time);
    patches_at(modulation, patches, time, sight.trip);
    return modulation_phase(modulation, time, patches);
}

void en_spin_modulation_each_dump(const en_spin_modulation *modulation,
                                  int32_t fractions[EN_BLOCK_DUMPS], en_cycles ends[2])
{
    const en_nanos trip = modulation->aid->ends[0].trip;
    en_alu alu = {false};
    en_word patches[2];
    patches_at(modulation, patches, time_in_block(modulation, -1), trip);
    ends[0] = ends[1] = modulation_phase(modulation, modulation->block->time, patches);
    for (int first = 0, last; first < EN_BLOCK_DUMPS; first = last) {
        en_cycles start = ends[1];
        if (!keeps_patches(modulation, first, patches)) {
            patches_at(modulation, patches, time_in_block(modulation, 2 * first + 1), trip);
            start = modulation_phase(modulation, time_in_block(modulation, 2 * first), patches);
        }
        last = first + 1;
        while (last < en_min(first + EN_CHORD_DUMPS, EN_BLOCK_DUMPS) &&
               keeps_patches(modulation, last, patches))
            last++;
        ends[1] = modulation_phase(modulation, time_in_block(modulation, 2 * last), patches);
        const en_cycles step = en_div(&alu, en_sub(&alu, ends[1], start), last - first, 0);
        en_cycles fraction = en_add(&alu, start, step >> 1);
        for (int k = first; k < last; k++) {
            fractions[k] = (int32_t)(fraction & EN_CYCLE_MASK);
            fraction = en_add(&alu, fraction, step);
        }
    }
}
