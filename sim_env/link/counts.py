"""Level `counts`: what the radio reports at the end of each count."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from sim_env.base.constants import LIGHT_M_S
from sim_env.base.epochs import to_ns, to_s
from sim_env.base.vectors import Array
from sim_env.link.budget import holds_lock, phase_bias_cycles, to_db
from sim_env.link.channel import Channel, ionosphere_cycles, sample_channel
from sim_env.link.count_errors import count_errors
from sim_env.link.reading import Count
from sim_env.vehicle.attitude import known_axes, spin_errors_rad
from sim_env.world import World

# Between counts the link is sampled at least this often, to follow lock and unwrap the wind-up.
_SAMPLE_S = 1.0


def counts_until(world: World, last_ns: int | None = None) -> int:
    """How many count times there are from the start to `last_ns` or entry, both included."""
    span_ns = (world.entry_ns if last_ns is None else last_ns) - world.start_ns
    return span_ns // to_ns(world.scenario.receiver.count_time_s) + 1


class CountTable:
    """All that one relay could give at the count times numbered `first` to `stop` - 1.

    It is costly to make and cheap to read. Only lock and the whole cycles depend on when the radio
    begins to listen: the noise belongs to the relay and the count's number.
    """

    def __init__(
        self,
        world: World,
        relay: int,
        first: int,
        stop: int,
        sample: Callable[[World, int, Array, slice], Channel] = sample_channel,
    ) -> None:
        scenario, whole = world.scenario, counts_until(world)
        radio, receiver = scenario.link, scenario.receiver
        count_ns, samples = (
            to_ns(receiver.count_time_s),
            math.ceil(receiver.count_time_s / _SAMPLE_S),
        )
        time_s = to_s(count_ns) * (first + np.arange((stop - first - 1) * samples + 1) / samples)
        ends = np.s_[::samples]
        self._receiver, self._relay, self._first, self._samples = receiver, relay, first, samples
        self._start_ns, self._count_ns, self._time_s = world.start_ns, count_ns, time_s

        channel = sample(world, relay, time_s, ends)
        switching, up_hz, down_hz = channel.switching, channel.up_hz, channel.down_hz
        self._weaker_dbhz, self._clear = to_db(np.minimum(up_hz, down_hz)), channel.clear

        # The transponder multiplies the uplink's phase, and so its noise, by the turnaround ratio.
        uplink_share = (radio.turnaround**2 * down_hz / up_hz)[ends]
        cn0_dbhz = to_db(down_hz[ends])
        bias_cycles, jitter_cycles = count_errors(cn0_dbhz)
        floor_cycles = receiver.noise_floor_m / (LIGHT_M_S / (radio.legs * radio.downlink_hz))
        thermal_cycles = jitter_cycles * np.sqrt(1 + uplink_share)
        sigma_cycles = receiver.noise_scale * np.hypot(thermal_cycles, floor_cycles)
        noise = world.random("counts", relay).normal(size=(3, whole))[:, first:stop]
        self._despun = noise[0] * sigma_cycles + bias_cycles + channel.range_cycles[ends]
        self._despun += ionosphere_cycles(world, channel.path, ends)
        self._phase = self._despun + channel.spin_cycles[ends]
        self._phase += phase_bias_cycles(receiver, cn0_dbhz)
        self._cn0_dbhz = cn0_dbhz + noise[1] * receiver.cn0_sigma_db
        self._two_way_dbhz = cn0_dbhz - to_db(1 + uplink_share)
        self._tsys_k = (channel.tsys_k[ends] + noise[2] * receiver.tsys_sigma_k).clip(1)

        attitude = scenario.attitude
        self._axes = known_axes(world.spin, attitude, whole, world.random("attitude"))[first:]
        errors_rad = spin_errors_rad(attitude, whole, world.random("spin angle"))[first:stop]
        angle_rad = world.spin.angle_rad(channel.path.received_s[ends])
        self._turns = (angle_rad + errors_rad) / (2 * np.pi)
        turn = switching.turn_at(time_s[ends])
        self._patch = switching.patches[turn]
        self._previous_patch = switching.patches[(turn - 1).clip(0)]
        self._switch_age_s = time_s[ends] - switching.times_s[turn].clip(0)

    def counts(self, first: int, ready_s: float = -math.inf) -> Iterator[Count]:
        """For a radio that listens from count number `first`, and cannot lock before `ready_s`."""
        skipped, ends = first - self._first, np.s_[:: self._samples]
        heard = np.s_[skipped * self._samples :]
        level_dbhz = np.where(self._time_s[heard] < ready_s, -np.inf, self._weaker_dbhz[heard])
        held = holds_lock(self._receiver, level_dbhz) & self._clear[heard]
        locked, losses = held[ends], np.cumsum(~held)[ends]
        continuous = locked & np.r_[False, locked[:-1] & (np.diff(losses) == 0)]
        # The counter restarts with each lock, which makes the whole cycles unknown.
        first_of_arc = np.maximum.accumulate(np.where(continuous, 0, np.arange(len(locked))))
        phase = self._phase[skipped:] - np.floor(self._phase[skipped + first_of_arc])
        for n, k in enumerate(range(skipped, len(self._phase))):
            yield Count(
                time_ns=self._start_ns + (first + n) * self._count_ns,
                relay=self._relay,
                locked=bool(locked[n]),
                continuous=bool(continuous[n]),
                phase_cycles=float(phase[n]),
                cn0_dbhz=float(self._cn0_dbhz[k]),
                tsys_k=float(self._tsys_k[k]),
                patch=int(self._patch[k]),
                previous_patch=int(self._previous_patch[k]),
                since_switch_ns=to_ns(self._switch_age_s[k]),
                spin_axes=self._axes[k],
                spin_turns=float(self._turns[k]),
                despun_cycles=float(self._despun[k]),
                two_way_cn0_dbhz=float(self._two_way_dbhz[k]),
            )


def stream_counts(
    world: World, first: int = 0, last_ns: int | None = None, relay: int = 0
) -> Iterator[Count]:
    """A report for every count time, locked or not, from number `first` to `last_ns` or entry."""
    if (stop := counts_until(world, last_ns)) > first:
        yield from CountTable(world, relay, first, stop).counts(first)
