"""Reads a replay's files, and finds what its settings mean for that tracking and those relays."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from flight.packets import layouts
from flight.state import RELAY_BODY, VEHICLE_BODY
from ground.formats.ccsds.oem import read_oem
from ground.formats.ccsds.opm import Opm, read_opm
from ground.formats.ccsds.tdm import read_links
from ground.formats.names import participant_name
from ground.formats.states import Ephemeris
from ground.formats.toml_file import TomlFile
from ground.formats.tracking.phases import Phase
from ground.harness.assumptions import QUIET, Assumptions, Event, Relay, typical_at
from ground.harness.commanding import Origin
from ground.harness.replay import network
from ground.harness.replay.network import Link
from ground.harness.settings import RelayTable, Settings, read_settings
from sim_env.base.epochs import DAY_S, format_epoch, parse_epoch
from sim_env.base.errors import InputError
from sim_env.scenario.keys import VEHICLE

# One file, or several.
Paths = str | Path | Sequence[str | Path]

TYPICAL_CLOCK_RATE_SIGMA = 2e-7
# One-way, between two calibrated oscillators; and the most that the prior's packet holds.
ONE_WAY_OFFSET_SIGMA, _WIDEST_OFFSET_SIGMA = 1e-8, 1e-6
# Of a relay's antenna, on each axis: when its place is not told, and when it is.
UNKNOWN_ANTENNA_SIGMA_M, KNOWN_ANTENNA_SIGMA_M = 1.0, 0.03
(_LONGEST_DELAY_S,) = (float(f.limits[1]) for f in layouts.RELAY.fields if f.name == "delay")


@dataclass(frozen=True)
class Inputs:
    """The `orbiters` are in the order of the relays' numbers, and each has a link or more."""

    links: Sequence[Link]
    prior: Opm
    orbiters: Sequence[Ephemeris]
    assume: str = "quiet"  # or "typical"
    assumed: Assumptions = field(default_factory=Assumptions)
    link: int = layouts.LINK_TWO_WAY
    clock_sigmas: Sequence[float] = ()  # one-way, as the prior takes them
    warnings: Sequence[str] = ()

    @property
    def phases(self) -> list[Phase]:
        """Of every link, by time."""
        phases = (phase for link in self.links for phase in link.tracking.phases)
        return sorted(phases, key=lambda phase: phase.time_ns)

    @property
    def touches(self) -> bool:
        return any(link.tracking.touches for link in self.links)


def listed(paths: Paths) -> list[str | Path]:
    return [paths] if isinstance(paths, str | Path) else list(paths)


def _relay_numbers(links: Sequence[Link], orbiters: Sequence[Ephemeris]) -> dict[str, int]:
    """By each name that the files give a relay."""
    numbers = {link.relay_name: link.relay for link in links}
    return numbers | {orbiter.name: k for k, orbiter in enumerate(orbiters, RELAY_BODY)}


def _known(numbers: dict[str, int]) -> str:
    return " or ".join(map(repr, {participant_name(name): name for name in numbers}.values()))


def _delay_s(links: Sequence[Link], relay: int) -> float:
    own = [link for link in links if link.relay == relay]
    for link in own:
        if not 0 <= link.tracking.transponder_delay_s <= _LONGEST_DELAY_S:
            cause = f"the orbiter's two DELAY keywords must sum to 0 to {_LONGEST_DELAY_S:g} s"
            raise InputError(cause, link.tracking.source)
        if link.tracking.transponder_delay_s != own[0].tracking.transponder_delay_s:
            raise link.error(f"{own[0].tracking.source} gives another delay for the transponder")
    return own[0].tracking.transponder_delay_s


def _relay_tables(settings: Settings, file: TomlFile, numbers: dict[str, int]) -> dict[int, int]:
    """The place of each relay's table, by its number."""
    folded, places = {participant_name(name): k for name, k in numbers.items()}, dict[int, int]()
    for index, table in enumerate(settings.relays):
        key, number = ("relays", index, "name"), folded.get(participant_name(table.name))
        if number is None:
            cause = f"unknown relay {table.name!r}; the OEM and TDM name {_known(numbers)}"
            raise file.error(cause, key)
        if number in places:
            raise file.error(f"relay {table.name!r} is given twice", key)
        places[number] = index
    return places


def _relay(settings: Settings, file: TomlFile, index: int | None, delay_s: float) -> Relay:
    table = RelayTable(name="") if index is None else settings.relays[index]
    sigma_m = UNKNOWN_ANTENNA_SIGMA_M if table.antenna_m is None else KNOWN_ANTENNA_SIGMA_M
    usual = Relay(drag_sigma=0.0) if settings.assume == "quiet" else Relay(antenna_sigma_m=sigma_m)
    usual = replace(usual, transponder_delay_s=delay_s)
    if delay_s and table.transponder_delay_s not in (None, delay_s):
        cause = f"the TDM gives another delay for the transponder, {delay_s:g} s"
        raise file.error(cause, ("relays", index or 0, "transponder_delay_s"))
    return replace(usual, **table.model_dump(exclude={"name"}, exclude_none=True))


def _events(settings: Settings, file: TomlFile, numbers: dict[str, int], prior: Opm) -> list[Event]:
    events = []
    bodies = {participant_name(name): k for name, k in {**numbers, VEHICLE: VEHICLE_BODY}.items()}
    for index, table in enumerate(settings.events):
        if (body := bodies.get(participant_name(table.body))) is None:
            cause = f"unknown body {table.body!r}; there are {VEHICLE!r} and {_known(numbers)}"
            raise file.error(cause, ("events", index, "body"))
        epoch_ns = parse_epoch(table.epoch)
        origin = Origin(file.path, file.line_of(("events", index, "epoch")))
        if epoch_ns < prior.state.epoch_ns:
            raise origin.error(
                f"the event at {format_epoch(epoch_ns)} is outside the arc, which starts at the "
                f"prior's epoch, {format_epoch(prior.state.epoch_ns)}"
            )
        events.append(Event(epoch_ns, body, table.sigma_m_s, table.delta_v_m_s, origin))
    return sorted(events, key=lambda event: event.epoch_ns)


def _clock_sigmas(settings: Settings, rate_sigma: float) -> tuple[float, float, float]:
    """Unless the offset is stated, it allows for the vehicle's own oscillator being off."""
    table = settings.one_way
    usual = min(math.hypot(ONE_WAY_OFFSET_SIGMA, rate_sigma), _WIDEST_OFFSET_SIGMA)
    offset = usual if table.offset_sigma is None else table.offset_sigma
    return offset, table.drift_sigma_per_day / DAY_S, math.sqrt(2) * table.allan_deviation


def read_inputs(tdms: Paths, opm: str | Path, oems: Paths, toml: str | Path | None) -> Inputs:
    for option, paths in (("TDM", tdms), ("--orbiter", oems)):
        if not listed(paths):
            raise InputError("at least one file is needed", option)
    # A fault in the tracking is told first, although its defaults depend on the relays' names.
    try:
        given = [read_oem(path) for path in listed(oems)]
    except InputError:
        for path in listed(tdms):
            read_links(path)
        read_opm(opm)
        raise
    names = network.relay_names(given)
    file, settings = (TomlFile(), Settings()) if toml is None else read_settings(toml)
    apart = bool(settings.counts_apart)
    trackings = [tracking for path in listed(tdms) for tracking in read_links(path, names, apart)]
    prior = read_opm(opm)
    links = network.matched(trackings, names, prior.name)

    # Those that are heard come first, and the rest are left out. Settings may still name them.
    heard = sorted({link.relay for link in links})
    order = heard + [k for k in range(RELAY_BODY, RELAY_BODY + len(given)) if k not in heard]
    links = [replace(link, relay=RELAY_BODY + order.index(link.relay)) for link in links]
    orbiters, unheard = [given[k - 1] for k in heard], [given[k - 1] for k in order[len(heard) :]]
    warnings = [
        f"{each.source}: no link is with {each.name}, so it is not used" for each in unheard
    ]
    kind, numbers = links[0].kind, _relay_numbers(links, orbiters + unheard)
    if kind == layouts.LINK_PROXIMITY and len(orbiters) > 1:
        warnings.append("each relay tags its own counts, and their clocks are taken to agree")

    delays_s = {k: _delay_s(links, k) for k in range(RELAY_BODY, RELAY_BODY + len(orbiters))}
    quiet, clock = settings.assume == "quiet", settings.clock
    usual = QUIET if quiet else typical_at(trackings[0].downlink_hz)
    usual_rate_sigma = 0.0 if quiet else TYPICAL_CLOCK_RATE_SIGMA
    places = _relay_tables(settings, file, numbers)
    assumed = Assumptions(
        {**usual, **settings.model_dump(exclude_none=True)["filter"]},
        [_relay(settings, file, places.get(k), delay_s) for k, delay_s in delays_s.items()],
        clock.offset_sigma_s,
        usual_rate_sigma if clock.rate_sigma is None else clock.rate_sigma,
        [e for e in _events(settings, file, numbers, prior) if e.body <= len(orbiters)],
    )
    inputs = Inputs(links, prior, orbiters, settings.assume, assumed, kind, (), warnings)
    if kind != layouts.LINK_ONE_WAY:
        return inputs
    kind = layouts.LINK_DILATED if settings.one_way.time_dilation else kind
    return replace(
        inputs, link=kind, clock_sigmas=_clock_sigmas(settings, assumed.clock_rate_sigma)
    )
