"""Closes the loop: the carrier, the radio's dumps, the flight software and its steering."""

import bisect
import dataclasses
import struct
from collections import deque
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from flight.arithmetic.formats import Q_CYCLES, Q_LEVEL, Q_TURNS
from flight.packets import codec, layouts
from flight.packets.layouts import BLOCK_DUMPS
from ground.harness.commanding import Origin
from ground.harness.session import Session
from ground.harness.simulation import onboard
from ground.harness.simulation.levels import Radio
from sim_env.base.epochs import NS_PER_S, to_ns, to_s
from sim_env.link.reading import Count
from sim_env.signal.carrier import stream_tones, trace_carrier
from sim_env.signal.dumps import BASEBAND_RATE_HZ, DUMP_SAMPLES, Tones
from sim_env.world import World

_BLOCK_NS = BLOCK_DUMPS * DUMP_SAMPLES * NS_PER_S / Fraction(BASEBAND_RATE_HZ)
_BATCH_BLOCKS = 128  # of tones, made together


class ClosedLoop:
    """An answer takes effect a block late, since the next block is already coming in."""

    def __init__(
        self,
        session: Session,
        world: World,
        radio: Radio,
        window_ns: tuple[int, int],
        origin: Origin,
    ) -> None:
        self._session, self._world, self._radio, self._origin = session, world, radio, origin
        self.window_ns, self.now_ns = window_ns, window_ns[0]
        first_s, last_s = (to_s(t - world.start_ns) for t in window_ns)
        self._carriers = [
            trace_carrier(world, first_s, last_s, k) for k in range(len(world.relays))
        ]
        self.listen(0, None)
        self._steering = deque([(0, 0), (0, 0)])
        self._count_ns = to_ns(world.scenario.receiver.count_time_s)
        self._blocks = self._arc = 0
        self._attitude = -1  # the index of the count whose attitude and Tsys are on board
        self._epoch_ns: int | None = None

    def listen(self, relay: int, hailed_s: float | None) -> None:
        """From the next block on, the signal is this relay's, once it has answered any hail."""
        self._carrier = self._carriers[relay]
        self._switches_s = self._carrier.switching.times_s.tolist()
        now_s = to_s(self.now_ns - self._world.start_ns)
        self._tones = self._stream_blocks(None if hailed_s is None else min(hailed_s, now_s))

    def _stream_blocks(self, hailed_s: float | None) -> Iterator[Tones]:
        size = _BATCH_BLOCKS * BLOCK_DUMPS
        for batch in stream_tones(self._world, self._carrier, size, hailed_s):
            yield from (
                batch[k * BLOCK_DUMPS : (k + 1) * BLOCK_DUMPS] for k in range(_BATCH_BLOCKS)
            )

    def _antennas(self, time_ns: int) -> list[int]:
        time_s, patches = to_s(time_ns - self._world.start_ns), self._carrier.switching.patches
        turn = bisect.bisect_right(self._switches_s, time_s) - 1
        age_s = time_s - max(self._switches_s[turn], 0)
        return [int(patches[turn]), int(patches[max(turn - 1, 0)]), to_ns(age_s)]

    def _send_block(self, end_ns: int, tsys_k: float) -> tuple[int, ...]:
        frequency, rate = self._steering.popleft()
        self._radio.steer(frequency / 2**Q_TURNS, rate / 2**Q_TURNS)
        phase = round(self._radio.phase_cycles % 1 * 2**Q_CYCLES)
        words = [
            self.now_ns,
            phase,
            frequency,
            rate,
            round(tsys_k * 2**Q_LEVEL),
            *self._antennas(end_ns),
        ]
        words += self._radio.dumps(next(self._tones)).ravel().tolist()
        reply = self._session.send_words(layouts.DUMPS, words, self._origin)
        return struct.unpack_from(layouts.STEER.struct_format, reply, codec.HEADER_BYTES)

    def _as_made(self, count: Count, arc: int, phase_cycles: float) -> Count:
        """For the ground files, which take the true spin out of the receiver's own count."""
        carrier, time_s = self._carrier, np.array([to_s(count.time_ns - self._world.start_ns)])
        despun = phase_cycles - carrier.evaluate(carrier.extra_cycles, time_s)[0].item()
        continuous, self._arc = arc == self._arc, arc
        return dataclasses.replace(
            count,
            locked=arc != 0,
            continuous=continuous,
            phase_cycles=phase_cycles,
            despun_cycles=despun,
        )

    def fly(self, until_ns: int, counts: list[Count]) -> None:
        """Whole blocks. `counts` gives attitude and Tsys, and takes the counts that are made."""
        session, world = self._session, self._world
        while (end_ns := self.window_ns[0] + round((self._blocks + 1) * _BLOCK_NS)) <= until_ns:
            index = (end_ns - 1 - world.start_ns) // self._count_ns
            count = counts[index]
            if index != self._attitude:
                self._attitude = index
                session.send(onboard.attitude_of(world, count, self._origin))
            _, frequency, rate, _, _, _, epoch_ns, arc, phase = self._send_block(
                end_ns, count.tsys_k
            )
            self._steering.append((frequency, rate))
            if epoch_ns != self._epoch_ns and epoch_ns >= self.now_ns:
                session.send_words(layouts.RECALL, [epoch_ns], self._origin)
            if self.now_ns <= count.time_ns:
                counts[index] = self._as_made(count, arc, phase / 2**Q_CYCLES)
            self._blocks, self._epoch_ns, self.now_ns = self._blocks + 1, epoch_ns, end_ns
            session.reach(end_ns)
        # Whatever the world counts next does not run on from the receiver's phase.
        if (index := -((world.start_ns - self.now_ns) // self._count_ns)) < len(counts):
            counts[index] = dataclasses.replace(counts[index], continuous=False)
