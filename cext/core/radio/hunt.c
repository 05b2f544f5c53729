#include "radio/hunt.h"

/* Outward from the prediction, on each side in turn. */
static en_factor cell_offset(int index)
{
    return ((index + 1) >> 1) * (index & 1 ? EN_CELL_WIDTH : -EN_CELL_WIDTH);
}

static int next_index(en_alu *alu, int index, en_factor reach)
{
    return index < 2 * en_div(alu, reach + EN_CELL_WIDTH / 2, EN_CELL_WIDTH, 0) ? index + 1 : 0;
}

void en_hunt_init(en_hunt *hunt)
{
    hunt->candidate = hunt->strength = 0;
    hunt->turn = hunt->near = hunt->wide = 0;
}

bool en_hunt_examine(en_hunt *hunt, en_finding *out, const int16_t *dumps, en_factor offset,
                     en_factor rate, int false_alarm_bits)
{
    en_alu alu = {false};
    en_cell cells[EN_BLOCK_DUMPS];
    const bool centred =
        hunt->strength > 0 && en_abs(en_sub(&alu, offset, hunt->candidate)) <= EN_CENTRED;
    const en_factor reach = centred ? 2 * EN_CENTRED : EN_CELL_REACH;
    const en_search request = {EN_BLOCK_BITS, reach, false_alarm_bits, 1, rate, 0};
    const bool found = en_acquire(out, dumps, &request, cells);
    if (centred) {
        hunt->strength = 0;
        return found;
    }
    if (found && out->amplitude > hunt->strength) {
        hunt->candidate = en_add(&alu, offset, out->carrier.frequency);
        hunt->strength = out->amplitude;
    }
    return false;
}

en_factor en_hunt_next_offset(en_hunt *hunt, en_factor doubt, en_factor span)
{
    en_alu alu = {false};
    if (hunt->strength)
        return hunt->candidate;
    hunt->turn = (hunt->turn + 1) & (EN_WIDE_EVERY - 1);
    if (hunt->turn == 0) {
        hunt->wide = next_index(&alu, hunt->wide, span);
        return cell_offset(hunt->wide);
    }
    const int index = hunt->near;
    hunt->near = next_index(&alu, index, en_min(doubt, span));
    return cell_offset(index);
}
