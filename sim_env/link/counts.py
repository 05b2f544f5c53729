"""Level `counts`: what the radio reports at the end of each count."""

import math
from collections.abc import Iterator

import numpy as np

from sim_env.base.constants import LIGHT_M_S
from sim_env.base.epochs import to_ns, to_s
from sim_env.link.budget import holds_lock, phase_bias_cycles, to_db
from sim_env.link.channel import ionosphere_cycles, sample_channel
from sim_env.link.count_errors import count_errors
from sim_env.link.reading import Count
from sim_env.vehicle.attitude import known_axes, spin_errors_rad
from sim_env.world import World

# Between counts the link is sampled at least this often, to follow lock and unwrap the wind-up.
_SAMPLE_S = 1.0


def stream_counts(world: World, first: int = 0, last_ns: int | None = None) -> Iterator[Count]:
    """A report for every count time, locked or not, from number `first` to `last_ns` or entry."""
    scenario = world.scenario
    radio, receiver = scenario.link, scenario.receiver
    count_ns = to_ns(receiver.count_time_s)
    whole = (world.entry_ns - world.start_ns) // count_ns + 1
    total = (whole if last_ns is None else (last_ns - world.start_ns) // count_ns + 1) - first
    if total <= 0:
        return
    samples = math.ceil(receiver.count_time_s / _SAMPLE_S)
    time_s = to_s(count_ns) * (first + np.arange((total - 1) * samples + 1) / samples)
    ends = np.s_[::samples]

    channel = sample_channel(world, time_s, ends)
    switching, up_hz, down_hz = channel.switching, channel.up_hz, channel.down_hz
    locked = holds_lock(receiver, to_db(np.minimum(up_hz, down_hz))) & channel.clear
    losses = np.cumsum(~locked)[ends]
    continuous = locked[ends] & np.r_[False, locked[ends][:-1] & (np.diff(losses) == 0)]

    # The transponder multiplies the uplink's phase, and so its noise, by the turnaround ratio.
    uplink_share = (radio.turnaround**2 * down_hz / up_hz)[ends]
    cn0_dbhz = to_db(down_hz[ends])
    bias_cycles, jitter_cycles = count_errors(cn0_dbhz)
    cycle_m = LIGHT_M_S / (radio.legs * radio.downlink_hz)
    thermal_cycles = jitter_cycles * np.sqrt(1 + uplink_share)
    sigma_cycles = receiver.noise_scale * np.hypot(thermal_cycles, receiver.noise_floor_m / cycle_m)
    noise = world.random("counts").normal(size=(3, whole))[:, first : first + total]
    despun = noise[0] * sigma_cycles + bias_cycles + channel.range_cycles[ends]
    despun += ionosphere_cycles(world, channel.path, ends)
    phase = despun + channel.spin_cycles[ends]
    phase += phase_bias_cycles(receiver, cn0_dbhz)
    # The counter restarts with each lock, which makes the whole cycles unknown.
    first_of_arc = np.maximum.accumulate(np.where(continuous, 0, np.arange(total)))
    phase -= np.floor(phase[first_of_arc])

    reported_cn0 = cn0_dbhz + noise[1] * receiver.cn0_sigma_db
    reported_tsys = (channel.tsys_k[ends] + noise[2] * receiver.tsys_sigma_k).clip(1)
    axes = known_axes(world.spin, scenario.attitude, whole, world.random("attitude"))[first:]
    errors_rad = spin_errors_rad(scenario.attitude, whole, world.random("spin angle"))
    angle_rad = world.spin.angle_rad(channel.path.received_s[ends])
    turns = (angle_rad + errors_rad[first : first + total]) / (2 * np.pi)
    turn = switching.turn_at(time_s[ends])
    switch_age_s = time_s[ends] - switching.times_s[turn].clip(0)
    two_way_dbhz = cn0_dbhz - to_db(1 + uplink_share)
    for k in range(total):
        yield Count(
            time_ns=world.start_ns + (first + k) * count_ns,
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
