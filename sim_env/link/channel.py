"""The link without its noise: phase, power and temperature at any times.

Times are the vehicle's time tags, in seconds since the start. Only the light path's are true.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from sim_env.base import frames
from sim_env.base.constants import LIGHT_M_S, MARS_MEAN_RADIUS_M
from sim_env.base.epochs import to_s
from sim_env.base.vectors import Array, dot, length, unit
from sim_env.link import ionosphere, light_time, proper_time
from sim_env.link.budget import cn0_hz, from_db
from sim_env.vehicle import antennas
from sim_env.world import World

_NO_SIGNAL_HZ, _NO_NOISE_HZ = 1e-30, 1e30


@dataclass(frozen=True)
class Channel:
    """Phases are in cycles of the returned carrier, and each C/N0 is a plain ratio."""

    path: light_time.LightPath
    switching: antennas.Switching
    clear: NDArray[np.bool_]
    range_cycles: Array  # in a vacuum; `ionosphere_cycles` gives the rest
    spin_cycles: Array
    up_hz: Array
    down_hz: Array
    tsys_k: Array


@dataclass(frozen=True)
class _Leg:
    """The vehicle's end of one leg, at each sample."""

    boresight: Array
    gain: Array
    extra_cycles: Array  # of this leg's carrier, from the lever arm and the wind-up


def _leg(
    world: World, switching: antennas.Switching, true_s: Array, to_orbiter_m: Array, hz: float
) -> _Leg:
    settings, patches = world.scenario.antennas, world.patches
    in_use, body = switching.patch_at(world.clock.tag_s(true_s)), world.spin.body_axes(true_s)
    lever_m = np.einsum("ni,nij->nj", patches.centres_m[in_use], body)
    frame = patches.frames[in_use] @ body
    los = unit(to_orbiter_m - lever_m)
    pole = frames.mars_equator(to_s(world.start_ns))[2]
    shortening_m = length(to_orbiter_m) - length(to_orbiter_m - lever_m)
    wind_up = np.unwrap(antennas.wind_up_rad(frame, los, pole))
    return _Leg(
        boresight=frame[:, 2],
        gain=from_db(settings.gain_dbic) * antennas.pattern(settings, dot(frame[:, 2], los)),
        extra_cycles=shortening_m * hz / LIGHT_M_S + wind_up / (2 * np.pi),
    )


def _tsys_k(world: World, time_s: Array, position_m: Array, boresight: Array, ends: slice) -> Array:
    """Tsys with Mars's thermal noise after the line loss, computed at `ends` and interpolated."""
    settings = world.scenario.link
    radius_rad = np.arcsin((MARS_MEAN_RADIUS_M / length(position_m[ends])).clip(max=1))
    fill = antennas.beam_fill(
        world.scenario.antennas, boresight[ends], -unit(position_m[ends]), radius_rad
    )
    mars_noise_k = settings.mars_brightness_k * fill / from_db(settings.line_loss_db)
    return settings.tsys_k + np.interp(time_s, time_s[ends], mars_noise_k)


def _clock_cycles(world: World, relay: int, time_s: Array) -> Array:
    """The orbiter's oscillator less ours. Its random walk is drawn by the second."""
    radio, rng = world.scenario.link, world.random("clock", relay)
    offset_sigma, drift_sigma, allan = radio.clock_sigmas
    offset, drift = rng.normal(0, [offset_sigma, drift_sigma])
    walk_s = rng.normal(0, allan, math.ceil(world.scenario.approach.duration_s) + 1).cumsum()
    ahead_s = (offset + drift * time_s / 2) * time_s + np.interp(
        time_s, np.arange(len(walk_s)), walk_s
    )
    return np.asarray(ahead_s * radio.downlink_hz)


def _dilation_cycles(world: World, relay: int, path: light_time.LightPath) -> Array:
    """A slow sender lowers the received phase, and a slow receiver raises it."""
    ours_s, theirs_s = (
        proper_time.lag_s(body, world.field.gm_m3_s2, world.start_ns, true_s)
        for body, true_s in (
            (world.vehicle, path.received_s),
            (world.relays[relay].path, path.turned_s),
        )
    )
    return (ours_s - theirs_s) * world.scenario.link.downlink_hz


def _in_outage(world: World, time_s: Array) -> NDArray[np.bool_]:
    length_s = world.scenario.faults.outage_s
    start_s = world.random("outage").uniform(
        0, max(world.scenario.approach.duration_s - length_s, 0)
    )
    return np.asarray((start_s <= time_s) & (time_s < start_s + length_s))


def ionosphere_cycles(world: World, path: light_time.LightPath, chosen: slice = np.s_[:]) -> Array:
    """The phase advance of the returned carrier. It is costly, so only `chosen` samples get it."""
    radio, layer, true_s = world.scenario.link, world.ionosphere, path.turned_s[chosen]
    if not layer.peak_density_m3:
        return np.zeros_like(true_s)
    sun = unit(frames.sun_position_m(to_s(world.start_ns) + true_s))
    down = path.turned_m, path.received_m, radio.downlink_hz
    up = path.heard_m, path.sent_m, radio.uplink_hz
    advance_m = sum(
        ionosphere.phase_advance_m(ionosphere.tec_m2(layer, a_m[chosen], b_m[chosen], sun), hz)
        for a_m, b_m, hz in (down, up)[: radio.legs]
    )
    return np.asarray(advance_m * radio.downlink_hz / LIGHT_M_S)


def sample_channel(
    world: World,
    relay: int,
    time_s: Array,
    ends: slice,
    switching: antennas.Switching | None = None,
) -> Channel:
    """Steps of `time_s` must be short enough to unwrap the spin. `ends` picks those for Tsys."""
    radio, true_s = world.scenario.link, world.clock.true_s(time_s)
    orbiter = world.relays[relay]
    path = light_time.light_path(
        world.vehicle, orbiter.path, world.start_ns, true_s, orbiter.transponder
    )
    up_m, down_m = path.heard_m - path.sent_m, path.turned_m - path.received_m
    if switching is None:
        across = down_m @ world.spin.axes.T
        azimuth = np.unwrap(np.arctan2(across[:, 1], across[:, 0])) - world.spin.angle_rad(true_s)
        switching = antennas.switching(time_s, azimuth)
    up = _leg(world, switching, path.sent_s, up_m, radio.uplink_hz)
    down = _leg(world, switching, true_s, down_m, radio.downlink_hz)

    clear = ~light_time.is_occulted(path.received_m, path.turned_m, radio.occulting_radius_m)
    clear &= ~_in_outage(world, time_s)
    if silent_s := orbiter.settings.silent_before_entry_s:
        clear &= path.turned_s < world.scenario.approach.duration_s - silent_s
    tsys_k = _tsys_k(world, time_s, path.received_m, down.boresight, ends)
    orbiter_tsys_k = np.full_like(time_s, radio.orbiter_tsys_k)
    up_hz = cn0_hz(radio, radio.uplink_hz, path.up_m, up.gain * clear, orbiter_tsys_k)
    down_hz = cn0_hz(radio, radio.downlink_hz, path.down_m, down.gain * clear, tsys_k)
    # The phase is the time of flight, as the vehicle's oscillator counts it.
    carrier_hz = radio.downlink_hz * (1 + world.clock.rate)
    round_trip_m = path.up_m + path.down_m + orbiter.transponder.delay_s * LIGHT_M_S
    channel = Channel(
        path=path,
        switching=switching,
        clear=clear,
        range_cycles=-round_trip_m * carrier_hz / LIGHT_M_S,
        spin_cycles=radio.turnaround * up.extra_cycles + down.extra_cycles,
        up_hz=up_hz + _NO_SIGNAL_HZ,
        down_hz=down_hz + _NO_SIGNAL_HZ,
        tsys_k=tsys_k,
    )
    if not radio.one_way:
        return channel
    range_cycles = _clock_cycles(world, relay, time_s) - path.down_m * carrier_hz / LIGHT_M_S
    if radio.time_dilation:
        range_cycles += _dilation_cycles(world, relay, path)
    perfect = np.full_like(time_s, _NO_NOISE_HZ)
    return replace(channel, range_cycles=range_cycles, spin_cycles=down.extra_cycles, up_hz=perfect)
