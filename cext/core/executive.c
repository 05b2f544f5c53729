#include "executive.h"

#include "guidance/targeting.h"
#include "listening/choice.h"
#include "protection/checkpoint.h"
#include "telemetry.h"

_Static_assert(EN_HEADER_BYTES + EN_DOWNLINK_BYTES + EN_CRC_BYTES <= EN_REPLY_BYTES,
               "replies must fit");

/* A reply, before it is encoded. It stays a status unless the packet has another answer. */
typedef struct {
    en_kind kind;
    en_downlink_message message;
} en_answer;

void en_executive_init(en_executive *executive)
{
    executive->has_radio = executive->has_forces = executive->has_antennas = false;
    executive->has_receiver = executive->navigating = false;
    en_problem_init(&executive->navigator.problem);
    executive->refused = executive->scrubber.repairs = 0;
    executive->spin.twist = 0;
    for (int kind = 0; kind < EN_KINDS; kind++)
        executive->next[kind] = kind < EN_UPLINK_KINDS ? -1 : 0;
}

static void estimate(en_answer *answer, const en_navigator *navigator)
{
    answer->kind = EN_ESTIMATE;
    en_report_estimate(&answer->message, navigator);
}

static bool is_setting(en_kind kind)
{
    return kind == EN_PARAMETERS || kind == EN_RELAY || kind == EN_CLOCK;
}

static en_refusal set(en_executive *executive, en_kind kind, const en_uplink_message *message)
{
    en_problem *problem = &executive->navigator.problem;
    if (kind == EN_PARAMETERS)
        en_environment_take_parameters(&problem->environment, message->words);
    else if (kind == EN_CLOCK)
        en_keep(&problem->clock, &message->clock, sizeof message->clock);
    else if (en_problem_check_number(problem, message->relay.relay))
        return EN_OUT_OF_RANGE;
    else
        en_keep(&problem->relays[(int)message->relay.relay - 1].craft, &message->relay,
                sizeof message->relay);
    if (executive->navigating)
        en_navigator_revise(&executive->navigator);
    return EN_TAKEN;
}

/* One-way, the oscillator's states are those of the relay, so there can be no other. */
static en_refusal start(en_executive *executive, const en_prior_message *prior)
{
    en_navigator *navigator = &executive->navigator;
    const int relays = navigator->problem.declared;
    if (en_problem_uncovered(&navigator->problem, prior->time) & ((2 << relays) - 1))
        return EN_OUTSIDE_EPHEMERIS;
    if (prior->one_way & EN_LINK_ONE_WAY && relays > 1)
        return EN_OUT_OF_RANGE;
    en_navigator_init(navigator, prior);
    if (executive->has_receiver)
        en_receiver_init(&executive->receiver, navigator);
    executive->navigating = true;
    return EN_TAKEN;
}

static en_refusal prepare(en_executive *executive, en_kind kind, const en_uplink_message *message)
{
    en_navigator *navigator = &executive->navigator;
    en_problem *problem = &navigator->problem;
    if (kind == EN_RADIO) {
        en_keep(&navigator->radio, &message->radio, sizeof message->radio);
        executive->has_radio = true;
    } else if (kind == EN_FORCES) {
        en_keep(&problem->environment.forces, &message->forces, sizeof message->forces);
        executive->has_forces = true;
    } else if (kind == EN_RECEIVER) {
        en_keep(&executive->receiver.settings, &message->receiver, sizeof message->receiver);
        executive->has_receiver = true;
    } else if (kind == EN_ANTENNAS) {
        en_spin_init(&executive->spin, &message->antennas);
        executive->has_antennas = true;
    } else if (kind == EN_ORBIT) {
        return en_problem_declare(problem, &message->orbit);
    } else if (kind == EN_EPHEMERIS) {
        return en_ephemeris_extend(&problem->relays[problem->uploading - 1].ephemeris,
                                   &message->ephemeris);
    } else if (kind == EN_PRIOR && executive->has_radio && executive->has_forces) {
        return start(executive, &message->prior);
    } else {
        return EN_OUT_OF_ORDER;
    }
    return EN_TAKEN;
}

static en_refusal obey(en_executive *executive, en_answer *answer, en_kind kind,
                       const en_uplink_message *message)
{
    en_navigator *navigator = &executive->navigator;
    en_spin *spin = executive->has_antennas ? &executive->spin : NULL;
    en_solution *ahead = &executive->scrubber.spare;
    en_refusal refusal = EN_TAKEN;
    if (is_setting(kind)) {
        refusal = set(executive, kind, message);
    } else if (kind == EN_ATTITUDE && spin) {
        en_spin_take_attitude(spin, &message->attitude);
    } else if (!executive->navigating) {
        refusal = prepare(executive, kind, message);
    } else if (kind == EN_COUNT || kind == EN_TICK) {
        refusal = kind == EN_COUNT ? en_navigator_count(navigator, &message->count, spin)
                                   : en_navigator_tick(navigator, message->tick.time);
        if (!refusal)
            estimate(answer, navigator);
    } else if (kind == EN_RECALL && message->recall.time == navigator->live.filter.time) {
        estimate(answer, navigator);
    } else if (kind == EN_DUMPS && executive->has_receiver) {
        refusal = en_receiver_take(&executive->receiver, &answer->message.steer, navigator,
                                   &message->dumps, spin);
        if (!refusal)
            answer->kind = EN_STEER;
    } else if (kind == EN_PREDICT) {
        en_doubts doubts;
        refusal = en_navigator_predict(navigator, ahead, &doubts, &message->predict);
        if (!refusal) {
            answer->kind = EN_PREDICTION;
            en_report_prediction(&answer->message, navigator, ahead, doubts);
        }
    } else if (kind == EN_LISTEN) {
        refusal = en_listen(&answer->message.choice, navigator, ahead, &message->listen);
        if (!refusal)
            answer->kind = EN_CHOICE;
    } else if (kind == EN_TARGET) {
        refusal = en_navigator_ready_for_burn(navigator, &message->target);
        if (!refusal) {
            answer->kind = EN_BURN;
            en_plan_burn(&answer->message.burn, navigator, &message->target);
        }
    } else if (kind == EN_PRIOR) {
        refusal = en_navigator_replace_prior(navigator, &message->prior);
    } else if (kind == EN_ORBIT) {
        refusal = en_navigator_begin_ephemeris(navigator, &message->orbit);
    } else if (kind == EN_EPHEMERIS) {
        refusal = en_navigator_extend_ephemeris(navigator, &message->ephemeris);
    } else if (kind == EN_MANOEUVRE) {
        refusal = en_events_add_burn(&navigator->problem.events, &message->manoeuvre,
                                     navigator->live.filter.time);
    } else if (kind == EN_EVENT) {
        refusal = en_navigator_announce(navigator, &message->event);
    } else if (kind == EN_SURVEY) {
        refusal = en_problem_check_number(&navigator->problem, message->survey.relay);
        if (!refusal) {
            answer->kind = EN_FINDINGS;
            en_report_findings(&answer->message.findings, navigator, (int)message->survey.relay);
        }
    } else {
        refusal = EN_OUT_OF_ORDER;
    }
    return refusal;
}

/* Checks the state before a packet is obeyed, and keeps it afterward. */
static en_refusal guarded(en_executive *executive, en_answer *answer, en_kind kind,
                          const en_uplink_message *message)
{
    en_scrubber *scrubber = &executive->scrubber;
    en_navigator *navigator = &executive->navigator;
    en_spin *spin = &executive->spin;
    if (kind == EN_UPSET && message->upset.region == EN_HIT_RESET) {
        en_executive_init(executive);
        return EN_TAKEN;
    }
    const bool kept = executive->navigating;
    en_refusal refusal = kept ? en_scrubber_check(scrubber, navigator, spin) : EN_TAKEN;
    if (refusal)
        return refusal;
    if (kept && kind == EN_SAVE) {
        refusal = en_checkpoint_save(scrubber, navigator, spin, &answer->message.checkpoint,
                                     (int)message->save.part);
        answer->kind = refusal ? EN_STATUS : EN_CHECKPOINT;
    } else if (kept && kind == EN_RESTORE) {
        refusal = en_checkpoint_restore(scrubber, navigator, spin, &message->restore);
    } else if (kept && kind == EN_UPSET) {
        en_scrubber_upset(scrubber, navigator, spin, &message->upset);
    } else {
        refusal = obey(executive, answer, kind, message);
        if (!refusal && executive->navigating) {
            if (kind == EN_ORBIT || kind == EN_EPHEMERIS || kind == EN_PRIOR || is_setting(kind))
                en_scrubber_seal(scrubber, navigator);
            en_scrubber_keep(scrubber, navigator, spin);
        }
    }
    return refusal;
}

static en_refusal receive(en_executive *executive, en_answer *answer, const uint8_t *packet,
                          size_t length)
{
    en_kind kind;
    int sequence;
    en_uplink_message message;
    en_refusal refusal = en_decode(packet, length, &kind, &sequence, &message);
    if (refusal)
        return refusal;
    /* Packets may be lost, so a count may jump ahead, by up to half its range. */
    const int due = executive->next[kind];
    if (due >= 0 && ((sequence - due) & EN_SEQUENCE_MASK) > EN_SEQUENCE_MASK / 2)
        return EN_OUT_OF_ORDER;
    refusal = guarded(executive, answer, kind, &message);
    if (!refusal)
        executive->next[kind] = (sequence + 1) & EN_SEQUENCE_MASK;
    return refusal;
}

size_t en_executive_handle(en_executive *executive, const uint8_t *packet, size_t length,
                           uint8_t reply[EN_REPLY_BYTES])
{
    en_answer answer;
    answer.kind = EN_STATUS;
    const en_refusal refusal = receive(executive, &answer, packet, length);
    if (refusal)
        executive->refused = en_min(executive->refused + 1, EN_REFUSED_PACKETS_MAX);
    if (answer.kind == EN_STATUS) {
        answer.message.status.version = EN_PACKET_VERSION;
        answer.message.status.refusal = refusal;
        answer.message.status.refused = executive->refused;
        answer.message.status.repairs = executive->scrubber.repairs;
    }
    const int sequence = executive->next[answer.kind];
    executive->next[answer.kind] = (sequence + 1) & EN_SEQUENCE_MASK;
    return en_encode(reply, answer.kind, sequence, &answer.message);
}
