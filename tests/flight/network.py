"""Flights with three relays, for the tests of every back end."""

import functools
from dataclasses import replace

import numpy as np

from flight.packets import layouts
from flight.packets.codec import Message
from tests.equivalence.interfaces import decoded
from tests.flight.flying import LATE, uplink_of
from tools.safety.network import NAMES, NetworkFlight, network_world

# For scenario `network`: its last quarter of an hour, with three high relays that stay in view.
SHORT = {
    "approach.duration_s": 900.0,
    "gravity.degree": 4,
    "dsn.enabled": False,
    "prior.position_sigma_m": 300.0,
    "prior.velocity_sigma_m_s": 0.1,
    "guidance.burns_before_entry_s": [],
    "guidance.delivery_sigma3_m": [0.0, 0.0],
    "network.ask_every_s": 40.0,
    "link.power_w": 1e3,
    "antennas.tilt_deg": 80.0,
    "antennas.half_power_deg": 85.0,
    "events": [],
} | {
    f"relays.{name}.{key}": value
    for name in NAMES
    for key, value in (("semi_major_axis_m", 2e7), ("true_anomaly_deg", 0.0), ("impulses", 0))
}


def scheduled(*orders):
    """Each order is the seconds before entry, and a relay's name."""
    times_s, names = zip(*orders, strict=True)
    return {
        "network.choice": "schedule",
        "network.schedule_before_entry_s": list(map(float, times_s)),
        "network.schedule_relays": list(names),
    }


@functools.cache
def world_of(worse=()):
    return network_world({}, dict(worse))


def flight_of(worse=(), interface=None):
    """`worse` has pairs: a relay, and how many times its ephemeris is worse than it claims."""
    return NetworkFlight(world_of(worse), interface)


def wild(relay):
    """It spoils that relay's counts by ten metres."""
    rng = np.random.default_rng(0)
    return lambda k, c: replace(c, phase_cycles=c.phase_cycles + rng.normal(0, 30) * (k == relay))


@functools.cache
def late_flight():
    """The last quarter of an hour, with all three in view. There drag makes the counts dearest."""
    flight = NetworkFlight(network_world(LATE["one-way"]))
    for relay in (0, 3, 2, 0, 1, 2, 3, 1, 0):
        flight.fly(100, relay)
    return decoded(flight.session.commands)


@functools.cache
def as_third_relay(until):
    """A flight at level `dumps` whose relay is the third. The other two are far from it."""
    flight, orders = decoded(uplink_of("disturbed", until, "dumps")), []
    (prior,) = (message for layout, message in flight if layout is layouts.PRIOR)
    roots = {
        "position_root": prior.orbiter_position_root,
        "velocity_root": prior.orbiter_velocity_root,
    }
    tables = [order for order in flight if order[0] is layouts.EPHEMERIS]
    for relay in (1, 2, 3):
        orders.append((layouts.ORBIT, Message(relay=relay, cn0=0, **roots)))
        for layout, part in tables:
            positions = part.positions if relay == 3 else [-word for word in part.positions]
            orders.append((layout, Message(**vars(part) | {"positions": positions})))
    order = Message(time=prior.time, relay=3, span=0, hail=0, radius=2**54, least_cn0=0)
    for layout, message in flight:
        if layout is layouts.RELAY:
            orders.append((layout, Message(**vars(message) | {"relay": 3})))
        elif layout not in (layouts.EPHEMERIS, layouts.PREDICT):
            orders.append((layout, message))
        if layout is layouts.PRIOR:
            orders.append((layouts.LISTEN, order))
    return orders
