"""Small networks: three high relays, which are all in view at the start."""

from ground.formats.scenario_file import load_scenario
from sim_env.link.faults import draw_faults
from sim_env.world import build_world

ERRORS = {
    "impulses": 2,
    "drag_orbit_error": 0.3,
    "antenna_sigma_m": 0.03,
    "transponder_delay_sigma_s": 2e-8,
}
RELAYS = [
    {"name": name, "semi_major_axis_m": 2e7, "node_deg": node_deg, **ERRORS}
    for name, node_deg in (("MRO", 278.0), ("TGO", 220.0), ("MAVEN", 335.0))
]


def network_scenario(**keys):
    """Keys are dotted with two underscores: `relays__TGO__node_deg=40`."""
    small = {"approach.duration_s": 600.0, "gravity.degree": 2, "relays": RELAYS}
    # A wide, strong beam, so that only what a test does can break the lock.
    small |= {"link.power_w": 1e3, "antennas.tilt_deg": 80.0, "antennas.half_power_deg": 85.0}
    return load_scenario("mro", small | {k.replace("__", "."): v for k, v in keys.items()})


def network(**keys):
    return build_world(network_scenario(**keys))


def with_faults(world, counts):
    """For a radio that stays with one relay."""
    return list(map(draw_faults(world, counts[0].relay, counts), counts))
