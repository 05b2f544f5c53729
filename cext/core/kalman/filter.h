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
    en_nanos time;
    en_word reference[EN_STATES];
    en_sigma error[EN_FACTOR_ROWS]; /* the smoother's estimates follow those of the states */
    en_sigma determined; /* how many of the relay's six initial errors the counts have fixed */
    en_covariance covariance;
} en_filter;

/* Start afresh, on the prior's own trajectory. covariance.smoothing must have been set. */
void en_filter_init(en_filter *filter, const en_problem *problem);
/* Know only the prior again, about a reference trajectory that begins at start. */
void en_filter_restart(en_filter *filter, const en_problem *problem,
                       const en_word start[EN_STATE_OSCILLATOR], en_factor inflation);
void en_filter_assign(en_filter *filter, const en_filter *other);
/* Move these states' errors into the reference. */
void en_filter_rectify(en_filter *filter, int first, int end);
/* Mirror the vehicle's reference trajectory in a plane through Mars's centre. */
void en_filter_reflect(en_filter *filter, const en_ratio normal[3]);

/* One step of the vehicle's reference trajectory alone. */
void en_filter_propagate(en_filter *filter, const en_problem *problem, en_nanos time);
/* One step of the vehicle and its covariance. The other states go stale. */
void en_filter_coast(en_filter *filter, const en_problem *problem, en_nanos time);
/* One step of everything, forward. */
void en_filter_time_update(en_filter *filter, const en_problem *problem, en_nanos time);
/* Allow for one of this 1σ on each axis, now. */
void en_filter_add_impulse(en_filter *filter, int body, en_sigma sigma);
/* Make each burn and announced impulse at the filter's time; a sign of -1 undoes them. */
void en_filter_cross_events(en_filter *filter, const en_problem *problem, int sign);

void en_filter_line_of_sight(en_filter *filter, en_line_of_sight *out, const en_problem *problem);
/* The residual is the measurement less its model on the reference trajectory. */
en_metres en_filter_innovation(en_filter *filter, const en_factor jacobian[EN_STATES],
                               en_metres residual);
/* Sigma is the measurement's own noise. */
void en_filter_measurement_update(en_filter *filter, const en_factor jacobian[EN_STATES],
                                  en_sigma innovation, en_sigma sigma);
/* Start a new ambiguity from a count, which then says nothing of the rest. */
void en_filter_reset_ambiguity(en_filter *filter, const en_factor jacobian[EN_STATES],
                               en_metres innovation, en_sigma sigma);

#endif
