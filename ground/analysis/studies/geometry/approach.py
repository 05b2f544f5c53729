"""The vehicle alone: its entry, its hyperbola, and where Earth, Mars and the orbiter lie."""

from collections.abc import Callable

import numpy as np

from ground.analysis.studies import dynamics
from ground.analysis.studies.study import Chart, Curve, Part, Row
from ground.analysis.studies.truth import HOUR_S, TIME_AXIS, hours_from_entry, true_states
from ground.formats.scenario_file import load_scenario
from sim_env.base import frames
from sim_env.base.epochs import to_s
from sim_env.base.vectors import Array, dot, length, unit
from sim_env.vehicle import antennas
from sim_env.world import World, build_world

ANGLES = "angles.svg"
CHARTS = {ANGLES: Chart("Earth and Mars from the vehicle's -z axis", TIME_AXIS, "Angle, °")}
_RADIUS_HOURS = (10, 6, 1)
_ANGLE_STEP_S = 60.0
# The paper plots the antennas for a minute at each end of the approach.
_WINDOW_S, _SPIN_STEP_S = 60.0, 0.1
_DATE = "The paper gives no date, and ours is chosen to fit these angles, so they are no check."


def _degrees_between(a: Array, b: Array) -> Array:
    return np.asarray(np.degrees(np.arctan2(length(np.cross(a, b)), dot(a, b))))


def _entry_rows(world: World, state: Array) -> list[Row]:
    position, velocity = state[:3], state[3:]
    radius_m, speed_m_s = float(length(position)), float(length(velocity))
    momentum = np.cross(position, velocity)
    node = np.array([-momentum[1], momentum[0], 0.0])
    apse = np.cross(velocity, momentum) / dynamics.GM_M3_S2 - unit(position)
    axis_m = 1 / (2 / radius_m - speed_m_s**2 / dynamics.GM_M3_S2)
    periapsis_rad = np.arctan2(dot(np.cross(node, apse), unit(momentum)), dot(node, apse))
    given = "From the entry state of Table 2.2, which is our input."
    altitude = (
        f"Above our field's {world.field.radius_m / 1000:g} km. The paper's implies a radius of "
        f"3397.2 km, though its chapter 5 uses {dynamics.RADIUS_M / 1000:g} km."
    )
    elements = (
        "Table 2.1, against the osculating elements of Table 2.2's state. The two tables differ by "
        "0.4% in energy, which is more than J2 accounts for."
    )
    descent_deg = 90 - float(_degrees_between(position, velocity))
    inclination_deg = float(np.degrees(np.arccos(unit(momentum)[2])))
    return [
        Row("Entry radius", "km", None, radius_m / 1000, given),
        Row("Entry speed", "m/s", None, speed_m_s, given),
        Row("Entry flight-path angle", "°", None, descent_deg, given),
        Row("Entry altitude", "km", 125, (radius_m - world.field.radius_m) / 1000, altitude),
        Row("Semi-major axis", "km", -5432, axis_m / 1000, elements),
        Row("Eccentricity", "", 1.617, float(length(apse)), elements),
        Row("Inclination", "°", 44.1, inclination_deg, elements),
        Row("Node", "°", 91.9, float(np.degrees(np.arctan2(node[1], node[0]))), elements),
        Row("Argument of periapsis", "°", 297.2, float(np.degrees(periapsis_rad) % 360), elements),
    ]


def _radius_rows(world: World) -> list[Row]:
    time_s = world.scenario.approach.duration_s - HOUR_S * np.array(_RADIUS_HOURS)
    radii_km = length(true_states(world, time_s)[:, 0, :3]) / 1000
    note = "Flown back from entry with the world's forces."
    return [
        Row(f"Radius at E-{hours} h", "km", None, radius_km, note)
        for hours, radius_km in zip(_RADIUS_HOURS, radii_km.tolist(), strict=True)
    ]


def _angles(world: World) -> Part:
    time_s = np.arange(0, world.scenario.approach.duration_s + 1, _ANGLE_STEP_S)
    aft = -world.spin.axes[2]
    earth = np.array([frames.earth_direction(to_s(world.start_ns) + each) for each in time_s])
    position_m = world.vehicle.position(time_s + to_s(world.start_ns - world.vehicle.epoch_ns))
    earth_deg, mars_deg = _degrees_between(aft, earth), _degrees_between(aft, -position_m)
    drift = "The paper's is a bound. Our axis stays where Earth is at the start."
    rows = [
        Row("Earth from -z, greatest", "°", 0.35, float(earth_deg.max()), drift),
        Row(
            "Mars from -z, median",
            "°",
            None,
            float(np.median(mars_deg)),
            f"The paper has 80° to 85° for most of the approach. {_DATE}",
        ),
        Row("Mars from -z, at entry", "°", 120, float(mars_deg[-1]), _DATE),
    ]
    hours = hours_from_entry(time_s)
    curves = [Curve("Earth", hours, earth_deg.tolist()), Curve("Mars", hours, mars_deg.tolist())]
    return Part(rows, {ANGLES: curves})


def _off_boresight_deg(world: World, first_s: float) -> Array:
    """[n, patch], for a minute."""
    time_s = first_s + np.arange(0, _WINDOW_S, _SPIN_STEP_S)
    vehicle_m, orbiter_m = (
        body.position(time_s + to_s(world.start_ns - body.epoch_ns))
        for body in (world.vehicle, world.orbiter)
    )
    boresights = antennas.mount(world.scenario.antennas).frames[:, 2] @ world.spin.body_axes(time_s)
    return _degrees_between(boresights, (orbiter_m - vehicle_m)[:, None])


def _antenna_rows(world: World) -> list[Row]:
    first, last = (
        _off_boresight_deg(world, first_s)
        for first_s in (0.0, world.scenario.approach.duration_s - _WINDOW_S)
    )
    early = "For the patch nearest to MRO. The paper's figures are rounded to 10°."
    late = "Close to entry, this depends on where MRO is in its orbit."
    switches = np.flatnonzero(np.diff(first.argmin(axis=1)))
    interval_s = float(np.diff(switches).mean() * _SPIN_STEP_S)
    first_deg, last_deg = first.min(axis=1), last.min(axis=1)
    return [
        Row("Off boresight, first minute: least", "°", 30, float(first_deg.min()), early),
        Row("Off boresight, first minute: greatest", "°", 60, float(first_deg.max()), early),
        Row("Off boresight, last minute: least", "°", 50, float(last_deg.min()), late),
        Row("Off boresight, last minute: greatest", "°", 70, float(last_deg.max()), late),
        Row("Time between antenna switches", "s", 10, interval_s, "Three patches at 2 rpm."),
    ]


def _approach(_rng: np.random.Generator, _runs: int) -> Part:
    world = build_world(load_scenario("mro"))
    entry = true_states(world, np.array([world.scenario.approach.duration_s]))[0, 0]
    angles = _angles(world)
    rows = [*_entry_rows(world, entry), *_radius_rows(world), *angles.rows, *_antenna_rows(world)]
    return Part(rows, angles.curves)


PARTS: list[Callable[[np.random.Generator, int], Part]] = [_approach]
