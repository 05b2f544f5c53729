"""The memory and the instructions of the SPARC build, measured under QEMU."""

from contextlib import closing
from dataclasses import asdict, dataclass

import numpy as np

from flight.packets import layouts
from ground.formats.packets import is_a
from ground.formats.scenario_file import load_scenario
from ground.harness.commanding import Origin
from ground.harness.initial_upload import BLOCK_NS
from ground.harness.session import Progress, Session
from ground.harness.simulation.link import SimulatedLink
from ground.harness.targets.footprint import footprint
from ground.harness.targets.image import build_image
from ground.harness.targets.leon import INSTRUCTIONS_PER_TICK, Leon, open_leon
from sim_env.base.epochs import DAY_S, NS_PER_S
from sim_env.base.vectors import Array
from sim_env.world import World, build_world

CLOCK_HZ = 24e6
CYCLES_PER_INSTRUCTION = 1.5  # an assumption: the emulator counts instructions, not cycles


@dataclass(frozen=True)
class Budget:
    """Each figure is the worst of the run, and those in `limits` must not pass them."""

    rom_bytes: int
    ram_bytes: int
    one_relay_ram_bytes: int  # of a build that has room for no more
    stack_bound_bytes: int
    stack_used_bytes: int
    count_instructions_max: int
    block_instructions_max: int
    radio_instructions_peak: int
    live_instructions_peak: int
    refinement_instructions_peak: int
    cpu_fraction_peak: float
    prediction_instructions: int
    limits: dict[str, float]

    @property
    def within_limits(self) -> bool:
        return all(getattr(self, key) <= limit for key, limit in self.limits.items())

    def summary(self) -> dict[str, object]:
        """The object that `--json` prints."""
        assumed = {"clock_hz": CLOCK_HZ, "cycles_per_instruction": CYCLES_PER_INSTRUCTION}
        return {**asdict(self), "within_limits": self.within_limits, **assumed}


_PER_S = CLOCK_HZ / CYCLES_PER_INSTRUCTION
_WINDOW_NS = 10 * NS_PER_S
# Two thirds of the EEPROM's 128 KiB and of the SRAM's 256 KiB.
_ROM_BYTES, _RAM_BYTES = 2 * 128 * 1024 // 3, 2 * 256 * 1024 // 3
_COLD = {"prior.position_sigma_m": 1e6, "prior.velocity_sigma_m_s": 1e3}
# Every state is in use, and the impulses are large enough to be found.
_LAST_MINUTES = {
    "approach.duration_s": 420.0,
    "orbiter.true_anomaly_deg": 240.0,
    "orbiter.antenna_sigma_m": 0.03,
    "orbiter.impulses": 2,
    "orbiter.impulse_m_s": 0.1,
    "clock.offset_sigma_s": 1e-3,
    "clock.rate_sigma": 2e-7,
    "gravity.error_factor": 3.0,
    "ionosphere.peak_density_m3": 1.6e11,
    "prior.position_sigma_m": 300.0,
}
# Each is a scenario, its overrides and the seconds flown. They hold a cold start with its search
# and a refinement that never rests; the counts with drag, which are the dearest; and a lost lock.
_STRETCHES: tuple[tuple[str, dict[str, float], int], ...] = (
    ("disturbed", _COLD, 480),
    ("mex", _LAST_MINUTES, 420),
    ("mto", _LAST_MINUTES, 300),
)


def _fly(leon: Leon, world: World, seconds: int, progress: Progress | None) -> tuple[Array, int]:
    """Each packet's time and its ticks in all, live and refining; and the longest prediction."""
    span_ns, rows, requests = (world.start_ns, world.start_ns + seconds * NS_PER_S), [], []

    def interface(packet: bytes) -> bytes:
        reply, meter = leon(packet), leon.meter
        if is_a(layouts.PREDICTION, reply):
            requests.append(meter.total)
        else:
            rows.append(
                [session.now_ns - world.start_ns, meter.total, meter.live, meter.refinement]
            )
        return reply

    session = Session(interface, span_ns, progress)
    link = SimulatedLink(session, world, span_ns[1], Origin())
    link.predict()
    rows.clear()
    link.close_loop("dumps", span_ns, "c")
    link.fly()
    return np.array(rows, dtype=float), max(requests)


def _peak(time_ns: Array, instructions: Array) -> int:
    """The most in any 10 s."""
    sums = np.r_[0, np.cumsum(instructions)]
    return round(
        float(np.max(sums[1:] - sums[np.searchsorted(time_ns, time_ns - _WINDOW_NS, "right")]))
    )


def measure(progress: Progress | None) -> Budget:
    tables, prediction, stack_bytes = [], 0, 0
    for index, (name, overrides, seconds) in enumerate(_STRETCHES):
        with closing(open_leon("v7", counted=True)) as leon:
            rows, ticks = _fly(leon, build_world(load_scenario(name, overrides)), seconds, progress)
        prediction, stack_bytes = max(prediction, ticks), max(stack_bytes, leon.meter.stack)
        rows[:, 0] += index * DAY_S * NS_PER_S  # so that no window spans two stretches
        tables.append(rows)
    time_ns, *ticked = np.vstack(tables).T
    total, live, refinement = (column * INSTRUCTIONS_PER_TICK for column in ticked)
    memory = footprint(build_image("v7"))
    small = footprint(build_image("v7", relays=1))
    return Budget(
        rom_bytes=memory.rom_bytes,
        ram_bytes=memory.state_bytes + memory.stack_reserved_bytes,
        one_relay_ram_bytes=small.state_bytes
        + max(small.stack_reserved_bytes, small.stack_bound_bytes),
        stack_bound_bytes=memory.stack_bound_bytes,
        stack_used_bytes=stack_bytes,
        count_instructions_max=round(live.max()),
        block_instructions_max=round(total.max()),
        radio_instructions_peak=_peak(time_ns, total - live - refinement),
        live_instructions_peak=_peak(time_ns, live),
        refinement_instructions_peak=_peak(time_ns, refinement),
        cpu_fraction_peak=_peak(time_ns, total) / (_PER_S * _WINDOW_NS / NS_PER_S),
        prediction_instructions=round(prediction * INSTRUCTIONS_PER_TICK),
        limits={
            "rom_bytes": _ROM_BYTES,
            "ram_bytes": _RAM_BYTES,
            "one_relay_ram_bytes": 96 * 1024,
            "stack_bound_bytes": memory.stack_reserved_bytes,
            "stack_used_bytes": memory.stack_bound_bytes,
            "count_instructions_max": 2_000_000,
            "block_instructions_max": round(_PER_S * BLOCK_NS / NS_PER_S),
            "cpu_fraction_peak": 0.5,
        },
    )
