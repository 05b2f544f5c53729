"""What Earth sends up before the approach: the forces, the relays' paths and the prior."""

import math
from collections.abc import Sequence

import numpy as np

from flight.arithmetic.formats import Q_METRES
from flight.dynamics.ephemeris import EPHEMERIS_CAPACITY, EPHEMERIS_WINDOW
from flight.dynamics.gravity_weights import MARS_RADIUS
from flight.packets import layouts
from flight.packets.layouts import POINTS_PER_PACKET
from ground.formats.states import Ephemeris, State, covariance_root
from ground.harness.commanding import Command, Origin
from sim_env.base import frames
from sim_env.base.constants import AU_M, LIGHT_M_S, SUN_GM_M3_S2
from sim_env.base.epochs import NS_PER_S, to_ns, to_s
from sim_env.base.vectors import Array, length, unit
from sim_env.dynamics.trajectory import SOLAR_PRESSURE_N_M2, Surfaces
from sim_env.signal.dumps import DUMP_S

LONGEST_ARC_NS = 24 * 3600 * NS_PER_S
MARS_RADIUS_M = MARS_RADIUS >> Q_METRES
# What no power removes: the errors of attitude, ephemeris interpolation and the radio itself.
NOISE_FLOOR_M = 0.002
BLOCK_NS = to_ns(layouts.BLOCK_DUMPS * DUMP_S)
# The narrow loop, for which the table of count errors is measured. At its narrowest, both legs at
# 35 dB-Hz give 0.1 mm/s over 20 s. It widens from 40 dB-Hz, where the dynamics quicken.
LEAST_BANDWIDTH_HZ, WIDEST_BANDWIDTH_HZ, LOOP_SNR = 0.9, 10.0, 10_000
_SEARCH_SPAN_HZ = 25_000.0  # two-way, at 8.5 km/s
_FALSE_ALARM_BITS = 12  # one an hour, which then fails its second look
_STEPS_NS = (30 * NS_PER_S, 60 * NS_PER_S)
# An `orbit` packet gives a link's C/N0 at this range. The strongest is never too weak to be heard.
REFERENCE_RANGE_M, STRONGEST_CN0_DBHZ = 1e7, 120.0
_HALF_APPROACH_S = 5 * 3600.0


def radio(
    downlink_hz: float,
    turnaround: float,
    origin: Origin,
    *,
    legs: int = 2,
    noise_floor_m: float = NOISE_FLOOR_M,
    orbiter_tsys_k: float = 0.0,
    bias_cycles_per_db: float = 0.0,
) -> Command:
    values = {
        "turnaround": turnaround,
        "cycle": LIGHT_M_S / (legs * downlink_hz),
        "noise_floor": noise_floor_m,
        "orbiter_tsys": orbiter_tsys_k,
        "bias": bias_cycles_per_db,
    }
    return Command(layouts.RADIO, values, origin)


def receiver(count_ns: int) -> Command:
    values = {
        "block": BLOCK_NS,
        "count_time": count_ns,
        "least_bandwidth": LEAST_BANDWIDTH_HZ,
        "widest_bandwidth": WIDEST_BANDWIDTH_HZ,
        "loop_snr": LOOP_SNR,
        "span": _SEARCH_SPAN_HZ,
        "false_alarm_bits": _FALSE_ALARM_BITS,
    }
    return Command(layouts.RECEIVER, values)


def manoeuvre(
    time_ns: int, delta_v_m_s: Array, errors: tuple[float, float], origin: Origin
) -> Command:
    """`errors` are 1σ on each axis: as a share of its size, and in m/s whatever its size."""
    values = {"time": time_ns, "proportional": errors[0], "fixed": errors[1]}
    return Command(layouts.MANOEUVRE, {**values, "delta_v": delta_v_m_s}, origin)


def forces(start_ns: int, surfaces: Surfaces, origin: Origin) -> Command:
    middle_ns = start_ns + round(_HALF_APPROACH_S * NS_PER_S)
    middle_s = to_s(middle_ns)
    sun_m = frames.sun_position_m(middle_s + _HALF_APPROACH_S * np.array([-1, 0, 1]))
    before, sun, after = unit(sun_m)
    distance_m = float(length(sun_m[1]))
    pressure_n_m2 = SOLAR_PRESSURE_N_M2 * (AU_M / distance_m) ** 2
    return Command(
        layouts.FORCES,
        {
            "time": middle_ns,
            "equator": frames.mars_equator(middle_s),
            "meridian": frames.mars_meridian_rad(middle_s) / (2 * np.pi),
            "sun": sun,
            "sun_rate": (after - before) / (2 * _HALF_APPROACH_S),
            "sun_tide": SUN_GM_M3_S2 / distance_m**3,
            "sun_parallax": MARS_RADIUS_M / distance_m,
            "pressure": pressure_n_m2 * surfaces.pressure_m2_kg,
            "drag": surfaces.drag_m2_kg,
        },
        origin,
    )


def table_epochs(start_ns: int, needed_ns: int, available_ns: int) -> range:
    """As much of the span as fits on board, at a round step if that reaches `needed_ns`."""
    step_ns = next(
        s for s in _STEPS_NS if needed_ns - start_ns < (EPHEMERIS_CAPACITY - EPHEMERIS_WINDOW) * s
    )
    points = min((available_ns - start_ns) // step_ns + 1, EPHEMERIS_CAPACITY)
    if points < EPHEMERIS_WINDOW or start_ns + (points - 1) * step_ns < needed_ns:
        points = max(points + 1, EPHEMERIS_WINDOW)
        step_ns = math.ceil((available_ns - start_ns) / (points - 1))
    return range(start_ns, start_ns + points * step_ns, step_ns)


def ephemeris(
    orbiter: Ephemeris, epochs_ns: range, available_ns: int, origin: Origin
) -> list[Command]:
    # A step that was rounded up may end the table a microsecond past the ephemeris.
    inside_ns = np.minimum(epochs_ns, available_ns)
    states = orbiter.states(inside_ns.tolist())
    positions_m = states[:, :3] + states[:, 3:] * ((epochs_ns - inside_ns) / NS_PER_S)[:, None]
    commands = []
    for first in range(0, len(epochs_ns), POINTS_PER_PACKET):
        part = positions_m[first : first + POINTS_PER_PACKET]
        padded = np.pad(part, ((0, POINTS_PER_PACKET - len(part)), (0, 0)))
        values = {"time": epochs_ns[first], "step": epochs_ns.step, "points": len(part)}
        commands.append(Command(layouts.EPHEMERIS, {**values, "positions": padded}, origin))
    return commands


def _cholesky_fields(packet: str, prefix: str, state: State, origin: Origin) -> dict[str, Array]:
    factor = None if state.covariance is None else covariance_root(state.covariance)
    if factor is None:
        keys = (f"{packet}.{prefix}{part}_root" for part in ("position", "velocity"))
        names = " with ".join(origin.names.get(key, key) for key in keys)
        raise origin.error(f"{names} gives no positive definite covariance")
    words = factor[np.tril_indices(6)]
    return {prefix + "position_root": words[:6], prefix + "velocity_root": words[6:]}


def orbit(
    relay: int, error: State, origin: Origin, cn0_dbhz: float = STRONGEST_CN0_DBHZ
) -> Command:
    """It goes before that relay's `ephemeris`: in the initial upload, or later for a fresh one.

    `error` has the ephemeris's covariance at the prior's epoch. `cn0_dbhz` is what the counts would
    report from `REFERENCE_RANGE_M`, which only the onboard choice needs.
    """
    factor = _cholesky_fields("orbit", "", error, origin)
    return Command(layouts.ORBIT, {"relay": relay, **factor, "cn0": cn0_dbhz}, origin)


def prior(
    vehicle: State,
    orbiter: State,
    origin: Origin,
    clock_sigmas: Sequence[float] = (),
    link: int | None = None,
) -> Command:
    """The covariances come first, so that one out of range is named before the state drawn from it.

    `orbiter` is the first relay. `clock_sigmas` are for a one-way link: the offset in frequency,
    its drift in 1/s, and the Allan deviation at 1 s, all of one clock against the other. `link` is
    a `LINK_` of the layouts; without it, the link is two-way, or with those one-way and undilated.
    """
    names, sigmas = ("offset_sigma", "drift_sigma", "wander"), clock_sigmas or (0.0, 0.0, 0.0)
    clock = {name: LIGHT_M_S * sigma for name, sigma in zip(names, sigmas, strict=True)}
    clock["one_way"] = int(bool(clock_sigmas)) if link is None else link
    factors = _cholesky_fields("prior", "", vehicle, origin)
    factors |= _cholesky_fields("prior", "orbiter_", orbiter, origin)
    state = {"position": vehicle.vector[:3], "velocity": vehicle.vector[3:]}
    return Command(layouts.PRIOR, {**factors, **state, **clock, "time": vehicle.epoch_ns}, origin)
