"""Light paths through any chain of participants, and the observables that are made of them.

A path lists its participants in the order that the signal meets them. Times are TDB seconds since
the cruise's anchor, and an observable's time is that of its reception.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from sim_env.base.constants import LIGHT_M_S, SUN_GM_M3_S2
from sim_env.base.vectors import Array, length

# Each iteration shrinks the error by speed over c, about 1e-4, from a first error of under 1e8 m.
_LIGHT_TIME_ITERATIONS = 4

Place = Callable[[Array], Array]  # times [n] to positions [n, 3]
Delay = Callable[[Array, Array], Array]  # times [n] and places looked at [n, 3], to metres [n]


@dataclass(frozen=True)
class Participant:
    """`delay_m` is the media delay: a station's troposphere and ionosphere."""

    position_m: Place
    delay_m: Delay | None = None


def _solar_delay_m(start_m: Array, end_m: Array) -> Array:
    """Shapiro's delay between two heliocentric places."""
    radii_m, chord_m = length(start_m) + length(end_m), length(end_m - start_m)
    scale_m = 2 * SUN_GM_M3_S2 / LIGHT_M_S**2
    return np.asarray(scale_m * np.log((radii_m + chord_m) / (radii_m - chord_m)))


def leg_m(sender: Participant, receiver: Participant, received_s: Array) -> Array:
    """c times the time of flight."""
    end_m = receiver.position_m(received_s)
    path_m = length(sender.position_m(received_s) - end_m)
    for _ in range(_LIGHT_TIME_ITERATIONS):
        sent_s = received_s - path_m / LIGHT_M_S
        start_m = sender.position_m(sent_s)
        path_m = length(start_m - end_m) + _solar_delay_m(start_m, end_m)
    # Metres of delay move the sender by under a millimetre, so they stay out of the loop.
    if sender.delay_m:
        path_m = path_m + sender.delay_m(sent_s, end_m)
    if receiver.delay_m:
        path_m = path_m + receiver.delay_m(received_s, start_m)
    return path_m


def path_m(path: Sequence[Participant], received_s: Array) -> Array:
    """c times the time from the first participant to the last."""
    total_m = np.zeros_like(received_s)
    for receiver, sender in pairwise(reversed(path)):
        total_m = total_m + leg_m(sender, receiver, received_s - total_m / LIGHT_M_S)
    return total_m


def range_m(path: Sequence[Participant], received_s: Array) -> Array:
    """Half the whole path: two-way, three-way, or through an orbiter to a lander and back."""
    return path_m(path, received_s) / 2


def doppler_m_s(path: Sequence[Participant], middle_s: Array, count_s: float) -> Array:
    """The mean rate of `range_m` over a count."""
    half_s = count_s / 2
    return (range_m(path, middle_s + half_s) - range_m(path, middle_s - half_s)) / count_s


def dor_s(craft: Participant, first: Participant, second: Participant, first_s: Array) -> Array:
    """How much later a wave front reaches the second station than it did the first."""
    first_m = leg_m(craft, first, first_s)
    lag_s = np.zeros_like(first_s)
    for _ in range(_LIGHT_TIME_ITERATIONS):
        lag_s = (leg_m(craft, second, first_s + lag_s) - first_m) / LIGHT_M_S
    return lag_s
