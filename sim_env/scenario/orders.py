"""When the radio may change relay, and who says to which."""

import itertools
from typing import NamedTuple

from sim_env.base.epochs import to_ns
from sim_env.scenario.keys import Scenario


class Order(NamedTuple):
    """`relay` is an index among those that are flown. None leaves the choice to the navigator."""

    time_ns: int  # by the vehicle's clock
    relay: int | None


def listening_orders(scenario: Scenario) -> list[Order]:
    """In order of time, from the start until before entry. With one relay there are none."""
    network, approach = scenario.network, scenario.approach
    names = [relay.name for relay in scenario.flown.values()]
    if len(names) == 1:
        return []
    if network.choice == "schedule":
        entries = zip(network.schedule_before_entry_s, network.schedule_relays, strict=True)
        return [Order(approach.entry_ns - to_ns(s), names.index(name)) for s, name in entries]
    if network.choice == "turns":
        times_ns = range(approach.start_ns, approach.entry_ns, to_ns(network.turn_s))
        return list(map(Order, times_ns, itertools.cycle(range(len(names)))))
    times_ns = range(approach.start_ns, approach.entry_ns, to_ns(network.ask_every_s))
    return [Order(time_ns, None) for time_ns in times_ns]
