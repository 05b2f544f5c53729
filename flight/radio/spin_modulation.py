"""The phase that spin and the antenna switches add to each dump of a block, from attitude."""

from flight.arithmetic.alu import Alu
from flight.arithmetic.formats import Q_CYCLES, Q_METRES, Q_RATIO, Q_TURNS, Cycles, Nanos
from flight.measurements.spin import Spin, patches_in_use
from flight.navigator import Navigator
from flight.packets.codec import Message
from flight.packets.layouts import BLOCK_BITS, BLOCK_DUMPS
from flight.radio.aiding import Aid
from flight.radio.oscillator import CYCLE_MASK

# Over this many dumps a straight line is good to 0.2 mm, at 2 rpm and 1.5 m.
CHORD_DUMPS = 32


class SpinModulation:
    """Without `spin` it is all zero."""

    def __init__(
        self, navigator: Navigator, spin: "Spin | None", aid: Aid, block: Message, length: Nanos
    ) -> None:
        self._navigator, self._spin, self._aid = navigator, spin, aid
        self._start: Nanos = block.time
        self._length = length
        self._switch = [block.antenna, block.previous_antenna]
        self.switched: Nanos = block.time + length - block.since_switch

    def _time(self, half_dumps: int) -> Nanos:
        return self._start + (half_dumps * self._length >> BLOCK_BITS + 1)

    def _patches(self, time: Nanos, trip: Nanos) -> list[int]:
        return patches_in_use(self._switch[0], self._switch[1], time - self.switched, trip)

    def _phase(self, time: Nanos, patches: list[int]) -> Cycles:
        if not self._spin:
            return 0
        alu, radio, sight = Alu(), self._navigator.radio, self._aid.sight_at(Alu(), time)
        pole = self._navigator.problem.environment.forces.equator[6:]
        up, down = self._spin.legs(alu, time, patches, sight, pole)
        both = alu.dot(alu.sum(up.lever, down.lever), sight.direction, Q_RATIO)
        lever = alu.div(both, radio.cycle, Q_RATIO + Q_CYCLES - Q_METRES - 1)
        wind_up = alu.mul_add(down.wind_up, up.wind_up, radio.turnaround, Q_RATIO)
        return alu.add(lever, wind_up >> Q_TURNS - Q_CYCLES)

    def at(self, time: Nanos) -> Cycles:
        return self._phase(time, self._patches(time, self._aid.sight_at(Alu(), time).trip))

    def each_dump(self) -> tuple[list[Cycles], list[Cycles]]:
        """The fraction at each one's middle; and the whole at the block's start and end."""
        alu, trip = Alu(), self._aid.ends[0].trip
        patches = self._patches(self._time(-1), trip)
        fractions, first, end = [], 0, self._phase(self._start, patches)
        opening = end
        while first < BLOCK_DUMPS:
            before, patches = patches, self._patches(self._time(2 * first + 1), trip)
            start = end if patches == before else self._phase(self._time(2 * first), patches)
            last = first + 1
            while last < min(first + CHORD_DUMPS, BLOCK_DUMPS) and patches == self._patches(
                self._time(2 * last + 1), trip
            ):
                last += 1
            end = self._phase(self._time(2 * last), patches)
            step = alu.div(alu.sub(end, start), last - first, 0)
            fraction = alu.add(start, step >> 1)
            for _ in range(first, last):
                fractions.append(fraction & CYCLE_MASK)
                fraction = alu.add(fraction, step)
            first = last
        return fractions, [opening, end]
