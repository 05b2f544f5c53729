#include "kalman/staggering.h"

int en_batches_applied(const en_covariance *covariance, int excluded)
{
    int applied = 0;
    for (int body = 0; body <= covariance->relays; body++)
        applied += covariance->batches[body].span == 0 && !(excluded >> body & 1);
    return applied;
}

void en_apply_oldest(en_alu *alu, en_covariance *covariance)
{
    int oldest = -1;
    en_beats longest = EN_IDLE_BATCH_SPAN - 1;
    for (int body = 0; body <= covariance->relays; body++)
        if (covariance->batches[body].span > longest) {
            longest = covariance->batches[body].span;
            oldest = body;
        }
    if (oldest >= 0)
        en_covariance_apply_batch(alu, covariance, oldest, en_covariance_rows(covariance));
}

en_sigma en_apply_for_count(en_alu *alu, en_covariance *covariance, int excluded, int relay,
                            en_sigma tolerance)
{
    en_sigma sigmas[2];
    sigmas[0] = en_batch_position_sigma(alu, &covariance->batches[EN_VEHICLE_BODY]);
    sigmas[1] = en_batch_position_sigma(alu, &covariance->batches[relay]);
    const int larger = sigmas[1] > sigmas[0];
    if (sigmas[larger] > tolerance && !en_batches_applied(covariance, excluded)) {
        en_covariance_apply_batch(alu, covariance, larger ? relay : EN_VEHICLE_BODY,
                                  en_covariance_rows(covariance));
        sigmas[larger] = 0;
    }
    return en_norm(alu, sigmas, 2);
}
