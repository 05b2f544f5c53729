#include "radio/receiver.h"

#include "radio/spin_modulation.h"

/* A count that is due, and the loop's phase for it if the loop had settled. */
typedef struct {
    en_nanos time;
    bool made;
    en_cycles phase;
} en_due;

static en_factor per_dump(en_alu *alu, en_turns hertz, en_factor period)
{
    return en_mul(alu, hertz, period, EN_Q_TURNS);
}

static void let_go(en_receiver *receiver)
{
    en_frequency_search_init(&receiver->frequency_search);
    receiver->tracking = false;
}

void en_receiver_init(en_receiver *receiver, const en_navigator *navigator)
{
    const en_receiver_message *settings = &receiver->settings;
    en_alu alu = {false};
    en_tuning *tuning = &receiver->tuning;
    receiver->period = en_dump_period(&alu, settings);
    tuning->least = en_clamp(per_dump(&alu, settings->least_bandwidth, receiver->period),
                             EN_BANDWIDTH_MIN, EN_BANDWIDTH_MAX);
    tuning->widest = en_clamp(per_dump(&alu, settings->widest_bandwidth, receiver->period),
                              tuning->least, EN_BANDWIDTH_MAX);
    tuning->loop_snr = settings->loop_snr;
    tuning->timeout = EN_LOOP_TIMEOUT_WINDOWS;
    en_aid_init(&receiver->aid, navigator, settings);
    let_go(receiver);
    receiver->end = navigator->live.filter.time;
    receiver->modulation_end = receiver->arc = 0;
    receiver->lock_lost = true;
}

static en_refusal check_block(const en_receiver *receiver, const en_navigator *navigator,
                              const en_dumps_message *block, const en_spin *spin)
{
    const en_nanos end = block->time + receiver->settings.block;
    if (block->time + EN_BLOCK_SLACK < en_max(receiver->end, navigator->live.filter.time))
        return EN_OUT_OF_ORDER;
    if (en_problem_uncovered(&navigator->problem, end) >> navigator->relay & 1)
        return EN_OUTSIDE_EPHEMERIS;
    if (spin && !(en_spin_knows_attitude(spin, block->time) && en_spin_knows_attitude(spin, end)))
        return EN_NO_ATTITUDE;
    return EN_TAKEN;
}

/* The next multiple of the count time since the prior that is still to be made. */
static en_nanos count_due(en_alu *alu, const en_receiver *receiver, const en_navigator *navigator,
                          en_nanos start)
{
    const en_nanos epoch = navigator->problem.prior.time, every = receiver->settings.count_time;
    const en_nanos done = en_max(start - EN_BLOCK_SLACK, navigator->live.filter.time);
    return epoch + (en_div(alu, done - epoch, every, 0) + 1) * every;
}

static void despun(int16_t out[2 * EN_BLOCK_DUMPS], const en_dumps_message *block,
                   const int32_t modulation[EN_BLOCK_DUMPS])
{
    for (int k = 0; k < EN_BLOCK_DUMPS; k++) {
        int32_t derotated[2];
        en_derotate(derotated, (int16_t)block->dumps[2 * k], (int16_t)block->dumps[2 * k + 1],
                    modulation[k]);
        for (int part = 0; part < 2; part++)
            out[2 * k + part] = (int16_t)en_clamp(en_shift_down(derotated[part], EN_Q_DEROTATED),
                                                  -EN_DUMP_MAX, EN_DUMP_MAX);
    }
}

static void search(en_receiver *receiver, const en_dumps_message *block, const en_ramp *oscillator,
                   const int32_t modulation[EN_BLOCK_DUMPS])
{
    const en_receiver_message *settings = &receiver->settings;
    en_alu alu = {false};
    en_ramp middle, expected, carrier;
    en_peak peak;
    int16_t dumps[2 * EN_BLOCK_DUMPS];
    despun(dumps, block, modulation);
    en_ramp_moved(&alu, &middle, oscillator, EN_BLOCK_DUMPS * EN_HALF_DUMP);
    en_aid_carrier_at(&alu, &expected, &receiver->aid, settings,
                      block->time + (settings->block >> 1));
    const en_factor offset = en_sub(&alu, middle.frequency, expected.frequency);
    const en_factor rate = en_sub(&alu, expected.rate, middle.rate);
    if (en_frequency_search_examine(&receiver->frequency_search, &peak, dumps, offset, rate,
                                    (int)settings->false_alarm_bits)) {
        const en_cycles phase = (middle.phase & EN_CYCLE_MASK) + peak.carrier.phase;
        en_ramp_init(&carrier, phase, en_add(&alu, middle.frequency, peak.carrier.frequency),
                     expected.rate);
        en_ramp_moved(&alu, &carrier, &carrier, (EN_BLOCK_DUMPS + 1) * EN_HALF_DUMP);
        en_narrow_loop_init(&receiver->loop, &receiver->tuning, &peak, &carrier,
                            EN_FIRST_BANDWIDTH);
        receiver->tracking = receiver->lock_lost = true;
    }
}

static void track(en_receiver *receiver, en_due *due, const en_dumps_message *block,
                  en_ramp *oscillator, const int32_t modulation[EN_BLOCK_DUMPS])
{
    en_alu alu = {false};
    en_narrow_loop *loop = &receiver->loop;
    loop->carrier.jerk = receiver->aid.trusted ? receiver->aid.carrier.jerk : 0;
    const en_cycles until = en_dumps_in(&alu, &receiver->settings, due->time - block->time);
    en_ramp_moved(&alu, oscillator, oscillator, EN_HALF_DUMP);
    for (int k = 0; k < EN_BLOCK_DUMPS; k++) {
        const en_cycles reference = (oscillator->phase & EN_CYCLE_MASK) - modulation[k];
        en_narrow_loop_step(loop, (int16_t)block->dumps[2 * k], (int16_t)block->dumps[2 * k + 1],
                            reference);
        en_ramp_advance(&alu, oscillator);
        receiver->lock_lost = receiver->lock_lost || !loop->locked;
        if (k == en_max(until >> EN_Q_CYCLES, 0) && en_narrow_loop_is_settled(loop)) {
            en_ramp then;
            en_ramp_moved(&alu, &then, &loop->carrier,
                          until - (en_cycles)(2 * k + 3) * EN_HALF_DUMP);
            due->phase = then.phase;
            due->made = true;
        }
    }
    if (en_narrow_loop_is_lost(loop))
        let_go(receiver);
}

/* For the block after next, since the next has begun. */
static void steer(en_alu *alu, en_steer_message *out, en_receiver *receiver)
{
    const en_receiver_message *settings = &receiver->settings;
    const en_narrow_loop *loop = &receiver->loop;
    const en_factor period = receiver->period;
    en_ramp carrier;
    out->time = receiver->end + settings->block;
    out->cn0 = out->bandwidth = out->arc = out->phase = 0;
    if (receiver->tracking) {
        en_ramp_moved(alu, &carrier, &loop->carrier,
                      (2 * EN_BLOCK_DUMPS - 1) * (en_cycles)EN_HALF_DUMP);
        out->state = loop->locked ? EN_LOCKED : EN_PULLING_IN;
        out->cn0 = en_clamp(en_narrow_loop_cn0(loop, period), EN_CN0_MIN, EN_CN0_MAX);
        out->bandwidth = en_div(alu, loop->bandwidth, period, EN_Q_TURNS);
    } else {
        en_aid_carrier_at(alu, &carrier, &receiver->aid, settings, out->time);
        const en_factor offset =
            en_frequency_search_next_offset(&receiver->frequency_search, receiver->aid.uncertainty,
                                            per_dump(alu, settings->span, period));
        carrier.frequency = en_add(alu, carrier.frequency, offset);
        out->state = receiver->frequency_search.amplitude ? EN_CONFIRMING : EN_SEARCHING;
    }
    out->frequency =
        en_clamp(en_div(alu, carrier.frequency, period, EN_Q_TURNS), -EN_STEER_MAX, EN_STEER_MAX);
    const en_turns rate =
        en_div(alu, en_div(alu, carrier.rate, period, EN_Q_FACTOR), period, EN_Q_TURNS);
    out->rate = en_clamp(rate, -EN_STEER_RATE_MAX, EN_STEER_RATE_MAX);
}

/* Gives the navigator a count, and notes it in the reply; or, failing that, a tick. */
static void give_count(en_receiver *receiver, en_steer_message *out, en_navigator *navigator,
                       const en_spin_modulation *modulation, const en_due *due)
{
    if (due->made && receiver->tracking) {
        en_alu alu = {false};
        if (receiver->lock_lost)
            receiver->arc = receiver->arc > EN_LAST_ARC ? receiver->arc - 1 : -1;
        receiver->lock_lost = false;
        const en_count_message count = {
            .time = due->time,
            .arc = receiver->arc,
            .phase = en_add(&alu, due->phase, en_spin_modulation_at(modulation, due->time)),
            .cn0 = out->cn0,
            .tsys = modulation->block->tsys,
            .antenna = modulation->block->antenna,
            .previous_antenna = modulation->block->previous_antenna,
            .since_switch = due->time - modulation->switched,
        };
        if (en_navigator_count(navigator, &count, modulation->spin) == EN_TAKEN) {
            out->arc = count.arc;
            out->phase = count.phase;
            return;
        }
        let_go(receiver);
    }
    en_navigator_tick(navigator, due->time);
}

en_refusal en_receiver_take(en_receiver *receiver, en_steer_message *out, en_navigator *navigator,
                            const en_dumps_message *block, en_spin *spin)
{
    const en_refusal refusal = check_block(receiver, navigator, block, spin);
    if (refusal)
        return refusal;
    const en_receiver_message *settings = &receiver->settings;
    const en_factor period = receiver->period;
    en_alu alu = {false};
    const bool turned = receiver->aid.relay != navigator->relay;
    if (turned || block->time > receiver->end + EN_BLOCK_SLACK)
        let_go(receiver);
    if (block->time - navigator->live.filter.time > EN_AID_LIFE + EN_BLOCK_SLACK)
        en_navigator_tick(navigator, block->time);
    if (turned || receiver->aid.time != navigator->live.filter.time)
        en_aid_init(&receiver->aid, navigator, settings);
    receiver->end = block->time + settings->block;
    en_due due = {count_due(&alu, receiver, navigator, block->time), false, 0};

    const en_nanos switched = receiver->end - block->since_switch;
    const en_spin_modulation modulation = {navigator,       spin,    &receiver->aid, block,
                                           settings->block, switched};
    const en_factor rate = en_mul(&alu, per_dump(&alu, block->rate, period), period, EN_Q_FACTOR);
    en_ramp oscillator;
    int32_t fractions[EN_BLOCK_DUMPS];
    en_cycles ends[2];
    en_ramp_init(&oscillator, block->phase, per_dump(&alu, block->frequency, period), rate);
    en_spin_modulation_each_dump(&modulation, fractions, ends);
    if (receiver->tracking) {
        /* A new attitude or aid moves the modulation, but the total phase must not jump. */
        en_ramp *carrier = &receiver->loop.carrier;
        carrier->phase =
            en_add(&alu, carrier->phase, en_sub(&alu, receiver->modulation_end, ends[0]));
        track(receiver, &due, block, &oscillator, fractions);
    } else {
        search(receiver, block, &oscillator, fractions);
    }
    receiver->modulation_end = ends[1];

    steer(&alu, out, receiver);
    if (due.time < receiver->end)
        give_count(receiver, out, navigator, &modulation, &due);
    /* A little in each block keeps every answer in time for the steering. */
    en_navigator_refine(navigator, receiver->end);
    out->epoch = navigator->live.filter.time;
    return EN_TAKEN;
}
