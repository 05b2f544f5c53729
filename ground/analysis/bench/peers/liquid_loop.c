/* The paper's PLL on liquid-dsp's oscillator and loop, as the peer of the `carrier-loop` row.
 *
 * It has no AGC, lock detector, estimators or dumps. The arm filter is written out, because the
 * library's general one makes the whole loop half as slow again. */
#include <complex.h>
#include <stddef.h>
#include <stdint.h>

#include <liquid/liquid.h>

/* `samples` is [count][2], I and Q. Returns the loop's last frequency, in radians per sample. */
float liquid_loop(const int16_t *samples, size_t count, float arm_gain, float proportional,
                  float integral)
{
    nco_crcf nco = nco_crcf_create(LIQUID_NCO);
    /* Its loop has one parameter: the integral gain, whose root is the proportional gain. The
     * error's scale gives the second. */
    const float scale = proportional * proportional / integral;
    nco_crcf_pll_set_bandwidth(nco, integral / scale);
    float last = 0, filtered = 0;
    for (size_t k = 0; k < count; k++) {
        float complex mixed;
        nco_crcf_mix_down(nco, CMPLXF(samples[2 * k], samples[2 * k + 1]), &mixed);
        filtered = arm_gain * (cimagf(mixed) + last) + (1 - 2 * arm_gain) * filtered;
        last = cimagf(mixed);
        nco_crcf_pll_step(nco, scale * filtered);
        nco_crcf_step(nco);
    }
    const float frequency = nco_crcf_get_frequency(nco);
    nco_crcf_destroy(nco);
    return frequency;
}
