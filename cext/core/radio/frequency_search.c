#include "radio/frequency_search.h"

/* Outward from the prediction, on each side in turn. */
static en_factor cell_offset(int index)
{
    return ((index + 1) >> 1) * (index & 1 ? EN_CELL_WIDTH : -EN_CELL_WIDTH);
}

static int next_index(en_alu *alu, int index, en_factor reach)
{
    return index < 2 * en_div(alu, reach + EN_CELL_WIDTH / 2, EN_CELL_WIDTH, 0) ? index + 1 : 0;
}

void en_frequency_search_init(en_frequency_search *frequency_search)
{
    frequency_search->candidate = frequency_search->amplitude = 0;
    frequency_search->turn = frequency_search->near = frequency_search->wide = 0;
}

bool en_frequency_search_examine(en_frequency_search *frequency_search, en_peak *out,
                                 const int16_t *dumps, en_factor offset, en_factor rate,
                                 int false_alarm_bits)
{
    en_alu alu = {false};
    en_cell cells[EN_BLOCK_DUMPS];
    const bool centred = frequency_search->amplitude > 0 &&
                         en_abs(en_sub(&alu, offset, frequency_search->candidate)) <= EN_CENTRED;
    const en_factor reach = centred ? 2 * EN_CENTRED : EN_CELL_REACH;
    const en_search request = {EN_BLOCK_BITS, reach, false_alarm_bits, 1, rate, 0};
    const bool found = en_acquire(out, dumps, &request, cells);
    if (centred) {
        frequency_search->amplitude = 0;
        return found;
    }
    if (found && out->amplitude > frequency_search->amplitude) {
        frequency_search->candidate = en_add(&alu, offset, out->carrier.frequency);
        frequency_search->amplitude = out->amplitude;
    }
    return false;
}

en_factor en_frequency_search_next_offset(en_frequency_search *frequency_search,
                                          en_factor uncertainty, en_factor span)
{
    en_alu alu = {false};
    if (frequency_search->amplitude)
        return frequency_search->candidate;
    frequency_search->turn = (frequency_search->turn + 1) & (EN_WIDE_EVERY - 1);
    if (frequency_search->turn == 0) {
        frequency_search->wide = next_index(&alu, frequency_search->wide, span);
        return cell_offset(frequency_search->wide);
    }
    const int index = frequency_search->near;
    frequency_search->near = next_index(&alu, index, en_min(uncertainty, span));
    return cell_offset(index);
}
