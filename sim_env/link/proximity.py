"""The link as Proximity-1 runs it: the relay sends, the vehicle turns it, and the relay counts."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sim_env.base.constants import LIGHT_M_S
from sim_env.base.vectors import Array
from sim_env.link.channel import Channel, sample_channel
from sim_env.link.counts import CountTable, counts_until
from sim_env.link.light_time import proximity_light_path
from sim_env.link.reading import Count
from sim_env.scenario.keys import Link
from sim_env.vehicle.clock import Clock
from sim_env.world import World


def proximity_link(link: Link) -> Link:
    """Each craft keeps its frequency, so `uplink_hz` is the relay's, and the ratio is inverted."""
    swapped = {
        "uplink_hz": link.downlink_hz,
        "turnaround_numerator": link.turnaround_denominator,
        "turnaround_denominator": link.turnaround_numerator,
    }
    return link.model_copy(update={**swapped, "one_way": False})


def _by_the_relay_s_clock(world: World, link: Link) -> World:
    """That clock is perfect."""
    scenario = world.scenario.model_copy(update={"link": link})
    return replace(world, scenario=scenario, clock=Clock(world.start_ns))


def proximity_counts(world: World, relay: int = 0) -> Iterator[Count]:
    """As the relay reports them over the whole approach, with the vehicle's spin taken out.

    Tags are true TDB, and phases are in cycles of the carrier that the vehicle returns.
    """
    link, orbiter = proximity_link(world.scenario.link), world.relays[relay]
    usual = _by_the_relay_s_clock(world, world.scenario.link.model_copy(update={"one_way": False}))

    def sample(_: World, relay: int, time_s: Array, ends: slice) -> Channel:
        # Each leg is as strong as in the usual link, where it is flown within a second of this.
        levels = sample_channel(usual, relay, time_s, ends)
        path = proximity_light_path(
            world.vehicle, orbiter.path, world.start_ns, time_s, orbiter.transponder
        )
        round_trip_m = path.up_m + path.down_m + orbiter.transponder.delay_s * LIGHT_M_S
        return replace(
            levels,
            path=path,
            range_cycles=-round_trip_m * link.downlink_hz / LIGHT_M_S,
            spin_cycles=np.zeros_like(time_s),
            up_hz=levels.down_hz,
            down_hz=levels.up_hz,
            tsys_k=np.full_like(time_s, link.orbiter_tsys_k),
        )

    turned = _by_the_relay_s_clock(world, link)
    return CountTable(turned, relay, 0, counts_until(world), sample).counts(0)
