"""Values of parameters. Each is an offset from the model as written, so zero is nominal."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ground.od.models.planets import Epochs
from sim_env.base.vectors import Array


@dataclass(frozen=True, eq=False)
class Steps:
    """A value that changes at each of `epochs_ns`. There is one more value than epochs."""

    epochs_ns: Epochs
    values: Array

    def at(self, epochs_ns: Epochs | int) -> Array:
        return np.asarray(self.values[np.searchsorted(self.epochs_ns, epochs_ns, side="right")])


Offsets = Mapping[str, float | Steps]


def constants(offsets: Offsets, names: Sequence[str]) -> Array:
    """The named offsets, with zero for one that is absent or changes with time."""
    found = (offsets.get(name, 0.0) for name in names)
    return np.array([0.0 if isinstance(value, Steps) else value for value in found])


def offsets_at(offsets: Offsets, names: Sequence[str], epoch_ns: int) -> Array:
    found = (offsets.get(name, 0.0) for name in names)
    return np.array([value.at(epoch_ns) if isinstance(value, Steps) else value for value in found])
