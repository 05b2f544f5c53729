"""Chooses where to look for the carrier, one block at a time, and confirms what it finds.

Frequencies are offsets from the navigator's prediction, in cycles per dump.
"""

from flight.arithmetic.alu import Alu
from flight.arithmetic.formats import FACTOR_ONE, Factor
from flight.packets.layouts import BLOCK_BITS
from flight.radio.acquisition import Peak, Search, acquire

# Factor. Cells overlap a little; at the edge of one a dump loses 1.8 dB.
CELL_WIDTH = 45 * FACTOR_ONE // 64
CELL_REACH = 3 * FACTOR_ONE // 8
# Factor. With the oscillator this near a find, a carrier that only aliased to it falls in a null.
CENTRED = FACTOR_ONE >> 7
# One block in this many goes to the whole span, in case the frequency uncertainty is too small.
WIDE_EVERY = 4


def _cell(index: int) -> Factor:
    """Outward from the prediction, on each side in turn."""
    return (index + 1 >> 1) * (CELL_WIDTH if index & 1 else -CELL_WIDTH)


def _next_index(alu: Alu, index: int, reach: Factor) -> int:
    cells = alu.div(reach + CELL_WIDTH // 2, CELL_WIDTH, 0)
    return index + 1 if index < 2 * cells else 0


class FrequencySearch:
    def __init__(self) -> None:
        self.candidate: Factor = 0
        self.amplitude = 0  # the candidate's amplitude, or 0 if there is none
        self._turn = self._near = self._wide = 0

    def examine(
        self, dumps: list[list[int]], offset: Factor, rate: Factor, false_alarm_bits: int
    ) -> "Peak | None":
        """A carrier seen a second time. The block is from `offset`, with `rate` left in it."""
        alu = Alu()
        centred = self.amplitude > 0 and abs(alu.sub(offset, self.candidate)) <= CENTRED
        request = Search(BLOCK_BITS, 2 * CENTRED if centred else CELL_REACH, false_alarm_bits)
        request.first_rate = rate
        peak = acquire(dumps, request)
        if centred:
            self.amplitude = 0
            return peak
        if peak and peak.amplitude > self.amplitude:
            self.candidate = alu.add(offset, peak.carrier.frequency)
            self.amplitude = peak.amplitude
        return None

    def next_offset(self, uncertainty: Factor, span: Factor) -> Factor:
        alu = Alu()
        if self.amplitude:
            return self.candidate
        self._turn = (self._turn + 1) % WIDE_EVERY
        if self._turn == 0:
            self._wide = _next_index(alu, self._wide, span)
            return _cell(self._wide)
        index, self._near = self._near, _next_index(alu, self._near, min(uncertainty, span))
        return _cell(index)
