"""A simulated world as the prior, ephemerides and tracking that a ground system would hold."""

import itertools
from collections.abc import Iterator, Sequence

from ground.formats.ccsds.opm import Craft, Opm
from ground.formats.states import Ephemeris, State, tabulated
from ground.formats.tracking.link import Tracking
from ground.formats.tracking.phases import Phase
from sim_env.base.epochs import NS_PER_S, to_ns
from sim_env.dynamics.trajectory import Trajectory
from sim_env.link.reading import Count
from sim_env.relays import EPHEMERIS_MARGIN_S
from sim_env.world import World

VEHICLE = "APPROACH"
_TABLE_STEP_NS = 30 * NS_PER_S


def prior_of(world: World) -> Opm:
    v = world.scenario.vehicle
    craft = Craft(v.mass_kg, v.area_m2, v.pressure_coefficient, v.area_m2, v.drag_coefficient)
    return Opm(State(world.start_ns, world.prior_state, world.prior_covariance), VEHICLE, craft)


def _table(name: str, path: Trajectory, span_ns: tuple[int, int], *known: State) -> Ephemeris:
    start_ns, end_ns = span_ns
    # Even a short segment, between two impulses, gets a state in its middle.
    step_ns = min(_TABLE_STEP_NS, (end_ns - start_ns + 1) // 2)
    # The last step is kept long, since two states a moment apart would spoil the interpolation.
    inner_ns = range(start_ns + step_ns, end_ns - step_ns // 2, step_ns)
    epochs_ns = [start_ns, *inner_ns, end_ns]
    return tabulated(name, epochs_ns, path.states(epochs_ns), known)


def orbiter_at_start(world: World, relay: int = 0) -> State:
    predicted = world.relays[relay].predicted
    return State(world.start_ns, predicted.path.states([world.start_ns])[0], predicted.covariance)


def orbiter_of(world: World, relay: int = 0) -> Ephemeris:
    span_ns = world.start_ns, world.entry_ns + to_ns(EPHEMERIS_MARGIN_S)
    name, path = world.a_priori.relays[relay].name, world.relays[relay].predicted.path
    return _table(name, path, span_ns, orbiter_at_start(world, relay))


def relay_names(world: World) -> list[str]:
    return [relay.name for relay in world.a_priori.relays]


def truth_of(world: World, after_burns: Sequence[tuple[int, World]] = ()) -> Ephemeris:
    """In true time, with a segment from the start, from each impulse and from each burn.

    Each burn comes with the world that it leads to.
    """
    paths = [world.vehicle, *(later.vehicle for _, later in after_burns)]
    ends_ns = [*(path.edges_ns[0] for path in paths[1:]), world.entry_ns]
    tables = (
        _table(VEHICLE, segment, (first_ns, min(last_ns, end_ns)))
        for path, end_ns in zip(paths, ends_ns, strict=True)
        for segment, (first_ns, last_ns) in zip(
            path.segments, itertools.pairwise(path.edges_ns), strict=True
        )
        if first_ns < end_ns
    )
    return Ephemeris([table.segments[0] for table in tables], name=VEHICLE)


def numbered(counts: Sequence[Count]) -> Iterator[tuple[int, Count]]:
    """Each count with the number of its arc of unbroken lock."""
    arc = 0
    for count in counts:
        arc += count.locked and not count.continuous
        yield arc, count


def tracking_of(world: World, counts: Sequence[Count]) -> Tracking:
    link = world.scenario.link
    phases = [
        Phase(count.time_ns, arc, count.despun_cycles, count.two_way_cn0_dbhz)
        for arc, count in numbered(counts)
        if count.locked
    ]
    return Tracking(
        link.uplink_hz, (link.turnaround_numerator, link.turnaround_denominator), phases
    )
