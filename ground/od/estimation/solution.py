"""What the estimator found, mapped to any epoch and any quantity."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ground.od.estimation import srif
from ground.od.estimation.layout import Layout, names_of
from ground.od.models.b_plane import encounter, encounter_partials
from ground.od.models.light_time import Flags
from ground.od.models.model import Model, Partials
from ground.od.models.offsets import offsets_at
from ground.od.models.sites import MARS_RADIUS_M
from ground.od.models.tracking import Track
from sim_env.base.epochs import to_ns
from sim_env.base.errors import InputError
from sim_env.base.vectors import Array, length


@dataclass(frozen=True, eq=False)
class Estimate:
    """Some quantities, with square roots of the covariance that each source of error gives them."""

    epoch_ns: int
    value: Array
    formal_root: Array  # from data noise, process noise and the a priori
    consider_roots: dict[str, Array]

    @property
    def formal_covariance(self) -> Array:
        return self.formal_root @ self.formal_root.T

    @property
    def covariance(self) -> Array:
        """The consider covariance: formal, plus that from the consider parameters."""
        root = np.hstack([self.formal_root, *self.consider_roots.values()])
        return np.asarray(root @ root.T)

    @property
    def sigmas(self) -> Array:
        return np.sqrt(self.covariance.diagonal())

    @property
    def formal_sigmas(self) -> Array:
        return length(self.formal_root)

    @property
    def budget(self) -> dict[str, Array]:
        """Each consider parameter's sigmas. With `formal_sigmas`, they sum in squares."""
        return {name: length(root) for name, root in self.consider_roots.items()}

    def mapped(self, partials: Array, value: Array | None = None) -> "Estimate":
        """Other quantities, which have these partials by the present ones."""
        roots = {name: partials @ root for name, root in self.consider_roots.items()}
        value = partials @ self.value if value is None else value
        return Estimate(self.epoch_ns, value, partials @ self.formal_root, roots)

    def ellipse(self) -> tuple[float, float, float]:
        """The 1σ error ellipse of the first two: semi-axes, and the major's angle in degrees."""
        (minor, major), axes = np.linalg.eigh(self.covariance[:2, :2])
        angle_deg = math.degrees(math.atan2(axes[1, 1], axes[0, 1])) % 180
        return math.sqrt(major), math.sqrt(max(minor, 0.0)), angle_deg


@dataclass(frozen=True, eq=False)
class Residuals:
    """Observed minus computed, for the data of one track up to the cut-off."""

    track: Track
    before: Array  # prefit: about the a priori
    after: Array
    used: Flags  # false where edited


@dataclass(frozen=True, eq=False)
class Solution:
    """Every result rests on all the data up to the cut-off, whatever its own epoch."""

    model: Model  # about which it is linearised: after a fit, with the fitted offsets
    layout: Layout
    last: tuple[Array, Array]  # the filter's solution and covariance root in the last batch
    smoother: list[srif.SmootherStep]
    reference: Array  # the filter's vector in each batch that `model` stands for
    count: int  # of the measurements used
    residuals: tuple[Residuals, ...] = ()  # one for each track of a fit
    iterations: int = 0

    @property
    def rms(self) -> float:
        """Of the residuals that were used, in sigmas."""
        scaled = [(each.after / each.track.sigmas)[each.used] for each in self.residuals]
        return math.sqrt(sum(each @ each for each in scaled) / max(self.count, 1))

    @functools.cached_property
    def vectors(self) -> Array:
        """The smoothed vector of each batch."""
        found = [self.last[0][:, 0]]
        for each in reversed(self.smoother):
            found.append(each.gain @ found[-1] + each.noise_gain @ each.rhs[:, 0])
        return np.array(found[::-1])

    @functools.cached_property
    def _smoothed(self) -> list[tuple[Array, Array]]:
        """From the last batch back, as far as has been asked for."""
        return [self.last]

    def mapped(self, epoch_ns: int, value: Array, partials: Partials) -> Estimate:
        """Any quantities of `model` at an epoch, given their partials by the parameters."""
        batch, smoothed = int(self.layout.batch(epoch_ns)), self._smoothed
        while len(smoothed) <= len(self.smoother) - batch:
            step, (mean, root) = self.smoother[-len(smoothed)], smoothed[-1]
            smoothed.append((step.mean(mean), step.root(root)))
        mean, root = smoothed[len(self.smoother) - batch]
        columns = self.layout.estimated(partials, len(value))
        moved, first, roots = columns @ mean, 1, {}
        for name, block in self.layout.consider(partials, np.full(len(value), epoch_ns)).items():
            roots[name] = moved[:, first : first + block.shape[1]] - block
            first += block.shape[1]
        value = value + columns @ (mean[:, 0] - self.reference[batch])
        return Estimate(epoch_ns, value, columns @ root, roots)

    def state(self, craft: str, epoch_ns: int, centre: str = "MARS") -> Estimate:
        """Position and velocity about SUN, EARTH or MARS, on ICRF axes."""
        partials = self.model.state_partials(craft, epoch_ns, centre)
        return self.mapped(epoch_ns, self.model.state(craft, epoch_ns, centre), partials)

    def parameters(self, names: Sequence[str], epoch_ns: int | None = None) -> Estimate:
        """Offsets from nominal. A stochastic one is read at the epoch, by default the start."""
        known = {*self.layout.names, *(n for e in self.layout.considered for n in names_of(e))}
        for name in set(names) - known:
            raise InputError(f"{name} is neither estimated nor considered")
        epoch_ns = self.model.start_ns if epoch_ns is None else epoch_ns
        partials = dict(zip(names, np.eye(len(names)), strict=True))
        # The filter's state jumps with each stochastic force, and is then no parameter's value.
        for line in self.layout.timelines.values():
            if partials.keys() & line.state_names and (line.epochs_ns <= epoch_ns).any():
                raise InputError("a craft's state is a parameter at its own epoch alone")
        return self.mapped(epoch_ns, offsets_at(self.model.offsets, names, epoch_ns), partials)

    def b_plane(self, craft: str, epoch_ns: int | None = None) -> Estimate:
        """B·T and B·R in metres, and the seconds from the estimate's epoch to periapsis.

        The hyperbola osculates at the epoch: by default the arc's last point before impact, or
        its nearest to Mars. The axes are those of `ground.od.models.b_plane`.
        """
        return self._encounter(craft, epoch_ns).mapped(np.eye(4)[:3])

    def periapsis_radius(self, craft: str, epoch_ns: int | None = None) -> Estimate:
        """The flyby distance, from Mars's centre, of the same hyperbola as `b_plane`."""
        return self._encounter(craft, epoch_ns).mapped(np.eye(4)[3:])

    def _encounter(self, craft: str, epoch_ns: int | None) -> Estimate:
        epoch_ns = nearest_epoch_ns(self.model, craft) if epoch_ns is None else epoch_ns
        state = self.state(craft, epoch_ns)
        partials = encounter_partials(state.value, epoch_ns)
        return state.mapped(partials, encounter(state.value, epoch_ns))


def nearest_epoch_ns(model: Model, craft: str) -> int:
    """Of the integrator's steps, the nearest to Mars before any impact."""
    steps_ns = [model.start_ns + to_ns(each) for each in model.trajectory(craft).state.x]
    epochs_ns = np.clip(steps_ns, model.start_ns, model.end_ns)
    radii_m = length(model.state(craft, epochs_ns)[:, :3])
    flying = np.logical_and.accumulate(radii_m > MARS_RADIUS_M)
    return int(epochs_ns[np.argmin(np.where(flying, radii_m, np.inf))])
