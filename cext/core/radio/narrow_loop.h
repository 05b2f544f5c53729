/* The third-order loop on the dumps, with its lock detector and its estimate of the SNR.
 *
 * Its poles are Butterworth's, s³ + 2ωs² + 2ω²s + ω³, so its noise bandwidth is 5ω/6. Time is in
 * dumps. The loop is tested, and its gains are set, once in each window of 1 / (2 bandwidth). */
#ifndef EN_NARROW_LOOP_H
#define EN_NARROW_LOOP_H

#include "radio/acquisition.h"

/* The bandwidth is the SNR of a dump over loop_snr, kept from the least to the widest. */
typedef struct {
    en_factor least, widest; /* above 0, and at most EN_BANDWIDTH_MAX */
    int64_t loop_snr;        /* a plain ratio */
    int64_t timeout;         /* windows without lock, after which the carrier is lost */
} en_tuning;

typedef struct {
    en_tuning tuning;
    en_ramp carrier; /* at the middle of the next dump */
    int64_t amplitude, noise;
    en_factor bandwidth;
    bool locked;
    bool detected;    /* whether the last window held a carrier; if not, the loop coasts */
    int streak;       /* good windows in a row, or less than 0 for bad ones */
    int64_t timer;    /* windows since the last good one in lock */
    int32_t in_phase; /* the last dump, derotated */
    en_ratio gains[3];
    int window, filled;
    int64_t noise_sum, sums[2];
} en_narrow_loop;

void en_narrow_loop_init(en_narrow_loop *loop, const en_tuning *tuning, const en_peak *peak,
                         const en_ramp *carrier, en_factor bandwidth);
/* Whether the phase is as good as the C/N0 implies. */
bool en_narrow_loop_is_settled(const en_narrow_loop *loop);
bool en_narrow_loop_is_lost(const en_narrow_loop *loop);
/* One dump, from which the reference phase has already been taken out. */
void en_narrow_loop_step(en_narrow_loop *loop, int16_t i, int16_t q, en_cycles reference);
/* Pairs of I and Q against a reference that is at the middle of the first. Returns the sum of
 * their in-phase parts. */
int64_t en_narrow_loop_track(en_narrow_loop *loop, const int16_t *dumps, int count,
                             const en_ramp *reference);
/* The carrier's power over the noise in one hertz, where a dump lasts this many seconds. */
en_level en_narrow_loop_cn0(const en_narrow_loop *loop, en_factor period);

#endif
