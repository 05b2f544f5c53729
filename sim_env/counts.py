"""Level `counts`: what the radio reports at the end of each count."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sim_env import antennas, frames, link
from sim_env.attitude import known_axes
from sim_env.epochs import to_ns, to_s
from sim_env.vectors import Array, dot, length, unit
from sim_env.world import World

# Between counts the link is sampled at least this often, to follow lock and unwrap the wind-up.
_SAMPLE_S = 1.0
_NO_SIGNAL_HZ = 1e-30
_MARS_RADIUS_M = 3_389_500.0  # the mean radius, for the disc that warms the antenna


@dataclass(frozen=True)
class Count:
    """One report of the radio, with the attitude solution for the same instant.

    Phase is received less nominal, so it rises as the range closes. `continuous` says that lock
    has held since the last count. Until the first switch, `previous_patch` is `patch` and the age
    runs from the start. The last two fields are for ground files, not for the navigator: they
    describe this count as if the antenna sat still at the centre of mass.
    """

    time_ns: int
    locked: bool
    continuous: bool
    phase_cycles: float
    cn0_dbhz: float
    tsys_k: float
    patch: int
    previous_patch: int
    since_switch_ns: int
    spin_axes: Array
    spin_turns: float
    despun_cycles: float
    two_way_cn0_dbhz: float


@dataclass(frozen=True)
class _Leg:
    """The vehicle's end of one leg, at each sample."""

    boresight: Array
    gain: Array
    extra_cycles: Array  # of this leg's carrier, from the lever arm and the wind-up


def _leg(
    world: World, switching: antennas.Switching, time_s: Array, to_orbiter_m: Array, hz: float
) -> _Leg:
    settings = world.scenario.antennas
    patches, in_use = antennas.mount(settings), switching.patch_at(time_s)
    body = world.spin.body_axes(time_s)
    lever_m = np.einsum("ni,nij->nj", patches.centres_m[in_use], body)
    frame = patches.frames[in_use] @ body
    sight = unit(to_orbiter_m - lever_m)
    pole = frames.mars_equator(to_s(world.start_ns))[2]
    shortening_m = length(to_orbiter_m) - length(to_orbiter_m - lever_m)
    wind_up = np.unwrap(antennas.wind_up_rad(frame, sight, pole))
    return _Leg(
        boresight=frame[:, 2],
        gain=link.from_db(settings.gain_dbic) * antennas.pattern(settings, dot(frame[:, 2], sight)),
        extra_cycles=shortening_m * hz / link.LIGHT_M_S + wind_up / (2 * np.pi),
    )


def _tsys_k(world: World, time_s: Array, position_m: Array, boresight: Array, ends: slice) -> Array:
    """Mars's warmth, through the line loss. It is computed at the counts and interpolated."""
    settings = world.scenario.link
    radius_rad = np.arcsin((_MARS_RADIUS_M / length(position_m[ends])).clip(max=1))
    fill = antennas.beam_fill(
        world.scenario.antennas, boresight[ends], -unit(position_m[ends]), radius_rad
    )
    warmth_k = settings.mars_brightness_k * fill / link.from_db(settings.line_loss_db)
    return settings.tsys_k + np.interp(time_s, time_s[ends], warmth_k)


def _decibels(ratio: Array) -> Array:
    return np.asarray(10 * np.log10(ratio))


def stream_counts(world: World) -> Iterator[Count]:
    """A report for every count time from the start to entry, locked or not."""
    scenario = world.scenario
    radio, receiver = scenario.link, scenario.receiver
    count_ns = to_ns(receiver.count_time_s)
    total = (world.entry_ns - world.start_ns) // count_ns + 1
    samples = math.ceil(receiver.count_time_s / _SAMPLE_S)
    time_s = np.linspace(0.0, to_s((total - 1) * count_ns), (total - 1) * samples + 1)
    ends = np.s_[::samples]

    path = link.light_path(world.vehicle, world.orbiter, world.start_ns, time_s)
    up_m, down_m = path.turned_m - path.sent_m, path.turned_m - path.received_m
    across = down_m @ world.spin.axes.T
    azimuth = np.unwrap(np.arctan2(across[:, 1], across[:, 0])) - world.spin.angle_rad(time_s)
    switching = antennas.switching(time_s, azimuth)
    up = _leg(world, switching, path.sent_s, up_m, radio.uplink_hz)
    down = _leg(world, switching, time_s, down_m, radio.downlink_hz)

    clear = ~link.is_occulted(path.received_m, path.turned_m, radio.occulting_radius_m)
    tsys_k = _tsys_k(world, time_s, path.received_m, down.boresight, ends)
    orbiter_tsys_k = np.full_like(time_s, radio.orbiter_tsys_k)
    up_hz = link.cn0_hz(radio, radio.uplink_hz, path.up_m, up.gain * clear, orbiter_tsys_k)
    down_hz = link.cn0_hz(radio, radio.downlink_hz, path.down_m, down.gain * clear, tsys_k)
    up_hz, down_hz = up_hz + _NO_SIGNAL_HZ, down_hz + _NO_SIGNAL_HZ
    locked = link.holds_lock(receiver, _decibels(np.minimum(up_hz, down_hz))) & clear
    losses = np.cumsum(~locked)[ends]
    continuous = locked[ends] & np.r_[False, locked[ends][:-1] & (np.diff(losses) == 0)]

    # The transponder multiplies the uplink's phase, and so its noise, by the turnaround ratio.
    two_way_hz = 1 / (1 / down_hz + radio.turnaround**2 / up_hz)[ends]
    cycle_m = link.LIGHT_M_S / (2 * radio.downlink_hz)
    thermal_cycles = 1 / (2 * np.pi * np.sqrt(two_way_hz * link.AVERAGING_S))
    sigma_cycles = receiver.noise_scale * np.hypot(thermal_cycles, receiver.noise_floor_m / cycle_m)
    rng = world.random("counts")
    despun = rng.normal(0, sigma_cycles) - (path.up_m + path.down_m)[ends] / (2 * cycle_m)
    cn0_dbhz = _decibels(down_hz[ends])
    phase = despun + (radio.turnaround * up.extra_cycles + down.extra_cycles)[ends]
    phase += link.phase_bias_cycles(receiver, cn0_dbhz)
    # The counter restarts with each lock, which makes the whole cycles unknown.
    first_of_arc = np.maximum.accumulate(np.where(continuous, 0, np.arange(total)))
    phase -= np.floor(phase[first_of_arc])

    reported_cn0 = cn0_dbhz + rng.normal(0, receiver.cn0_sigma_db, total)
    reported_tsys = (tsys_k[ends] + rng.normal(0, receiver.tsys_sigma_k, total)).clip(1)
    axes = known_axes(world.spin, scenario.attitude, total, world.random("attitude"))
    turns = world.spin.angle_rad(time_s[ends]) / (2 * np.pi)
    turn = switching.turn_at(time_s[ends])
    switch_age_s = time_s[ends] - switching.times_s[turn].clip(0)
    two_way_dbhz = _decibels(two_way_hz)
    for k in range(total):
        yield Count(
            time_ns=world.start_ns + k * count_ns,
            locked=bool(locked[k * samples]),
            continuous=bool(continuous[k]),
            phase_cycles=float(phase[k]),
            cn0_dbhz=float(reported_cn0[k]),
            tsys_k=float(reported_tsys[k]),
            patch=int(switching.patches[turn[k]]),
            previous_patch=int(switching.patches[max(turn[k] - 1, 0)]),
            since_switch_ns=to_ns(switch_age_s[k]),
            spin_axes=axes[k],
            spin_turns=float(turns[k]),
            despun_cycles=float(despun[k]),
            two_way_cn0_dbhz=float(two_way_dbhz[k]),
        )
