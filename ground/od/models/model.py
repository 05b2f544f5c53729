"""The ground's model of a mission: who takes part, where each is, and what that depends on."""

import dataclasses
import functools
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ground.od.models.antennas import DSN_POSITIONS_M
from ground.od.models.forces import MARS_EPHEMERIS, MARS_GRAVITY, Spacecraft
from ground.od.models.offsets import Offsets, constants
from ground.od.models.planets import (
    EARTH_SPIN_RAD_S,
    PLANET_GM_M3_S2,
    Ephemeris,
    Epochs,
    Planets,
    mars_series_m,
    planets_over,
)
from ground.od.models.sites import (
    COORDINATES,
    Lander,
    Station,
    coordinate_directions,
    dsn_station,
)
from ground.od.models.trajectory import Trajectory, propagate
from sim_env.base.epochs import format_epoch
from sim_env.base.errors import InputError
from sim_env.base.frames import MARS_SPIN_RAD_S
from sim_env.base.vectors import Array, dot, unit

EARTH_ORIENTATION = ("earth.pole_x", "earth.pole_y", "earth.ut1")
DELAYS = ("troposphere", "ionosphere", "clock")
CENTRES = ("SUN", "EARTH", "MARS")

# The small rotation, on Earth's axes, that a unit of each of EARTH_ORIENTATION gives a station.
_ROTATIONS = np.array([[0.0, -1.0, 0.0], [-1.0, 0.0, 0.0], [0.0, 0.0, EARTH_SPIN_RAD_S]])
_RESERVED = ("mars", "earth", "bias")

Participant = Spacecraft | Station | Lander
Partials = dict[str, Array]


@dataclass(frozen=True, eq=False)
class Place:
    """One participant at many times, on ICRF axes."""

    centre_m: Array  # heliocentric, of the body that it is referred to
    local_m: Array  # from that body
    velocity_m_s: Array  # heliocentric
    zenith: Array | None
    # From a quantity's gradient by this position, (times, 3), to its partials by the parameters.
    chain: Callable[[Array], Partials]


@dataclass(frozen=True, eq=False)
class Model:
    """Everything between `start_ns` and `end_ns`, which must hold all data and all results.

    Each DSN antenna takes part under a name such as "DSS-14" without being listed; list it to
    change its mask or position. `offsets` moves parameters from their nominal values.
    """

    start_ns: int
    end_ns: int
    spacecraft: tuple[Spacecraft, ...] = ()
    stations: tuple[Station, ...] = ()
    landers: tuple[Lander, ...] = ()
    offsets: Offsets = field(default_factory=dict)
    solar_delay: bool = True  # Shapiro's, in every light time
    mars_ephemeris: Ephemeris = mars_series_m

    def __post_init__(self) -> None:
        if self.end_ns <= self.start_ns:
            raise InputError("the arc must end after it starts")
        names = [each.name for each in self._listed]
        for name in names:
            if names.count(name) > 1 or name in _RESERVED:
                raise InputError(f"the name {name!r} is already taken")
        for craft in self.spacecraft:
            if np.shape(craft.state) != (6,) or not np.isfinite(craft.state).all():
                raise InputError(f"the state of {craft.name} must be six finite numbers")
            if len({each.name for each in craft.manoeuvres}) < len(craft.manoeuvres):
                raise InputError(f"two manoeuvres of {craft.name} have one name")
            for planet in set(craft.planets) - set(PLANET_GM_M3_S2):
                raise InputError(f"{planet!r} is not one of {', '.join(PLANET_GM_M3_S2)}")

    @property
    def _listed(self) -> tuple[Participant, ...]:
        return (*self.spacecraft, *self.stations, *self.landers)

    @functools.cached_property
    def participants(self) -> dict[str, Participant]:
        network = {name: dsn_station(name) for name in DSN_POSITIONS_M}
        return network | {each.name: each for each in self._listed}

    @functools.cached_property
    def parameter_names(self) -> tuple[str, ...]:
        """All but the biases, which belong to the measurements."""
        names = [*MARS_GRAVITY, *MARS_EPHEMERIS, *EARTH_ORIENTATION]
        for name, each in self.participants.items():
            if isinstance(each, Spacecraft):
                names += each.parameter_names
            else:
                parts = COORDINATES + (DELAYS if isinstance(each, Station) else ())
                names += [f"{name}.{part}" for part in parts]
        return tuple(dict.fromkeys(names))

    @property
    def planets(self) -> Planets:
        return planets_over(self.start_ns, self.end_ns, self.mars_ephemeris)

    @functools.cached_property
    def _trajectories(self) -> dict[str, Trajectory]:
        return {}

    def participant(self, name: str) -> Participant:
        if name not in self.participants:
            known = ", ".join(self.participants)
            raise InputError(f"unknown station, spacecraft or lander {name!r}; there are {known}")
        return self.participants[name]

    def craft(self, name: str) -> Spacecraft:
        if not isinstance(craft := self.participants.get(name), Spacecraft):
            known = ", ".join(each.name for each in self.spacecraft) or "none"
            raise InputError(f"unknown spacecraft {name!r}; the model has {known}")
        return craft

    def trajectory(self, name: str) -> Trajectory:
        """Models that share a `Spacecraft` object and an arc share its nominal trajectory."""
        if name not in self._trajectories:
            craft = self.craft(name)
            self.seconds(craft.epoch_ns, f"the state of {name}")
            if any(self.offsets.get(each) for each in craft.parameter_names):
                flown = propagate(craft, self.planets, self.end_ns, self.offsets)
            else:
                flown = _nominal(craft, self.planets, self.end_ns)
            self._trajectories[name] = flown
        return self._trajectories[name]

    def seconds(self, epochs_ns: Epochs | int, what: str) -> Array:
        """Seconds from the start, of epochs that must lie in the arc."""
        epochs = np.asarray(epochs_ns, dtype=np.int64)
        for epoch in epochs[(epochs < self.start_ns) | (epochs > self.end_ns)][:1]:
            raise InputError(
                f"{what} at {format_epoch(epoch)} lies outside the arc, "
                f"{format_epoch(self.start_ns)} to {format_epoch(self.end_ns)}"
            )
        return self.planets.seconds(epochs)

    def with_offsets(self, offsets: Offsets) -> "Model":
        """The same mission, with these offsets in place of any of the same names."""
        return dataclasses.replace(self, offsets={**self.offsets, **offsets})

    def rebased(self, name: str, epoch_ns: int) -> "Model":
        """The same trajectory, with its state, and so its a priori, at another epoch."""
        old = self.craft(name)
        state = self.state(name, epoch_ns, old.centre)
        new = dataclasses.replace(old, epoch_ns=epoch_ns, state=state, origin=None)
        return dataclasses.replace(
            self,
            spacecraft=tuple(new if each is old else each for each in self.spacecraft),
            offsets={k: value for k, value in self.offsets.items() if k not in old.state_names},
        )

    def state(self, name: str, epochs_ns: Epochs | int, centre: str = "MARS") -> Array:
        """Position and velocity of any participant about SUN, EARTH or MARS, on ICRF axes."""
        if centre not in CENTRES:
            raise InputError(f"the centre {centre!r} is not one of {', '.join(CENTRES)}")
        times_s = np.atleast_1d(self.seconds(epochs_ns, f"the state of {name}"))
        place, origin = self.place(name, times_s), self._body(centre, times_s)
        position = place.centre_m - origin[:, :3] + place.local_m
        states = np.hstack([position, place.velocity_m_s - origin[:, 3:]])
        return states.reshape(*np.shape(epochs_ns), 6)

    def elevation_deg(self, site: str, target: str, epochs_ns: Epochs) -> Array:
        """Of any participant above the horizon of a station or lander, with no light time."""
        zenith = self.place(site, self.seconds(epochs_ns, f"the view from {site}")).zenith
        if zenith is None:
            raise InputError(f"{site} is no station or lander, so it has no horizon")
        toward = unit((self.state(target, epochs_ns) - self.state(site, epochs_ns))[:, :3])
        return np.degrees(np.arcsin(np.clip(dot(zenith, toward), -1.0, 1.0)))

    def state_partials(self, name: str, epoch_ns: int, centre: str = "MARS") -> Partials:
        """The partials of a spacecraft's `state`, six for each parameter."""
        craft, time_s = self.craft(name), self.seconds(epoch_ns, f"the state of {name}")
        columns = self.trajectory(name).partials(time_s).T
        partials = dict(zip(craft.parameter_names, columns, strict=True))
        moved = np.eye(6) + np.eye(6, k=3) * self._lever_s(time_s)
        sign = (craft.centre == "MARS") - (centre == "MARS")
        return add(partials, dict(zip(MARS_EPHEMERIS, moved.T, strict=True)), sign)

    def place(self, name: str, times_s: Array) -> Place:
        each = self.participant(name)
        if isinstance(each, Spacecraft):
            return self._spacecraft_place(each, times_s)
        return self._site_place(each, times_s)

    def mars_m(self, times_s: Array) -> Array:
        return self._body("MARS", times_s)[:, :3]

    def _lever_s(self, times_s: Array) -> Array:
        return np.asarray(times_s - self.planets.seconds(self.end_ns))

    def _body(self, body: str, times_s: Array) -> Array:
        state = self.planets.state(body, times_s)
        if body == "MARS":
            error = constants(self.offsets, MARS_EPHEMERIS)
            state += error
            state[:, :3] += self._lever_s(times_s)[:, None] * error[3:]
        return state

    def _by_mars(self, gradient: Array, times_s: Array) -> Partials:
        columns = [*gradient.T, *(gradient.T * self._lever_s(times_s))]
        return dict(zip(MARS_EPHEMERIS, columns, strict=True))

    def _spacecraft_place(self, craft: Spacecraft, times_s: Array) -> Place:
        trajectory = self.trajectory(craft.name)
        state, centre = trajectory.state(times_s), self._body(craft.centre, times_s)

        def chain(gradient: Array) -> Partials:
            columns = np.einsum("ni,nik->kn", gradient, trajectory.partials(times_s)[:, :3])
            partials = dict(zip(craft.parameter_names, columns, strict=True))
            if craft.centre == "MARS":
                add(partials, self._by_mars(gradient, times_s))
            return partials

        return Place(centre[:, :3], state[:, :3], centre[:, 3:] + state[:, 3:], None, chain)

    def _site_place(self, site: Station | Lander, times_s: Array) -> Place:
        names = [f"{site.name}.{part}" for part in COORDINATES]
        directions = coordinate_directions(site)
        on_earth = isinstance(site, Station)
        if on_earth:
            names += EARTH_ORIENTATION
            directions = np.vstack([directions, np.cross(_ROTATIONS, site.position_m)])
        axes = (self.planets.earth_axes if on_earth else self.planets.mars_axes)(times_s)
        fixed = np.asarray(site.position_m) + constants(self.offsets, names) @ directions
        spin = EARTH_SPIN_RAD_S if on_earth else MARS_SPIN_RAD_S
        centre = self._body("EARTH" if on_earth else "MARS", times_s)
        vectors = np.array([fixed, [-spin * fixed[1], spin * fixed[0], 0.0], site.zenith])
        local, turning, zenith = np.moveaxis(vectors @ axes, 1, 0)

        def chain(gradient: Array) -> Partials:
            columns = directions @ np.einsum("nij,nj->in", axes, gradient)
            partials = dict(zip(names, columns, strict=True))
            return partials if on_earth else partials | self._by_mars(gradient, times_s)

        return Place(centre[:, :3], local, centre[:, 3:] + turning, zenith, chain)


def add(total: Partials, more: Partials, weight: Array | float = 1.0) -> Partials:
    """Add `weight` times `more` into `total`."""
    for name, column in more.items():
        total[name] = total.get(name, 0.0) + weight * column
    return total


@functools.lru_cache(maxsize=8)
def _nominal(craft: Spacecraft, planets: Planets, end_ns: int) -> Trajectory:
    return propagate(craft, planets, end_ns, {})
