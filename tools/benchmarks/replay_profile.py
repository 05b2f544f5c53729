"""Where the time of the `replay` row of `bench` goes. It yields a heading, then rows."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import electranav
from ground.analysis.bench.approach import write_approach
from ground.formats.ccsds.oem import read_oem
from ground.formats.ccsds.opm import read_opm
from ground.formats.ccsds.tdm import read_tdm
from ground.harness.replay import recorded, trials
from ground.harness.replay.inputs import Inputs
from ground.harness.replay.network import Link
from ground.harness.session import Session
from sim_env.base.epochs import format_epoch
from tools.benchmarks.accuracy import Table

_REPEATS = 9


def _cpu_ms(work: Callable[[], object]) -> float:
    began_s = time.thread_time()
    work()
    return 1e3 * (time.thread_time() - began_s)


def _commands(playback: recorded.Playback) -> list[bytes]:
    session = Session(electranav.open_backend("c"), playback.span_ns, None)
    trials.send(session, playback)
    return session.commands


def replay_profile() -> Table:
    """The parts take turns with the whole, and the quickest turn of each stands."""
    with tempfile.TemporaryDirectory() as folder:
        case = write_approach(Path(folder))
        tdm, opm, oem = case.paths
        inputs = Inputs([Link(case.tracking)], case.prior, [case.orbiter])
        commands, at = _commands(recorded.prepare(inputs)), format_epoch(case.world.entry_ns)
        works: dict[str, Callable[[], object]] = {
            "Reading the three files": lambda: (read_tdm(tdm), read_opm(opm), read_oem(oem)),
            "Checking them, and making the upload": lambda: recorded.prepare(inputs),
            "The C flight software": lambda: list(map(electranav.open_backend("c"), commands)),
            "All": lambda: electranav.replay(tdm, opm, oem, at=at, settings=case.settings),
        }
        turns = [[_cpu_ms(work) for work in works.values()] for _ in range(_REPEATS)]
    times_ms = dict(zip(works, map(min, zip(*turns, strict=True)), strict=True))
    whole_ms = times_ms.pop("All")
    times_ms["Packing the commands, and the rest"] = whole_ms - sum(times_ms.values())
    yield ["Part", "CPU time, ms", "Share"]
    for part, part_ms in (*times_ms.items(), ("All", whole_ms)):
        yield [part, f"{part_ms:.0f}", f"{part_ms / whole_ms:.0%}"]
