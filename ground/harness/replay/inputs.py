"""Reads a replay's files, and finds what its settings mean for that tracking and that relay."""

from dataclasses import dataclass, replace
from pathlib import Path

from flight.packets import layouts
from flight.state import RELAY_BODY, VEHICLE_BODY
from ground.formats.ccsds.oem import read_oem
from ground.formats.ccsds.opm import Opm, read_opm
from ground.formats.ccsds.tdm import read_tdm
from ground.formats.names import participant_name
from ground.formats.states import Ephemeris
from ground.formats.toml_file import TomlFile
from ground.formats.tracking.link import Tracking
from ground.harness.assumptions import QUIET, Assumptions, Event, Relay, typical_at
from ground.harness.commanding import Origin
from ground.harness.settings import RelayTable, Settings, read_settings
from sim_env.base.epochs import format_epoch, parse_epoch
from sim_env.base.errors import InputError
from sim_env.scenario.keys import VEHICLE

TYPICAL_CLOCK_RATE_SIGMA = 2e-7
# Of a relay's antenna, on each axis: when its place is not told, and when it is.
UNKNOWN_ANTENNA_SIGMA_M, KNOWN_ANTENNA_SIGMA_M = 1.0, 0.03
(_LONGEST_DELAY_S,) = (float(f.limits[1]) for f in layouts.RELAY.fields if f.name == "delay")


@dataclass(frozen=True)
class Inputs:
    tracking: Tracking
    prior: Opm
    orbiter: Ephemeris
    assume: str  # "typical" or "quiet"
    assumed: Assumptions


def _relay_names(tracking: Tracking, orbiter: Ephemeris) -> dict[str, str]:
    """What the files call the relay, by the form in which names are compared."""
    names = [tracking.ends.transponder] if tracking.ends else []
    return {participant_name(name): name for name in [*names, orbiter.name]}


def _relay(settings: Settings, file: TomlFile, names: dict[str, str], delay_s: float) -> Relay:
    for index, table in enumerate(settings.relays):
        key = "relays", index, "name"
        if participant_name(table.name) not in names:
            known = " or ".join(map(repr, names.values()))
            raise file.error(f"unknown relay {table.name!r}; the OEM and TDM name {known}", key)
        if index:
            raise file.error(f"relay {table.name!r} is given twice", key)
    table = settings.relays[0] if settings.relays else RelayTable(name="")
    sigma_m = UNKNOWN_ANTENNA_SIGMA_M if table.antenna_m is None else KNOWN_ANTENNA_SIGMA_M
    usual = Relay(drag_sigma=0.0) if settings.assume == "quiet" else Relay(antenna_sigma_m=sigma_m)
    usual = replace(usual, transponder_delay_s=delay_s)
    if delay_s and table.transponder_delay_s not in (None, delay_s):
        cause = f"the TDM gives another delay for the transponder, {delay_s:g} s"
        raise file.error(cause, ("relays", 0, "transponder_delay_s"))
    return replace(usual, **table.model_dump(exclude={"name"}, exclude_none=True))


def _events(settings: Settings, file: TomlFile, names: dict[str, str], prior: Opm) -> list[Event]:
    bodies, events = (
        {**dict.fromkeys(names, RELAY_BODY), participant_name(VEHICLE): VEHICLE_BODY},
        [],
    )
    for index, table in enumerate(settings.events):
        if (body := bodies.get(participant_name(table.body))) is None:
            known = " or ".join(map(repr, names.values()))
            cause = f"unknown body {table.body!r}; there are {VEHICLE!r} and {known}"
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


def read_inputs(
    tdm: str | Path, opm: str | Path, oem: str | Path, toml: str | Path | None
) -> Inputs:
    tracking, prior, orbiter = read_tdm(tdm), read_opm(opm), read_oem(oem)
    if not 0 <= tracking.transponder_delay_s <= _LONGEST_DELAY_S:
        cause = f"the orbiter's two DELAY keywords must sum to 0 to {_LONGEST_DELAY_S:g} s"
        raise InputError(cause, tdm)
    file, settings = (TomlFile(), Settings()) if toml is None else read_settings(toml)
    quiet, names, clock = (
        settings.assume == "quiet",
        _relay_names(tracking, orbiter),
        settings.clock,
    )
    usual = QUIET if quiet else typical_at(tracking.downlink_hz)
    usual_rate_sigma = 0.0 if quiet else TYPICAL_CLOCK_RATE_SIGMA
    assumed = Assumptions(
        {**usual, **settings.model_dump(exclude_none=True)["filter"]},
        _relay(settings, file, names, tracking.transponder_delay_s),
        clock.offset_sigma_s,
        usual_rate_sigma if clock.rate_sigma is None else clock.rate_sigma,
        _events(settings, file, names, prior),
    )
    return Inputs(tracking, prior, orbiter, settings.assume, assumed)
