/* The paper's PLL with its arm filters on liquid-dsp, as the peer of benchmarks/datapath.py.
 *
 * It takes the library's quickest parts, and has no AGC, lock detector, estimators or dumps. */
#include <complex.h>
#include <stddef.h>
#include <stdint.h>

#include <liquid/liquid.h>

/* Frequencies are in radians per sample. Returns the loop's at the end. */
float liquid_loop(const int16_t *samples, size_t count, float arm_gain, float proportional,
                  float integral, float frequency)
{
    float forward[2] = {arm_gain, arm_gain}, back[2] = {1, 2 * arm_gain - 1};
    iirfilt_crcf arms = iirfilt_crcf_create(forward, 2, back, 2);
    nco_crcf nco = nco_crcf_create(LIQUID_NCO);
    nco_crcf_set_frequency(nco, frequency);
    /* Its loop has one parameter: the integral gain, whose root is the proportional gain. The
     * error's scale gives the second. */
    const float scale = proportional * proportional / integral;
    nco_crcf_pll_set_bandwidth(nco, integral / scale);
    for (size_t k = 0; k < count; k++) {
        float complex mixed, filtered;
        nco_crcf_mix_down(nco, CMPLXF(samples[2 * k], samples[2 * k + 1]), &mixed);
        iirfilt_crcf_execute(arms, mixed, &filtered);
        nco_crcf_pll_step(nco, scale * cimagf(filtered));
        nco_crcf_step(nco);
    }
    frequency = nco_crcf_get_frequency(nco);
    nco_crcf_destroy(nco);
    iirfilt_crcf_destroy(arms);
    return frequency;
}
