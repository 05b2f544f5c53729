"""The model and the parameters with which `od` fits tracking, from a prior and a budget alone."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ground.formats.states import State
from ground.od import dsn
from ground.od.fit.network import stations_of, zenith_delay_m
from ground.od.fit.settings import Settings
from ground.od.models.forces import SOLAR_PRESSURE_N_M2
from ground.od.models.measurements import label
from sim_env.base.epochs import NS_PER_S, to_s
from sim_env.base.vectors import Array

CRAFT = "craft"
_MARGIN_NS = NS_PER_S  # an arc needs some length


@dataclass(frozen=True)
class Problem:
    """`prior` has a covariance or not, and is about `origin`. The arc reaches to `epochs_ns`.

    The DSN's antennas are those of `antennas_ns`, by default the date of their tracking.
    """

    tracks: Sequence[dsn.Track]
    prior: State
    pressure_m2_kg: float
    epochs_ns: Sequence[int]
    settings: Settings
    origin: str = "MARS"
    manoeuvres: tuple[dsn.Manoeuvre, ...] = ()
    antennas_ns: int | None = None

    @property
    def station_names(self) -> list[str]:
        return sorted({name for track in self.tracks for name in track.link.stations})

    @property
    def dates_ns(self) -> dict[str, int]:
        """For each station, the date that says which antenna it is."""
        if self.antennas_ns is not None:
            return dict.fromkeys(self.station_names, self.antennas_ns)
        tags_ns = {
            name: np.concatenate([t.epochs_ns for t in self.tracks if name in t.link.stations])
            for name in self.station_names
        }
        return {name: int(np.median(each)) for name, each in tags_ns.items()}


def model_of(problem: Problem) -> dsn.Model:
    """The prior's trajectory, with the known parts of the media and of Earth's orientation."""
    settings, prior = problem.settings, problem.prior
    tags_ns = np.concatenate([track.epochs_ns for track in problem.tracks])
    epochs_ns = [prior.epoch_ns, int(tags_ns.min()), int(tags_ns.max()), *problem.epochs_ns]
    craft = dsn.Spacecraft(
        CRAFT,
        prior.epoch_ns,
        prior.vector,
        centre=settings.centre,
        origin="SUN" if problem.origin == "SUN" else "MARS",
        area_to_mass_m2_kg=problem.pressure_m2_kg,
        manoeuvres=problem.manoeuvres,
        mars_harmonics=True,
    )
    known = {
        "earth.ut1": settings.ut1_minus_utc_s,
        "earth.pole_x": settings.pole_x_rad,
        "earth.pole_y": settings.pole_y_rad,
    }
    span_ns = min(epochs_ns), max(epochs_ns) + _MARGIN_NS
    for name in problem.station_names:
        known[f"{name}.troposphere"] = zenith_delay_m(name, settings)
    stations = tuple(station for station, _ in stations_of(problem.dates_ns, settings))
    return dsn.Model(*span_ns, (craft,), stations, offsets=known)


def _process_noise(problem: Problem, back_s: float) -> Array:
    """A bound on the covariance that unknown forces add, in propagating a state back so far."""
    settings = problem.settings
    pressure_m_s2 = settings.solar_pressure * problem.pressure_m2_kg * SOLAR_PRESSURE_N_M2
    moved = np.array([back_s**2 / 2, -back_s])
    variance = settings.acceleration_m_s2**2 + pressure_m_s2**2
    return np.asarray(np.kron(2 * variance * np.diag(moved**2), np.eye(3)), dtype=float)


def _state(problem: Problem, model: dsn.Model) -> list[dsn.Parameter | dsn.Correlated]:
    """The prior's covariance, mapped to the start of the arc."""
    prior = problem.prior
    if prior.covariance is None:
        return [*dsn.state_parameters(CRAFT)]
    names = model.craft(CRAFT).state_names
    partials = model.state_partials(CRAFT, model.start_ns, problem.settings.centre)
    transition = np.column_stack([partials[name] for name in names])
    covariance, s = prior.covariance, problem.settings
    if problem.origin != s.centre:
        covariance = covariance + np.diag(
            np.repeat([s.mars_position_m, s.mars_velocity_m_s], 3) ** 2
        )
    noise = _process_noise(problem, to_s(prior.epoch_ns - model.start_ns))
    return [dsn.Correlated("the prior", names, transition @ covariance @ transition.T + noise)]


def _a_priori(problem: Problem) -> Iterator[tuple[str, float, str, dsn.Process | None]]:
    """Each parameter's name, its sigma, the group by which it may be considered, its process."""
    s, each_pass = problem.settings, dsn.Process()
    stations = list(stations_of(problem.dates_ns, s))
    drift = dsn.Process(s.acceleration_step_s, s.acceleration_time_s)
    yield f"{CRAFT}.solar_pressure", s.solar_pressure, "solar_pressure", None
    for axis in "xyz":
        yield f"{CRAFT}.a{axis}", s.acceleration_m_s2, "", drift
        yield f"mars.{axis}", s.mars_position_m, "mars", None
        yield f"mars.v{axis}", s.mars_velocity_m_s, "mars", None
        for burn in problem.manoeuvres:
            sigma = np.hypot(s.burn_error * np.linalg.norm(burn.delta_v_m_s), s.burn_error_m_s)
            yield f"{CRAFT}.{burn.name}.dv{axis}", float(sigma), "", None
        for station, sigma_m in stations:
            yield f"{station.name}.{axis}", sigma_m, "stations", None
    yield "earth.pole_x", s.pole_rad, "earth", None
    yield "earth.pole_y", s.pole_rad, "earth", None
    yield "earth.ut1", s.ut1_s, "earth", None
    for name in problem.station_names:
        yield f"{name}.troposphere", s.troposphere_m, "", each_pass
        yield f"{name}.ionosphere", s.ionosphere_m, "", each_pass
    biases = {
        "range": s.range_bias_m,
        # The transponder's constant bias is small beside that of the clocks, and counts with it.
        "three_way_range": float(
            np.linalg.norm([s.range_bias_m, s.three_way_range_bias_m, s.transponder_bias_m])
        ),
        "three_way_doppler": s.three_way_doppler_bias_m_s,
        "dor": s.dor_bias_s * dsn.LIGHT_M_S,
    }
    kinds = {label(track.link): track.link.kind for track in problem.tracks}
    for name, kind in kinds.items():
        yield f"bias.{name}", biases.get(kind, 0.0), "", each_pass
    if "range" in kinds.values():
        yield "bias.range", s.transponder_bias_m, "", None


def budgeted(problem: Problem) -> list[dsn.Parameter]:
    """Every parameter but the state."""
    return [
        dsn.Parameter(name, sigma, group in problem.settings.consider, process)
        for name, sigma, group, process in _a_priori(problem)
        if sigma
    ]


def solve(problem: Problem) -> dsn.Solution:
    settings, model = problem.settings, model_of(problem)
    # A fit that runs away may overflow before it is stopped, which its own error then says.
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return dsn.fit(
            model
            if problem.prior.epoch_ns == model.start_ns
            else model.rebased(CRAFT, model.start_ns),
            problem.tracks,
            [*_state(problem, model), *budgeted(problem)],
            edit_sigmas=settings.edit_sigmas,
            max_iterations=settings.max_iterations,
            max_rms=np.inf,
        )
