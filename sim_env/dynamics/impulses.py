"""The impulses that guidance does not command: vents, separations, trims and wheel off-loading."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from sim_env.base.epochs import to_ns
from sim_env.base.vectors import Array, unit
from sim_env.scenario.keys import VEHICLE, Approach, Scenario, Spacecraft

_TICK_NS = 1_000_000  # random epochs are whole milliseconds from the start


@dataclass(frozen=True)
class Impulse:
    """As it really was: at a true epoch, on ICRF axes. `body` is "vehicle" or a relay's name."""

    epoch_ns: int
    body: str
    delta_v_m_s: Array
    announced: bool = False


def _at_random(
    body: str, craft: Spacecraft, approach: Approach, rng: np.random.Generator
) -> Iterable[Impulse]:
    ticks = (approach.entry_ns - approach.start_ns) // _TICK_NS
    for _ in range(craft.impulses):
        epoch_ns = approach.start_ns + int(rng.integers(1, ticks)) * _TICK_NS
        yield Impulse(epoch_ns, body, craft.impulse_m_s * unit(rng.normal(size=3)))


def draw_impulses(scenario: Scenario, rng: np.random.Generator) -> tuple[Impulse, ...]:
    """Those of all craft that are flown, in order of time."""
    approach, flown_events = scenario.approach, scenario.flown_events
    of_vehicle, of_first, of_events, *of_others = rng.spawn(2 + len(scenario.listed))
    impulses = list(_at_random(VEHICLE, scenario.vehicle, approach, of_vehicle))
    for place, relay in scenario.flown.items():
        impulses += _at_random(relay.name, relay, approach, [of_first, *of_others][place])
    # Every event is drawn, so that leaving a relay out changes no other's.
    for event in scenario.events:
        epoch_ns = approach.entry_ns - to_ns(event.before_entry_s)
        delta_v_m_s = of_events.normal(event.delta_v_m_s, event.sigma_m_s)
        if event in flown_events:
            impulses.append(Impulse(epoch_ns, event.body, delta_v_m_s, event.announced))
    return tuple(sorted(impulses, key=lambda impulse: impulse.epoch_ns))


def delta_vs(impulses: Iterable[Impulse], body: str) -> dict[int, Array]:
    """One body's, by epoch. Those at the same epoch add."""
    sums: dict[int, Array] = {}
    for impulse in impulses:
        if impulse.body == body:
            sums[impulse.epoch_ns] = sums.get(impulse.epoch_ns, 0) + impulse.delta_v_m_s
    return sums
