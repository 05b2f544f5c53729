"""From the file of a covariance analysis to a model, its tracks and its parameters."""

import contextlib
import dataclasses
import math
from dataclasses import dataclass

import numpy as np

from ground.formats.toml_file import TomlFile
from ground.od.covariance import plan
from ground.od.estimation.parameters import Parameter, Process
from ground.od.models import measurements
from ground.od.models.conics import orbit_state, periapsis_state, transfer
from ground.od.models.forces import Manoeuvre, Spacecraft
from ground.od.models.measurements import Link, label
from ground.od.models.model import Model
from ground.od.models.sites import Lander, Station, dsn_station, geodetic_station
from ground.od.models.tracking import Track, check_names, schedule
from sim_env.base.epochs import DAY_S, parse_epoch, to_s
from sim_env.base.errors import InputError

LONGEST_ARC_DAYS = 1000

_FARTHEST_YEARS = 30
_VECTORS = {"position": "", "velocity": "v", "acceleration": "a", "delta_v": "dv"}


@dataclass(frozen=True)
class Mission:
    model: Model
    tracks: list[Track]
    parameters: list[Parameter]


def epoch_of(text: str, end_ns: int) -> int:
    """Any epoch of the command line, with E at the arc's end."""
    epoch_ns = parse_epoch(text, end_ns)
    if abs(to_s(epoch_ns - end_ns)) > _FARTHEST_YEARS * 365.25 * DAY_S:
        raise InputError(f"{text!r} is over {_FARTHEST_YEARS} years from the arc's end")
    return epoch_ns


def build_mission(given: plan.Plan, file: TomlFile) -> Mission:
    model = _model(given, file)
    tracks: list[Track] = []
    parameters: list[Parameter] = []
    for index, tracking in enumerate(given.tracking):
        with file.blaming("tracking", index):
            tracks.append(_track(model, tracking))
    for index, unknowns in enumerate(given.parameters):
        with file.blaming("parameters", index, "names"):
            more = _parameters(model, unknowns)
            check_names(model, (track.link for track in tracks), (each.name for each in more))
            for each in more:
                if any(each.name == other.name for other in parameters):
                    raise InputError(f"the parameter {each.name} is listed twice")
                parameters.append(each)
    return Mission(model, tracks, parameters)


def _model(given: plan.Plan, file: TomlFile) -> Model:
    with file.blaming("arc", "end"):
        end_ns = parse_epoch(given.arc.end)
    with file.blaming("arc", "start"):
        model = Model(epoch_of(given.arc.start, end_ns), end_ns)
        if to_s(end_ns - model.start_ns) > LONGEST_ARC_DAYS * DAY_S:
            raise InputError(f"the arc must not be longer than {LONGEST_ARC_DAYS} days")
    for index, antenna in enumerate(given.stations):
        with file.blaming("stations", index):
            model = dataclasses.replace(model, stations=(*model.stations, _station(antenna)))
    for index, landed in enumerate(given.landers):
        with file.blaming("landers", index):
            lander = Lander(**landed.model_dump())
            model = dataclasses.replace(model, landers=(*model.landers, lander))
    for index, craft in enumerate(given.spacecraft):
        with file.blaming("spacecraft", index):
            flown = _spacecraft(model, craft)
            model = dataclasses.replace(model, spacecraft=(*model.spacecraft, flown))
            if flown.epoch_ns != model.start_ns:
                model = model.rebased(craft.name, model.start_ns)
            model.trajectory(craft.name)
    return model


def _station(given: plan.Antenna) -> Station:
    if given.position_m:
        x, y, z = given.position_m
        return Station(given.name, (x, y, z), given.mask_deg)
    if given.latitude_deg is None or given.longitude_deg is None:
        return dsn_station(given.name, given.mask_deg)
    place = given.latitude_deg, given.longitude_deg, given.height_m
    return geodetic_station(given.name, *place, given.mask_deg)


def _spacecraft(model: Model, given: plan.Craft) -> Spacecraft:
    if state := given.state:
        epoch_ns = epoch_of(state.epoch, model.end_ns)
        vector = np.array(state.position_m + state.velocity_m_s)
    elif route := given.transfer:
        epoch_ns = epoch_of(route.periapsis, model.end_ns)
        excess_m_s = transfer(epoch_of(route.launch, model.end_ns), epoch_ns)[1]
        vector = periapsis_state(excess_m_s, route.periapsis_radius_m, route.b_angle_deg, epoch_ns)
    else:
        assert given.orbit is not None
        epoch_ns = model.start_ns
        vector = orbit_state(epoch_ns=epoch_ns, **given.orbit.model_dump())
    manoeuvres = []
    for each in given.manoeuvres:
        (x, y, z), burn_ns = each.delta_v_m_s, epoch_of(each.epoch, model.end_ns)
        model.seconds(burn_ns, f"the manoeuvre {each.name}")
        manoeuvres.append(Manoeuvre(each.name, burn_ns, (x, y, z)))
    origin = state.origin if state else "MARS"
    return Spacecraft(
        given.name,
        epoch_ns,
        vector,
        centre=given.centre or ("SUN" if given.transfer else origin),
        origin=origin,
        area_to_mass_m2_kg=given.area_to_mass_m2_kg,
        manoeuvres=tuple(manoeuvres),
        planets=tuple(given.planets),
    )


def _spelt(model: Model, name: str) -> str:
    """A DSN antenna's name in its one spelling, and any other name as it is."""
    if name not in model.participants:
        with contextlib.suppress(InputError):
            return dsn_station(name).name
    return name


def _link(model: Model, given: plan.Tracking) -> Link:
    stations = [_spelt(model, name) for name in given.stations]
    first, last, target = stations[0], stations[-1], given.target
    if len(set(stations)) < len(stations):
        raise InputError(f"{given.kind} needs two stations, not {first} twice")
    for name in filter(None, (target, given.lander, given.orbiter)):
        if isinstance(model.participant(name), Station):
            raise InputError(f"{name} is a station, and cannot be tracked")
    if given.lander == target:
        raise InputError(f"{target} cannot be differenced against itself")
    a, b, c, d = given.delays_s
    match given.kind:
        case "range" | "three_way_range":
            return measurements.Range(first, target, last)
        case "doppler" | "three_way_doppler":
            return measurements.Doppler(first, target, last, given.count_s)
        case "dor":
            return measurements.Dor(first, last, target)
        case "differenced_range":
            return measurements.DifferencedRange(first, last, target)
        case "doubly_differenced_range":
            lander = str(given.lander)
            return measurements.DoublyDifferencedRange(first, last, target, lander, (a, b, c, d))
        case "bent_pipe_range":
            return measurements.BentPipeRange(first, str(given.orbiter), target)
    return measurements.BentPipeDoppler(first, str(given.orbiter), target, given.count_s)


def _track(model: Model, given: plan.Tracking) -> Track:
    link = _link(model, given)
    start_ns = epoch_of(given.start, model.end_ns) if given.start else model.start_ns
    end_ns = epoch_of(given.end or "E", model.end_ns)
    model.seconds(np.array([start_ns, end_ns]), label(link))
    if end_ns < start_ns:
        raise InputError(f"{label(link)} ends before it starts")
    sigma = given.sigma
    if given.uplink_hz:
        chain = measurements.FrequencyChain(given.uplink_hz, tuple(given.turnarounds))
        sigma /= chain.hertz_per_m_s
    return schedule(
        model,
        link,
        sigma,
        given.interval_s,
        start_ns=start_ns,
        end_ns=end_ns,
        pass_s=given.pass_s,
        every_s=given.every_s,
    )


def _parameters(model: Model, given: plan.Unknowns) -> list[Parameter]:
    process = None
    if given.step_s or given.per_pass:
        process = Process(
            given.step_s, given.correlation_s, given.walk_per_root_s, given.pass_gap_s
        )
    names = []
    for name in given.names:
        *owners, last = (_spelt(model, part) for part in name.split("."))
        parts = [_VECTORS[last] + axis for axis in "xyz"] if last in _VECTORS else [last]
        names += [".".join([*owners, part]) for part in parts]
    return [Parameter(name, given.sigma or math.inf, given.consider, process) for name in names]
