"""What the picture of `covariance` and its summary both say."""

import numpy as np

from ground.od.covariance.knowledge import Knowledge
from sim_env.base.vectors import Array

_FORMAL = "Noise and a priori"


def sources(knowledge: Knowledge) -> list[tuple[str, Array]]:
    """The sigmas from each source of error, with the considered ones by size."""
    considered = sorted(knowledge.budget.items(), key=lambda each: -np.linalg.norm(each[1][:2]))
    return [(_FORMAL, knowledge.formal_sigmas), *considered]
