"""`budget`: what the flight software takes of a 24 MHz SPARC V7, measured under QEMU."""

from contextlib import closing
from dataclasses import asdict, dataclass

import numpy as np

from ground.harness import simulated
from ground.harness.briefing import BLOCK_NS
from ground.harness.link import SimulatedLink
from ground.harness.session import Progress, Session
from ground.targets.footprint import footprint
from ground.targets.image import build_image
from ground.targets.leon import INSTRUCTIONS_PER_TICK, Leon, open_leon
from sim_env.counts import stream_counts
from sim_env.epochs import NS_PER_S
from sim_env.scenario_file import load_scenario
from sim_env.world import build_world

CLOCK_HZ = 24e6
CYCLES_PER_INSTRUCTION = 1.5  # an assumption: the emulator counts instructions, not cycles
_PER_S = CLOCK_HZ / CYCLES_PER_INSTRUCTION
_WINDOW_NS = 10 * NS_PER_S
# A cold start so late that ten minutes hold a search, a refinement that never rests, the loss and
# recovery of lock, and the steps with drag, which are the dearest.
_SCENARIO = "cold-start"
_OVERRIDES = {"approach.duration_s": 600.0, "orbiter.true_anomaly_deg": 0.0}


@dataclass(frozen=True)
class Budget:
    """Each figure is the worst of the run, and those in `limits` must not pass them."""

    rom_bytes: int
    ram_bytes: int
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


def fly_metered(leon: Leon, progress: Progress | None) -> tuple[Session, list[list[int]]]:
    """For each packet after the briefing: its time, and the ticks in all, live and refining."""
    world, origin = (
        build_world(load_scenario(_SCENARIO, _OVERRIDES)),
        simulated.origin_of(_SCENARIO),
    )
    span_ns, rows = (world.start_ns, world.entry_ns), []

    def door(packet: bytes) -> bytes:
        reply = leon(packet)
        rows.append([session.now_ns, leon.meter.total, leon.meter.live, leon.meter.refinement])
        return reply

    session = Session(door, span_ns, progress)
    session.send_all(simulated.brief(world, origin))
    rows.clear()
    link = SimulatedLink(session, world, list(stream_counts(world)), origin)
    link.close_loop("dumps", span_ns, "c")
    link.fly(world.entry_ns)
    return session, rows


def _prediction_ticks(leon: Leon) -> int:
    """From ten hours out, where it is longest."""
    world, origin = build_world(load_scenario("mro")), simulated.origin_of("mro")
    session = Session(leon, (world.start_ns, world.entry_ns), None)
    session.send_all(simulated.brief(world, origin))
    session.predict(float(np.linalg.norm(world.scenario.approach.position_m)), None, origin)
    return int(leon.meter.total)


def budget(*, progress: Progress | None = None) -> Budget:
    """Build the V7 image if need be, and fly a hard stretch on the emulator's instruction clock."""
    with closing(open_leon("v7", counted=True)) as leon:
        rows, stack_bytes = np.array(fly_metered(leon, progress)[1]), leon.meter.stack
    with closing(open_leon("v7", counted=True)) as leon:
        prediction, stack_bytes = _prediction_ticks(leon), max(stack_bytes, leon.meter.stack)
    time_ns, (total, live, refinement) = rows[:, 0], rows[:, 1:].T * INSTRUCTIONS_PER_TICK
    starts = np.searchsorted(time_ns, time_ns - _WINDOW_NS, side="right")

    def peak(instructions: "np.ndarray[tuple[int], np.dtype[np.float64]]") -> int:
        sums = np.r_[0, np.cumsum(instructions)]
        return round(float(np.max(sums[1:] - sums[starts])))

    memory = footprint(build_image("v7"))
    return Budget(
        rom_bytes=memory.rom_bytes,
        ram_bytes=memory.state_bytes + memory.stack_reserved_bytes,
        stack_bound_bytes=memory.stack_bound_bytes,
        stack_used_bytes=stack_bytes,
        count_instructions_max=round(live.max()),
        block_instructions_max=round(total.max()),
        radio_instructions_peak=peak(total - live - refinement),
        live_instructions_peak=peak(live),
        refinement_instructions_peak=peak(refinement),
        cpu_fraction_peak=peak(total) / (_PER_S * _WINDOW_NS / NS_PER_S),
        prediction_instructions=round(prediction * INSTRUCTIONS_PER_TICK),
        limits={
            "rom_bytes": 64 * 1024,
            "ram_bytes": 128 * 1024,
            "stack_bound_bytes": memory.stack_reserved_bytes,
            "stack_used_bytes": memory.stack_bound_bytes,
            "count_instructions_max": 2_000_000,
            "block_instructions_max": round(_PER_S * BLOCK_NS / NS_PER_S),
            "cpu_fraction_peak": 0.5,
        },
    )
