"""A simulated approach as the files that `replay` reads."""

from dataclasses import replace

from flight.state import RELAY_BODY
from ground.formats.ccsds.oem import format_oem
from ground.formats.ccsds.opm import Manoeuvre, format_opm
from ground.formats.ccsds.tdm import format_tdm
from ground.harness.results import Scene
from ground.harness.simulation import known, products
from sim_env.base.epochs import to_ns
from sim_env.world import World


def _relay_files(world: World) -> list[tuple[str, str]]:
    """Each relay's tracking and ephemeris. A name has only letters, digits, blanks, _ and -."""
    names = products.relay_names(world)
    tags = [f"-{k}-{name.lower().replace(' ', '_')}" for k, name in enumerate(names, RELAY_BODY)]
    return [(f"tracking{tag}.tdm", f"orbiter{tag}.oem") for tag in (tags if names[1:] else [""])]


def world_files(world: World) -> list[str]:
    trackings, orbiters = zip(*_relay_files(world), strict=True)
    return [*trackings, "prior.opm", *orbiters, "truth.oem", "known.toml"]


def of_world(world: World, scene: Scene) -> dict[str, str | bytes]:
    """Of several relays, one that gave no Doppler has no tracking file."""
    count_ns, one_way = to_ns(world.scenario.receiver.count_time_s), world.scenario.link.one_way
    burns = [Manoeuvre(*burn) for burn in scene.burns]
    files: dict[str, str | bytes] = {
        "prior.opm": format_opm(replace(products.prior_of(world), burns=burns)),
        "truth.oem": format_oem(scene.truth or products.truth_of(world)),
        "known.toml": known.known_toml(world),
    }
    for k, ((tdm, oem), orbiter) in enumerate(zip(_relay_files(world), scene.relays, strict=True)):
        counts = [count for count in scene.counts if count.relay == k]
        if not scene.other_relays or any(count.locked and count.continuous for count in counts):
            tracking, ends = products.tracking_of(world, counts), (products.VEHICLE, orbiter.name)
            files[tdm] = format_tdm(tracking, ends, count_ns, world.start_ns, one_way)
        files[oem] = format_oem(orbiter)
    return files
