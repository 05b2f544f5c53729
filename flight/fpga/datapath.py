"""The blocks joined. Samples go through in runs that stop at each tick and at each dump's end,
and every decision falls on one of those, so the way the input is cut changes nothing."""

from flight.arithmetic.formats import Level
from flight.fpga.agc import Agc
from flight.fpga.arm_filter import ArmFilter, arm_taps
from flight.fpga.dump import Dump
from flight.fpga.dwell import Dwell
from flight.fpga.front_end import FrontEnd
from flight.fpga.loop_filter import LoopFilter, phase_error
from flight.fpga.nco import Nco, mix
from flight.fpga.snr_estimator import arm_snr, level_of
from flight.fpga.sweep import Sweep
from flight.fpga.words import MODE_SUPPRESSED, Q_SHARE, TICK_BITS, TICK_SAMPLES, Registers


class Datapath:
    def __init__(self, registers: Registers) -> None:
        registers.limit()
        self.registers = registers
        self.samples = 0  # after the CIC
        self.front_end, self.agc, self.nco = FrontEnd(), Agc(registers), Nco()
        self.taps, self.arms = arm_taps(registers.arm_gain), [ArmFilter(), ArmFilter()]
        self.loop, self.dwell, self.dump = LoopFilter(), Dwell(), Dump()
        self.sweep = Sweep(registers, self.loop)

    def _room(self) -> int:
        return min(
            TICK_SAMPLES - self.samples % TICK_SAMPLES,
            self.registers.dump_samples - self.dump.filled,
        )

    def _track(self, samples: list[list[int]]) -> tuple[list[int], list[list[int]]]:
        """Returns the sum of the mixed samples, and the arms' outputs."""
        closed, costas = self.registers.proportional > 0, self.registers.mode == MODE_SUPPRESSED
        total, arms = [0, 0], []
        for i, q in samples:
            i, q = mix(i, q, self.nco.step(self.loop.correction))
            total = [total[0] + i, total[1] + q]
            i, q = self.arms[0].step(self.taps, i), self.arms[1].step(self.taps, q)
            arms.append([i, q])
            if closed:
                self.loop.step(phase_error(i, q, costas))
        return total, arms

    def _tick(self) -> None:
        registers = self.registers
        self.nco.tick()
        if registers.agc_bits:
            self.agc.tick(registers, self.front_end.clipped)
        if registers.proportional:
            self.loop.tick(registers)
            self.dwell.ticks += 1
            if self.dwell.ticks == 1 << registers.dwell_bits - TICK_BITS:
                self.sweep.detect(registers, self.loop, self.dwell.finish(registers.dwell_bits))

    def _run(self, samples: list[list[int]]) -> list[list[int]]:
        """From 1 to `_room` samples. Returns the dump that they finish, if any."""
        registers, squared = self.registers, self.registers.mode == MODE_SUPPRESSED
        mixed, arms = self._track(samples)
        self.dump.add(mixed, arms, squared)
        if registers.agc_bits:
            self.agc.add(arms)
        if registers.proportional:
            self.dwell.add(arms)
        self.samples += len(samples)
        if self.samples % TICK_SAMPLES == 0:
            self._tick()
        return [self.dump.finish(squared)] if self.dump.filled == registers.dump_samples else []

    def feed_baseband(self, samples: list[list[int]]) -> list[list[int]]:
        done, dumps = 0, []
        while done < len(samples):
            run = samples[done : done + self._room()]
            dumps += self._run(self.front_end.scale(run, self.agc.gain))
            done += len(run)
        return dumps

    def feed_if(self, samples: list[int]) -> list[list[int]]:
        done, dumps = 0, []
        while done < len(samples):
            wanted = self._room() * self.registers.decimation - self.front_end.filled
            run = samples[done : done + wanted]
            decimated = self.front_end.decimate(run, self.agc.gain, self.registers)
            if decimated:
                dumps += self._run(decimated)
            done += len(run)
        return dumps

    def snr(self) -> Level:
        """In the I arm. It means nothing out of lock."""
        return level_of(arm_snr(self.sweep.means, self.registers.mode == MODE_SUPPRESSED), Q_SHARE)

    def cn0(self) -> Level:
        """Of the total power."""
        return self.snr() + self.registers.density
