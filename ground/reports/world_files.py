"""The files of `run --out` that `replay` reads."""

from dataclasses import replace

from ground.ccsds.oem import format_oem
from ground.ccsds.opm import Manoeuvre, format_opm
from ground.ccsds.tdm import format_tdm
from ground.harness import simulated
from ground.harness.results import Scene
from sim_env.epochs import to_ns
from sim_env.world import World

WORLD_FILES = ("tracking.tdm", "prior.opm", "orbiter.oem", "truth.oem")


def of_world(world: World, scene: Scene) -> dict[str, str | bytes]:
    names = simulated.VEHICLE, simulated.ORBITER
    count_ns = to_ns(world.scenario.receiver.count_time_s)
    tracking = simulated.tracking_of(world, scene.counts)
    burns = [Manoeuvre(*burn) for burn in scene.burns]
    return {
        "tracking.tdm": format_tdm(
            tracking, names, count_ns, world.start_ns, world.scenario.link.one_way
        ),
        "prior.opm": format_opm(replace(simulated.prior_of(world), burns=burns)),
        "orbiter.oem": format_oem(scene.orbiter),
        "truth.oem": format_oem(scene.truth or simulated.truth_of(world)),
    }
