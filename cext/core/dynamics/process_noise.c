#include "dynamics/process_noise.h"

#include "arithmetic/elementary.h"

static en_sigma density_root(en_alu *alu, en_factor density)
{
    return en_sqrt(alu, density, 2 * EN_Q_SIGMA - EN_Q_FACTOR);
}

static en_sigma faded(en_alu *alu, const en_step *step, en_sigma at_surface, int exponent)
{
    for (int k = 0; k < exponent; k++)
        at_surface = en_mul(alu, at_surface, step->middle.radius_ratio, EN_Q_RATIO);
    return at_surface;
}

/* An acceleration of 1σ a that lasts for T counts as white noise of spectral density a² T. */
static void drag_root(en_alu *alu, en_sigma out[3], const en_step *step, en_factor share,
                      en_nanos duration)
{
    const en_factor scale =
        en_mul(alu, share, en_sqrt(alu, en_to_beats(alu, duration), EN_Q_BEATS), EN_Q_BEATS);
    en_scaled(alu, out, step->drag, 3, scale, EN_Q_FACTOR - EN_SIGMA_BITS);
}

/* From the roots of spectral densities, of which out->along is one. */
static void over(en_alu *alu, en_process_noise *out, const en_step *step, const en_sigma *roots,
                 int size)
{
    const en_beats duration_root = en_sqrt(alu, en_abs(step->half), EN_Q_BEATS + 1);
    out->white = en_mul(alu, en_norm(alu, roots, size), duration_root, EN_Q_BEATS);
    en_scaled(alu, out->along, out->along, 3, duration_root, EN_Q_BEATS);
}

void en_vehicle_process_noise(en_alu *alu, en_process_noise *out,
                              const en_parameters_message *parameters, const en_step *step)
{
    en_sigma roots[5];
    roots[0] = density_root(alu, parameters->vehicle_noise);
    roots[1] =
        faded(alu, step, density_root(alu, parameters->vehicle_gravity_noise), EN_VEHICLE_FALLOFF);
    drag_root(alu, &roots[2], step, parameters->drag_sigma, EN_VEHICLE_DRAG_TIME);
    en_clear(out->along, 3);
    over(alu, out, step, roots, 5);
}

void en_relay_process_noise(en_alu *alu, en_process_noise *out,
                            const en_parameters_message *parameters, const en_relay_message *relay,
                            const en_step *step, bool distant)
{
    const en_sigma at_surface =
        en_mul(alu, step->astray, EN_CORRECTION_NOISE, EN_Q_RATIO - EN_SIGMA_BITS);
    const en_metres depth =
        en_max(EN_FIELD_ERROR_RADIUS - en_max(step->middle.radius, EN_MARS_RADIUS),
               -64 * EN_FIELD_ERROR_HALVING);
    const en_factor growth =
        en_power_of_two(alu, en_div(alu, depth, EN_FIELD_ERROR_HALVING, EN_Q_FACTOR));
    const en_factor steady =
        parameters->relay_noise + (distant ? parameters->relay_distant_noise : 0);
    const en_factor density =
        en_mul_add(alu, steady, parameters->relay_gravity_noise, growth, EN_Q_FACTOR);
    const en_sigma roots[2] = {density_root(alu, density),
                               faded(alu, step, at_surface, EN_CORRECTION_FALLOFF)};
    drag_root(alu, out->along, step, relay->drag_sigma, relay->drag_time);
    over(alu, out, step, roots, 2);
}
