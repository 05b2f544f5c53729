"""The ten-hour approach that the filters are timed on, as the files that `replay` reads."""

from dataclasses import dataclass
from pathlib import Path

from ground.formats.atomic import write_files
from ground.formats.ccsds.oem import read_oem
from ground.formats.ccsds.opm import Opm, read_opm
from ground.formats.ccsds.tdm import read_tdm
from ground.formats.scenario_file import load_scenario
from ground.formats.states import Ephemeris
from ground.formats.tracking.link import Tracking
from ground.harness.results import Scene
from ground.harness.simulation import products
from ground.harness.simulation.approach_files import of_world, world_files
from sim_env.link.counts import stream_counts
from sim_env.world import World, build_world

# Without air and sunlight a peer needs no models but gravity, which only makes it quicker.
_GRAVITY_ALONE = {"vehicle.area_m2": 0.0, "orbiter.area_m2": 0.0}


@dataclass(frozen=True)
class Approach:
    """`paths` are the tracking, the prior and the orbiter; the next three are what they hold."""

    world: World
    paths: tuple[Path, Path, Path]
    tracking: Tracking
    prior: Opm
    orbiter: Ephemeris
    settings: Path


def write_approach(folder: Path) -> Approach:
    world = build_world(load_scenario("mro", _GRAVITY_ALONE))
    scene = Scene(None, products.orbiter_of(world), list(stream_counts(world)))
    write_files({folder / name: text for name, text in of_world(world, scene).items()})
    tracking, prior, orbiter, _, settings = (folder / name for name in world_files(world))
    held = read_tdm(tracking), read_opm(prior), read_oem(orbiter)
    return Approach(world, (tracking, prior, orbiter), *held, settings)
