"""Updates of a lower-triangular Cholesky factor S, where P = S Sᵀ, by orthogonal transformations.

S is packed as flight/state.py says. Rows below the states' turn with them, but are never pivots.
"""

from flight.arithmetic.alu import Alu
from flight.arithmetic.formats import Q_RATIO, RATIO_ONE, Sigma
from flight.state import CRAFT_STATES, StateLayout

# A row of a time update's work: one craft's columns of S, then three of white noise and one of
# drag.
WORK_COLUMNS = CRAFT_STATES + 4


def _reflect(alu: Alu, work: list[list[Sigma]], first: int) -> None:
    """Householder: clear the top row right of column `first`. Zeros at its end cost nothing."""
    row, end = work[0], WORK_COLUMNS
    while end > first + 1 and row[end - 1] == 0:
        end -= 1
    if end == first + 1:
        return
    length, mirror = alu.unit(row[first:end])
    sign = -1 if mirror[0] < 0 else 1
    mirror[0] += sign * RATIO_ONE
    scaled_mirror = alu.scaled(mirror, alu.div(RATIO_ONE, abs(mirror[0]), Q_RATIO), Q_RATIO)
    row[first:end] = [-sign * length] + [0] * (end - first - 1)
    for below in work[1:]:
        part = below[first:end]
        along = alu.dot(part, scaled_mirror, Q_RATIO)
        if along:
            below[first:end] = alu.add_scaled(part, mirror, -along, Q_RATIO)


def triangularise(alu: Alu, work: list[list[Sigma]]) -> None:
    """Make the first six rows lower triangular. The rows below follow."""
    for k in range(CRAFT_STATES):
        _reflect(alu, work[k:], k)


def add_columns(
    alu: Alu, factor: list[Sigma], layout: StateLayout, first: int, work: list[list[Sigma]]
) -> None:
    """P += N Nᵀ, where N is the noise columns of `work`, whose top row is that of state `first`."""
    for k in range(first, layout.states):
        rows, pivot = work[k - first :], CRAFT_STATES - 1
        for i, row in enumerate(rows):
            row[pivot] = factor[layout.row_starts[k + i] + k]
        _reflect(alu, rows, pivot)
        for i, row in enumerate(rows):
            factor[layout.row_starts[k + i] + k] = row[pivot]


def givens_update(
    alu: Alu,
    factor: list[Sigma],
    layout: StateLayout,
    rows: int,
    projected: list[Sigma],
    sigma: Sigma,
) -> list[Sigma]:
    """Take in one measurement, of noise `sigma`, where `projected` is H S.

    Returns the gain: the change of each row's estimate for an innovation of 1σ.
    """
    gain = [0] * rows
    for j in range(layout.states - 1, -1, -1):
        if projected[j] == 0:
            continue
        sigma, (cos, sin) = alu.unit([sigma, projected[j]])
        for i in range(j, rows):
            before, at = gain[i], layout.row_starts[i] + j
            gain[i] = alu.mul_pair(cos, before, sin, factor[at], Q_RATIO)
            factor[at] = alu.mul_pair(cos, factor[at], -sin, before, Q_RATIO)
    return gain
