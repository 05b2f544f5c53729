"""Turns blocks of dumps into counts for the navigator, and says where to steer the oscillator.

The loop follows the carrier as the centre of mass would get it. A count has the spin put back.
"""

from flight.arithmetic.alu import Alu, clamp, shift_down
from flight.arithmetic.formats import (
    FACTOR_ONE,
    Q_CYCLES,
    Q_FACTOR,
    Q_LEVEL,
    Q_TURNS,
    SECOND,
    Cycles,
    Factor,
    Nanos,
    Turns,
)
from flight.measurements.spin import Spin
from flight.navigator import Navigator
from flight.packets.codec import (
    NO_ATTITUDE,
    OUT_OF_ORDER,
    OUTSIDE_EPHEMERIS,
    Message,
    RefusalError,
)
from flight.packets.layouts import BLOCK_DUMPS
from flight.radio.aiding import Aid, dump_period, dumps_in
from flight.radio.frequency_search import FrequencySearch
from flight.radio.narrow_loop import BANDWIDTH_MAX, BANDWIDTH_MIN, NarrowLoop, Tuning
from flight.radio.oscillator import CYCLE_MASK, Q_DEROTATED, Ramp, derotate
from flight.radio.spin_modulation import SpinModulation

# States, as reported.
SEARCHING = 0
CONFIRMING = 1
PULLING_IN = 2
LOCKED = 3

# Nanos. Blocks this close touch; their times are rounded.
BLOCK_SLACK = 1000
# Nanos: the navigator takes a step at least this often, which keeps the aid fresh.
AID_LIFE = 10 * SECOND
# Factor: 3 Hz at 200 dumps a second, which pulls in an error of 3 Hz/s in the predicted rate.
FIRST_BANDWIDTH = FACTOR_ONE >> 6
LOOP_TIMEOUT_WINDOWS = 8
# The receiver numbers its arcs from -1 down, apart from those of count packets.
LAST_ARC = -32767
DUMP_MAX = 32767
# Level: what a count packet may say.
CN0_MAX = 120 << Q_LEVEL
CN0_MIN = -20 << Q_LEVEL
# Turns a second, and a second squared: what a dumps packet may say of the oscillator.
STEER_MAX = 100_000 << Q_TURNS
STEER_RATE_MAX = 10_000 << Q_TURNS
# A count of dumps, with a phase's fraction.
HALF_DUMP = 1 << Q_CYCLES - 1


def _per_dump(alu: Alu, hertz: Turns, period: Factor) -> Factor:
    return alu.mul(hertz, period, Q_TURNS)


def _despun(block: Message, modulation: list[Cycles]) -> list[list[int]]:
    dumps = []
    for k in range(BLOCK_DUMPS):
        derotated = derotate(block.dumps[2 * k], block.dumps[2 * k + 1], modulation[k])
        dumps.append(
            [clamp(shift_down(part, Q_DEROTATED), -DUMP_MAX, DUMP_MAX) for part in derotated]
        )
    return dumps


class Receiver:
    def __init__(self, settings: Message, navigator: Navigator) -> None:
        alu = Alu()
        self._settings, self._navigator = settings, navigator
        self._period = dump_period(alu, settings)
        least, widest = (
            clamp(_per_dump(alu, hertz, self._period), BANDWIDTH_MIN, BANDWIDTH_MAX)
            for hertz in (settings.least_bandwidth, settings.widest_bandwidth)
        )
        self._tuning = Tuning(least, max(least, widest), settings.loop_snr, LOOP_TIMEOUT_WINDOWS)
        self._aid = Aid(navigator, settings)
        self._frequency_search = FrequencySearch()
        self._loop: NarrowLoop | None = None
        self._end: Nanos = navigator.live.filter.time  # of the last block
        self._modulation_end: Cycles = 0
        self._arc = 0
        self._lock_lost = True  # whether lock has been lost since the last count

    def _check(self, block: Message, spin: "Spin | None") -> None:
        end, navigator = block.time + self._settings.block, self._navigator
        if block.time + BLOCK_SLACK < max(self._end, navigator.live.filter.time):
            raise RefusalError(OUT_OF_ORDER)
        if navigator.problem.uncovered(end) >> navigator.relay & 1:
            raise RefusalError(OUTSIDE_EPHEMERIS)
        if spin and not (spin.knows_attitude(block.time) and spin.knows_attitude(end)):
            raise RefusalError(NO_ATTITUDE)

    def _count_due(self, alu: Alu, start: Nanos) -> Nanos:
        """The next multiple of the count time since the prior that is still to be made."""
        epoch, every = self._navigator.problem.prior.time, self._settings.count_time
        done = max(start - BLOCK_SLACK, self._navigator.live.filter.time)
        due: Nanos = epoch + (alu.div(done - epoch, every, 0) + 1) * every
        return due

    def take(self, block: Message, spin: "Spin | None") -> Message:
        """Returns the fields of the `steer` packet."""
        self._check(block, spin)
        alu, navigator, settings = Alu(), self._navigator, self._settings
        turned = self._aid.relay != navigator.relay
        if turned or block.time > self._end + BLOCK_SLACK:
            self._frequency_search, self._loop = FrequencySearch(), None
        if block.time - navigator.live.filter.time > AID_LIFE + BLOCK_SLACK:
            navigator.tick(block.time)
        if turned or self._aid.time != navigator.live.filter.time:
            self._aid = Aid(navigator, settings)
        self._end, due = block.time + settings.block, self._count_due(alu, block.time)

        rate = alu.mul(_per_dump(alu, block.rate, self._period), self._period, Q_FACTOR)
        oscillator = Ramp(block.phase, _per_dump(alu, block.frequency, self._period), rate)
        modulation = SpinModulation(navigator, spin, self._aid, block, settings.block)
        fractions, (opening, closing) = modulation.each_dump()
        phase = None
        if self._loop:
            # A new attitude or aid moves the modulation, but the total phase must not jump.
            carrier = self._loop.carrier
            carrier.phase = alu.add(carrier.phase, alu.sub(self._modulation_end, opening))
            phase = self._track(self._loop, block, oscillator, fractions, due)
        else:
            self._search(_despun(block, fractions), oscillator, block.time)
        self._modulation_end = closing

        steer = self._steer(alu)
        if due < self._end:
            self._count(steer, block, modulation, spin, (due, phase))
        # A little in each block keeps every answer in time for the steering.
        navigator.refine(self._end)
        steer.epoch = navigator.live.filter.time
        return steer

    def _search(self, dumps: list[list[int]], oscillator: Ramp, start: Nanos) -> None:
        alu, settings = Alu(), self._settings
        middle = oscillator.moved(alu, BLOCK_DUMPS * HALF_DUMP)
        expected = self._aid.carrier_at(alu, settings, start + (settings.block >> 1))
        offset = alu.sub(middle.frequency, expected.frequency)
        rate = alu.sub(expected.rate, middle.rate)
        peak = self._frequency_search.examine(dumps, offset, rate, settings.false_alarm_bits)
        if peak:
            phase = (middle.phase & CYCLE_MASK) + peak.carrier.phase
            carrier = Ramp(phase, alu.add(middle.frequency, peak.carrier.frequency), expected.rate)
            carrier = carrier.moved(alu, (BLOCK_DUMPS + 1) * HALF_DUMP)
            self._loop = NarrowLoop(self._tuning, peak, carrier, FIRST_BANDWIDTH)
            self._lock_lost = True

    def _track(
        self,
        loop: NarrowLoop,
        block: Message,
        oscillator: Ramp,
        modulation: list[Cycles],
        due: Nanos,
    ) -> "Cycles | None":
        """Returns the loop's phase at `due`, if that is in this block and the loop had settled."""
        alu, phase = Alu(), None
        loop.carrier.jerk = self._aid.carrier.jerk if self._aid.trusted else 0
        until = dumps_in(alu, self._settings, due - block.time)
        oscillator = oscillator.moved(alu, HALF_DUMP)
        for k in range(BLOCK_DUMPS):
            reference = (oscillator.phase & CYCLE_MASK) - modulation[k]
            loop.step(block.dumps[2 * k], block.dumps[2 * k + 1], reference)
            oscillator.advance(alu)
            self._lock_lost = self._lock_lost or not loop.locked
            if k == max(until >> Q_CYCLES, 0) and loop.is_settled():
                phase = loop.carrier.moved(alu, until - (2 * k + 3) * HALF_DUMP).phase
        if loop.is_lost():
            self._frequency_search, self._loop = FrequencySearch(), None
        return phase

    def _steer(self, alu: Alu) -> Message:
        """For the block after next, since the next has begun."""
        loop, settings, period = self._loop, self._settings, self._period
        steer = Message(time=self._end + settings.block, cn0=0, bandwidth=0, arc=0, phase=0)
        if loop:
            carrier = loop.carrier.moved(alu, (2 * BLOCK_DUMPS - 1) * HALF_DUMP)
            steer.state = LOCKED if loop.locked else PULLING_IN
            steer.cn0 = clamp(loop.cn0(period), CN0_MIN, CN0_MAX)
            steer.bandwidth = alu.div(loop.bandwidth, period, Q_TURNS)
        else:
            carrier = self._aid.carrier_at(alu, settings, steer.time)
            offset = self._frequency_search.next_offset(
                self._aid.uncertainty, _per_dump(alu, settings.span, period)
            )
            carrier.frequency = alu.add(carrier.frequency, offset)
            steer.state = CONFIRMING if self._frequency_search.amplitude else SEARCHING
        steer.frequency = clamp(alu.div(carrier.frequency, period, Q_TURNS), -STEER_MAX, STEER_MAX)
        rate = alu.div(alu.div(carrier.rate, period, Q_FACTOR), period, Q_TURNS)
        steer.rate = clamp(rate, -STEER_RATE_MAX, STEER_RATE_MAX)
        return steer

    def _count(
        self,
        steer: Message,
        block: Message,
        modulation: SpinModulation,
        spin: "Spin | None",
        made: "tuple[Nanos, Cycles | None]",
    ) -> None:
        """Gives the navigator a count, and notes it in `steer`; or, failing that, a tick."""
        time, phase = made
        if phase is not None and self._loop:
            if self._lock_lost:
                self._arc, self._lock_lost = (self._arc - 1 if self._arc > LAST_ARC else -1), False
            count = Message(
                time=time,
                arc=self._arc,
                phase=Alu().add(phase, modulation.at(time)),
                cn0=steer.cn0,
                tsys=block.tsys,
                antenna=block.antenna,
                previous_antenna=block.previous_antenna,
                since_switch=time - modulation.switched,
            )
            try:
                self._navigator.count(count, spin)
                steer.arc, steer.phase = count.arc, count.phase
                return
            except RefusalError:
                self._frequency_search, self._loop = FrequencySearch(), None
        self._navigator.tick(time)
