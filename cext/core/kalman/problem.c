#include "kalman/problem.h"

void en_problem_init(en_problem *problem)
{
    problem->declared = 1;
    problem->uploading = EN_RELAY_BODY;
    problem->clock.offset_sigma = problem->clock.rate_sigma = 0;
    en_environment_take_parameters(&problem->environment, EN_QUIET_PARAMETERS);
    en_events_init(&problem->events);
    en_count_log_init(&problem->log, 0);
    for (en_relay *relay = problem->relays; relay < problem->relays + EN_RELAYS_MAX; relay++) {
        _Static_assert(sizeof relay->craft == sizeof EN_DEFAULT_RELAY, "a word for each field");
        en_keep(&relay->craft, EN_DEFAULT_RELAY, sizeof relay->craft);
        relay->orbit.relay = 0;
        en_clear(relay->orbit.position_root, 6);
        en_clear(relay->orbit.velocity_root, 15);
        relay->orbit.cn0 = EN_DEFAULT_CN0;
        en_ephemeris_init(&relay->ephemeris);
    }
}

const en_relay *en_problem_relay(const en_problem *problem, int number)
{
    return &problem->relays[number - 1];
}

en_refusal en_problem_check_number(const en_problem *problem, en_word number)
{
    return (int)number > problem->declared ? EN_OUT_OF_RANGE : EN_TAKEN;
}

en_refusal en_problem_declare(en_problem *problem, const en_orbit_message *orbit)
{
    const int number = (int)orbit->relay;
    if (number > problem->declared + 1)
        return EN_OUT_OF_ORDER;
    if (number > EN_RELAYS_MAX)
        return EN_NO_ROOM;
    problem->declared += number > problem->declared;
    problem->uploading = number;
    en_keep(&problem->relays[number - 1].orbit, orbit, sizeof *orbit);
    return EN_TAKEN;
}

void en_problem_take_prior(en_problem *problem, const en_prior_message *prior, size_t bytes)
{
    en_orbit_message *orbit = &problem->relays[0].orbit;
    en_keep(&problem->prior, prior, bytes);
    en_copy(orbit->position_root, prior->orbiter_position_root, 6);
    en_copy(orbit->velocity_root, prior->orbiter_velocity_root, 15);
}

int en_problem_uncovered(const en_problem *problem, en_nanos time)
{
    int relays = EN_ALL_RELAYS;
    for (int k = 0; k < EN_RELAYS_MAX; k++)
        if (en_ephemeris_covers(&problem->relays[k].ephemeris, time))
            relays ^= 2 << k;
    return relays;
}
