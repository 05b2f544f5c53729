/* The square-root filter: its numbers, without the decisions about counts.
 *
 * The estimate is path + offset. Models are evaluated on the path, and the offset follows them
 * linearly. Folding after each count makes this an extended filter; not folding, a linearised one.
 */
#ifndef EN_FILTER_H
#define EN_FILTER_H

#include "measurements/observation.h"

typedef struct {
    en_alu alu;
    bool underground, one_way;
    en_sigma wander;
    en_nanos time;
    en_metres
        reference[EN_STATE_OSCILLATOR]; /* the vehicle, then the correction to the ephemeris */
    en_sigma error[EN_STATE_OSCILLATOR];
    en_metres clock[3]; /* its drift, its offset in frequency, and the phase ambiguity */
    en_sigma factor[EN_STATES][EN_STATES]; /* lower triangular */
} en_filter;

/* Start afresh, on the prior's own path. */
void en_filter_init(en_filter *filter, const en_prior_message *prior);
/* Know only the prior again, but keep the path, which must be at the prior's epoch. The inflation
 * multiplies what the ephemeris claims for its errors. */
void en_filter_restart(en_filter *filter, const en_prior_message *prior, en_factor inflation);
void en_filter_rectify(en_filter *filter);
/* Mirror the vehicle's path in a plane through Mars's centre, and drop the correction. */
void en_filter_reflect(en_filter *filter, const en_ratio normal[3]);

/* One step of the path alone. */
void en_filter_propagate(en_filter *filter, const en_forces_message *forces,
                         const en_ephemeris *ephemeris, en_nanos time);
/* One step of everything. */
void en_filter_time_update(en_filter *filter, const en_forces_message *forces,
                           const en_ephemeris *ephemeris, en_nanos time);
/* One step of a folded filter's vehicle alone. The other states go stale. */
void en_filter_coast(en_filter *filter, const en_forces_message *forces, en_nanos time);

/* An impulse, with this error on each axis. */
void en_filter_add_impulse(en_filter *filter, const en_metres change[3], en_sigma sigma);
void en_filter_line_of_sight_at(en_filter *filter, en_line_of_sight *out,
                                const en_ephemeris *ephemeris);
/* H S, whose length is the σ that the state gives a measurement. */
void en_filter_project(en_filter *filter, en_sigma out[EN_STATES],
                       const en_factor jacobian[EN_STATES]);
/* The residual is from the reference trajectory alone. */
en_metres en_filter_innovation(en_filter *filter, const en_factor jacobian[EN_STATES],
                               en_metres residual);
/* √(100 × ½ tr((H″P)²)), where H″ = (I - uuᵀ) / range. */
en_sigma en_filter_underweighting(en_filter *filter, const en_line_of_sight *sight);
/* Sigma is the measurement's own noise. */
void en_filter_measurement_update(en_filter *filter, const en_factor jacobian[EN_STATES],
                                  en_sigma innovation, en_sigma sigma);
/* Start a new ambiguity from a count, which then says nothing of the rest. */
void en_filter_reset_ambiguity(en_filter *filter, const en_factor jacobian[EN_STATES],
                               en_metres innovation, en_sigma sigma);

/* The 21 words of its lower triangle, row by row: three rows of position, then three of velocity.
 */
void en_filter_vehicle_factor(const en_filter *filter, en_sigma position[6], en_sigma velocity[15]);

#endif
