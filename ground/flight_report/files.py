"""The files of a flight's `--out`: its results, and from a simulation what `replay` reads."""

import unicodedata
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ground.ccsds.oem import format_oem
from ground.ccsds.opm import Manoeuvre, Opm, format_opm
from ground.ccsds.tdm import format_tdm
from ground.harness import telemetry
from ground.harness.results import Result, Scene
from ground.orbit import State, tabulated
from ground.reports.text import summary_json
from ground.simulation import known, products
from sim_env.epochs import to_ns
from sim_env.world import World

RESULT_FILES = (
    "summary.json",
    "report.html",
    "estimate.oem",
    "entry.opm",
    "telemetry.bin",
    "commands.bin",
)
WORLD_FILES = ("tracking.tdm", "prior.opm", "orbiter.oem", "truth.oem", "known.toml")


def _one_line(name: str) -> str:
    printable = "".join(" " if unicodedata.category(c)[0] in "CZ" else c for c in name)
    return printable.strip() or "UNKNOWN"


def of_result(result: Result, vehicle: str, commands: Sequence[bytes]) -> dict[str, str | bytes]:
    # Imported late, since a command without --out has no use for matplotlib.
    from ground.flight_report.page import flight_page
    from ground.reports.layout import html_of

    name, entry, estimates = _one_line(vehicle), result.entry, result.estimates()
    caveat = [] if entry.valid else [f"NOT VALID: {', '.join(entry.doubts)}"]
    live: Sequence[telemetry.Estimate] = estimates or [entry]
    # A tick and the first count may share an epoch; the later answer stands.
    states = {e.epoch_ns: State(e.epoch_ns, e.state, e.covariance) for e in live}
    vectors = np.array([state.vector for state in states.values()])
    path = tabulated(name, list(states), vectors, list(states.values()))
    arrival = Opm(State(entry.epoch_ns, entry.state, entry.covariance), name)
    return {
        "summary.json": summary_json(result.summary()),
        "estimate.oem": format_oem(path, ["Each state uses the counts up to its epoch", *caveat]),
        "entry.opm": format_opm(arrival, caveat),
        "telemetry.bin": telemetry.framed(result.packets),
        "commands.bin": telemetry.framed(commands),
        "report.html": html_of(flight_page(result, name, estimates, commands)),
    }


def of_world(world: World, scene: Scene) -> dict[str, str | bytes]:
    names = products.VEHICLE, world.told.relay_name
    count_ns = to_ns(world.scenario.receiver.count_time_s)
    tracking = products.tracking_of(world, scene.counts)
    burns = [Manoeuvre(*burn) for burn in scene.burns]
    return {
        "tracking.tdm": format_tdm(
            tracking, names, count_ns, world.start_ns, world.scenario.link.one_way
        ),
        "prior.opm": format_opm(replace(products.prior_of(world), burns=burns)),
        "orbiter.oem": format_oem(scene.orbiter),
        "truth.oem": format_oem(scene.truth or products.truth_of(world)),
        "known.toml": known.known_toml(world),
    }
