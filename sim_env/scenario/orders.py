"""When the radio may change relay, and who says to which."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from sim_env.base.epochs import to_ns
from sim_env.scenario.keys import Scenario

# Whether a relay is expected to be in view at a time.
InView = Callable[[int, int], bool]
_LOOK_NS = to_ns(60)


class Order(NamedTuple):
    """`relay` is an index among those that are flown. None leaves the choice to the navigator."""

    time_ns: int  # by the vehicle's clock
    relay: int | None


def _turns(scenario: Scenario, in_view: InView) -> Iterator[Order]:
    """Each relay in rotation. One that is hidden is skipped, and a turn ends when its relay sets.

    That is looked for each minute. While all are hidden, the radio stays where it is.
    """
    relays, turn_ns = len(scenario.flown), to_ns(scenario.network.turn_s)
    relay, time_ns = -1, scenario.approach.start_ns
    over_ns = time_ns
    while time_ns < scenario.approach.entry_ns:
        if time_ns >= over_ns or not in_view(relay, time_ns):
            rotation = ((relay + step) % relays for step in range(1, relays + 1))
            if (following := next((k for k in rotation if in_view(k, time_ns)), None)) is not None:
                relay, over_ns = following, time_ns + turn_ns
                yield Order(time_ns, relay)
        time_ns = min(time_ns + _LOOK_NS, over_ns) if over_ns > time_ns else time_ns + _LOOK_NS


def listening_orders(scenario: Scenario, in_view: InView = lambda _, __: True) -> list[Order]:
    """In order of time, from the start until before entry. With one relay there are none."""
    network, approach = scenario.network, scenario.approach
    names = [relay.name for relay in scenario.flown.values()]
    if len(names) == 1:
        return []
    if network.choice == "schedule":
        entries = zip(network.schedule_before_entry_s, network.schedule_relays, strict=True)
        return [Order(approach.entry_ns - to_ns(s), names.index(name)) for s, name in entries]
    if network.choice == "turns":
        return list(_turns(scenario, in_view))
    times_ns = range(approach.start_ns, approach.entry_ns, to_ns(network.ask_every_s))
    return [Order(time_ns, None) for time_ns in times_ns]
