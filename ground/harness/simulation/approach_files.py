"""A simulated approach as the files that `replay` reads."""

from dataclasses import replace

from ground.formats.ccsds.oem import format_oem
from ground.formats.ccsds.opm import Manoeuvre, format_opm
from ground.formats.ccsds.tdm import format_tdm
from ground.harness.results import Scene
from ground.harness.simulation import known, products
from sim_env.base.epochs import to_ns
from sim_env.world import World

WORLD_FILES = ("tracking.tdm", "prior.opm", "orbiter.oem", "truth.oem", "known.toml")


def of_world(world: World, scene: Scene) -> dict[str, str | bytes]:
    names = products.VEHICLE, world.a_priori.relays[0].name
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
