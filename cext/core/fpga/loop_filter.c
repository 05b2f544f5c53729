#include "fpga/loop_filter.h"

int64_t en_phase_error(int64_t i, int64_t q, bool costas)
{
    /* By a mask: the data's sign is a branch that no processor can predict. */
    const int64_t flip = (i >> 63) & -(int64_t)costas;
    return (q ^ flip) - flip;
}

void en_loop_filter_init(en_loop_filter *loop)
{
    loop->frequency = loop->proportional = loop->integral = 0;
    loop->pending = loop->correction = 0;
}

void en_loop_filter_normalise(en_loop_filter *loop, const en_registers *registers, en_mean slope)
{
    en_alu alu = {false};
    slope = en_max(slope, 1 << EN_Q_MEAN);
    loop->proportional = en_div(&alu, registers->proportional, slope, EN_Q_MEAN);
    loop->integral = en_div(&alu, registers->integral, slope, EN_Q_MEAN);
}

static inline en_nco_word wrapped_mul_add(en_nco_word sum, int64_t error, en_nco_word gain)
{
    return (en_nco_word)((uint64_t)sum + (uint64_t)error * (uint64_t)gain);
}

void en_loop_filter_step(en_loop_filter *loop, int64_t error)
{
    loop->frequency = wrapped_mul_add(loop->frequency, error, loop->integral);
    loop->correction = loop->pending;
    loop->pending = wrapped_mul_add(loop->frequency, error, loop->proportional);
}

void en_loop_filter_tick(en_loop_filter *loop, const en_registers *registers)
{
    const en_nco_word most = registers->sweep_span + EN_MARGIN_STEPS * registers->sweep_step;
    loop->frequency = en_clamp(loop->frequency, -most, most);
}
