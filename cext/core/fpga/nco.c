#include "fpga/nco.h"

void en_nco_init(en_nco *nco)
{
    nco->cycles = 0;
    nco->fraction = 0;
    en_nco_steer(nco, 0, 0, 0);
}

void en_nco_steer(en_nco *nco, en_nco_word frequency, en_nco_word rate, int32_t fine_rate)
{
    nco->frequency = en_wrapped_sum(frequency, rate >> 1);
    nco->rate = rate;
    nco->fine_rate = fine_rate;
    nco->residue = 0;
}

int en_nco_step(en_nco *nco, en_nco_word correction)
{
    const int below = EN_Q_NCO - EN_TABLE_BITS;
    const en_nco_word step = en_wrapped_sum(nco->frequency, correction);
    const uint64_t middle = nco->fraction + (uint64_t)(step >> 1) - (uint64_t)(nco->rate >> 3);
    nco->fraction += (uint64_t)step;
    nco->cycles += (nco->fraction < (uint64_t)step) + (step >> 63);
    nco->frequency = en_wrapped_sum(nco->frequency, nco->rate);
    return (int)((middle + (UINT64_C(1) << (below - 1))) >> below);
}

void en_nco_tick(en_nco *nco)
{
    nco->residue += nco->fine_rate;
    nco->frequency = en_wrapped_sum(nco->frequency, nco->residue >> EN_FINE_RATE_BITS);
    nco->residue &= (1 << EN_FINE_RATE_BITS) - 1;
}

void en_mix(int64_t out[2], int16_t i, int16_t q, int entry)
{
    const int64_t cosine = EN_COSINES[entry];
    const int64_t sine = EN_COSINES[(entry + 3 * EN_TABLE_SIZE / 4) & (EN_TABLE_SIZE - 1)];
    out[0] = i * cosine + q * sine;
    out[1] = q * cosine - i * sine;
}
