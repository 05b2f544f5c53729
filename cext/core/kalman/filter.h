/* The square-root filter: its numbers, without the decisions about counts.
 *
 * The estimate is reference + error. Models are evaluated on the reference trajectory, and the
 * error state follows them linearly. Rectifying after each count makes this an extended Kalman
 * filter; not rectifying, a linearised one. */
#ifndef EN_FILTER_H
#define EN_FILTER_H

#include "kalman/covariance.h"
#include "kalman/problem.h"

typedef struct {
    en_alu alu;
    bool underground;
    /* The set of relays that are left out: their states stand still, and their counts go unused. */
    int excluded;
    en_nanos time;
    en_word reference[EN_STATES_MAX];
    en_sigma error[EN_FACTOR_ROWS_MAX]; /* the smoother's estimates follow those of the states */
    /* How many of each relay's six initial errors the counts have determined, so far. */
    en_sigma determined[EN_RELAYS_MAX];
    en_covariance covariance;
} en_filter;

const en_state_layout *en_filter_layout(const en_filter *filter);
/* Start afresh, on the prior's own trajectory. covariance.smoothing must have been set. */
void en_filter_init(en_filter *filter, const en_problem *problem);
/* Know only the prior again, about a reference trajectory that begins at start. */
void en_filter_restart(en_filter *filter, const en_problem *problem, const en_word *start,
                       const en_factor inflation[EN_RELAY_CAPACITY]);
void en_filter_assign(en_filter *filter, const en_filter *other);
/* Move these states' errors into the reference. */
void en_filter_rectify(en_filter *filter, int first, int end);
/* Mirror the vehicle's reference trajectory in a plane through Mars's centre. */
void en_filter_reflect(en_filter *filter, const en_ratio normal[3]);

/* One step of the vehicle's reference trajectory alone. */
void en_filter_propagate(en_filter *filter, const en_problem *problem, en_nanos time);
/* One step of the vehicle and its batch. The other states go stale. */
void en_filter_coast(en_filter *filter, const en_problem *problem, en_nanos time);
/* One step of everything, forward. A relay is left out from where its ephemeris ends. */
void en_filter_time_update(en_filter *filter, const en_problem *problem, en_nanos time);
/* One time update, which stops at any burn or announced impulse on the way. */
void en_filter_step_toward(en_filter *filter, const en_problem *problem, en_nanos time);
/* Apply the batches that it needs. Returns the σ of range of any that must wait. */
en_sigma en_filter_prepare_for_count(en_filter *filter, int relay, en_sigma tolerance);
/* The ray to another relay crosses another part of it. */
void en_filter_forget_ionosphere(en_filter *filter);
/* Allow for one of this 1σ on each axis, now. */
void en_filter_add_impulse(en_filter *filter, int body, en_sigma sigma);
/* Make each burn and announced impulse at the filter's time; a sign of -1 undoes them. */
void en_filter_cross_events(en_filter *filter, const en_problem *problem, int sign);

/* Its ephemeris must cover the filter's time. */
void en_filter_line_of_sight(en_filter *filter, en_line_of_sight *out, const en_problem *problem,
                             int relay);
/* The residual is the measurement less its model on the reference trajectory. */
en_metres en_filter_innovation(en_filter *filter, const en_factor *jacobian, en_metres residual);
/* Sigma is the measurement's own noise. */
void en_filter_measurement_update(en_filter *filter, const en_factor *jacobian, en_sigma innovation,
                                  en_sigma sigma);
/* Start a new ambiguity from a count, which then says nothing of the rest. */
void en_filter_reset_ambiguity(en_filter *filter, const en_factor *jacobian, en_metres innovation,
                               en_sigma sigma);

#endif
