"""Matches a replay's links to its ephemerides, and checks that one radio could have heard them."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

from flight.packets.layouts import LINK_ONE_WAY, LINK_PROXIMITY, LINK_TWO_WAY
from flight.state import RELAY_BODY, RELAY_CAPACITY
from ground.formats.names import participant_name
from ground.formats.states import Ephemeris
from ground.formats.tracking.counts import TOUCHING_NS
from ground.formats.tracking.link import Tracking
from ground.formats.tracking.phases import Phase
from sim_env.base.epochs import format_epoch
from sim_env.base.errors import InputError

# The navigator weights every count by one wavelength, so the links' may differ by only this share.
_BAND_SHARE = 0.15
_KINDS = {LINK_TWO_WAY: "two-way", LINK_ONE_WAY: "one-way", LINK_PROXIMITY: "Proximity-1"}


@dataclass(frozen=True)
class Link:
    """`relay` is the number of its ephemeris, and `kind` a `LINK_` of the packets' layouts."""

    tracking: Tracking
    relay: int = RELAY_BODY
    kind: int = LINK_TWO_WAY

    @property
    def relay_name(self) -> str:
        """As the tracking has it."""
        ends = self.tracking.ends
        if ends is None:
            return f"relay {self.relay}"
        return ends.counter if self.kind == LINK_PROXIMITY else ends.transponder

    def error(self, cause: str) -> InputError:
        ends = self.tracking.ends
        return InputError(cause, self.tracking.source, ends.line if ends else None)


def _listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def relay_names(orbiters: Sequence[Ephemeris]) -> list[str]:
    """In the form in which names are compared."""
    names = [participant_name(orbiter.name) for orbiter in orbiters]
    for k, orbiter in enumerate(orbiters):
        if names[k] in names[:k]:
            other = orbiters[names.index(names[k])].source
            raise InputError(f"{other} is an ephemeris of {names[k]} too; give one", orbiter.source)
    if len(names) > RELAY_CAPACITY:
        cause = f"there are {len(names)} relays, {_listed(names)}, and room for {RELAY_CAPACITY}"
        raise InputError(cause, orbiters[RELAY_CAPACITY].source)
    return names


def _link(tracking: Tracking, names: Sequence[str], vehicle: str, is_only: bool) -> Link:
    """The end that has an ephemeris is the relay. If it counts, the link is Proximity-1."""
    assert tracking.ends
    counter, other = tracking.ends.counter, tracking.ends.transponder
    relay_counts = other not in names and (counter in names or (is_only and other == vehicle))
    kind = LINK_PROXIMITY if relay_counts else LINK_ONE_WAY if tracking.legs == 1 else LINK_TWO_WAY
    link = Link(tracking, RELAY_BODY, kind)
    if relay_counts and counter == vehicle != other:
        cause = "which is the orbiter in its ephemeris and the vehicle in the prior"
        raise link.error(f"the PATH ends at {counter}, {cause}")
    if relay_counts and tracking.legs == 1:
        raise link.error(f"the PATH ends at {counter}, the relay; one-way, the vehicle must count")
    if counter in names and other in names and counter != other:
        raise link.error(f"the PATH joins two relays, {counter} and {other}, and no vehicle")
    if link.relay_name in names:
        return replace(link, relay=RELAY_BODY + names.index(link.relay_name))
    if not is_only:
        raise link.error(
            f"there is no ephemeris of {other} or {counter}; --orbiter gives {_listed(names)}"
        )
    return link


def _refuse_unlike(first: Link, link: Link) -> None:
    both = f"{first.relay_name} in {first.tracking.source} and {link.relay_name}"
    if link.kind != first.kind:
        kinds = f"{_KINDS[first.kind]} and {_KINDS[link.kind]}"
        raise link.error(f"the links with {both} are {kinds}; all must be of one kind")
    if link.kind == LINK_ONE_WAY and link.relay != first.relay:
        raise link.error(f"one-way tracking can be from only one relay, and is from {both}")
    if abs(link.tracking.downlink_hz / first.tracking.downlink_hz - 1) > _BAND_SHARE:
        raise link.error(f"the links with {both} are not in one band")
    vehicles = [
        ends.transponder if each.kind == LINK_PROXIMITY else ends.counter
        for each in (first, link)
        if (ends := each.tracking.ends)
    ]
    if len(set(vehicles)) > 1:
        raise link.error(f"the links with {both} are of two vehicles, {_listed(vehicles)}")


def _in_turns(links: Sequence[Link]) -> list[Link]:
    """Where one link's count begins as another's ends, that instant is left to the earlier."""
    arcs = [
        (list(arc), k)
        for k, link in enumerate(links)
        for _, arc in itertools.groupby(link.tracking.phases, key=lambda phase: phase.arc)
    ]
    kept: list[list[Phase]] = [[] for _ in links]
    end_ns, before = None, 0
    for arc, k in sorted(arcs, key=lambda each: each[0][0].time_ns):
        start_ns = arc[0].time_ns
        if end_ns is not None and k != before and start_ns < end_ns - TOUCHING_NS:
            cause = (
                f"two links at one instant, {format_epoch(start_ns)}: {links[k].relay_name}, and "
                f"{links[before].relay_name} in {links[before].tracking.source}; "
                "one radio hears one relay at a time"
            )
            raise InputError(cause, links[k].tracking.source, arc[0].line)
        touches = end_ns is not None and k != before and start_ns <= end_ns + TOUCHING_NS
        kept[k] += arc[touches:]
        end_ns, before = arc[-1].time_ns, k
    pairs = zip(links, kept, strict=True)
    return [replace(link, tracking=replace(link.tracking, phases=own)) for link, own in pairs]


def matched(trackings: Sequence[Tracking], names: Sequence[str], vehicle: str) -> list[Link]:
    """`names` are from `relay_names`. With one ephemeris and one PATH, none has to match."""
    paths = {(t.ends.counter, t.ends.transponder) for t in trackings if t.ends}
    is_only = len(names) == len(paths) == 1
    links = [_link(tracking, names, participant_name(vehicle), is_only) for tracking in trackings]
    for link in links[1:]:
        _refuse_unlike(links[0], link)
    return _in_turns(links)
