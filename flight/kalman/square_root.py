"""Updates of a lower-triangular root S of a covariance, P = S Sᵀ, by orthogonal transformations."""

from flight.arithmetic.alu import Alu
from flight.arithmetic.formats import Q_RATIO, RATIO_ONE, Sigma


def triangularise(alu: Alu, rows: list[list[Sigma]]) -> None:
    """Reflect the columns of a wide matrix until it is lower triangular (Householder).

    Zeros at the end of a row cost nothing, so the caller's order of columns sets the work.
    """
    for k, row in enumerate(rows):
        end = len(row)
        while end > k + 1 and row[end - 1] == 0:
            end -= 1
        if end == k + 1:
            continue
        length, mirror = alu.unit(row[k:end])
        sign = -1 if mirror[0] < 0 else 1
        mirror[0] += sign * RATIO_ONE
        scaled_mirror = alu.scaled(mirror, alu.div(RATIO_ONE, abs(mirror[0]), Q_RATIO), Q_RATIO)
        row[k:end] = [-sign * length] + [0] * (end - k - 1)
        for below in rows[k + 1 :]:
            part = below[k:end]
            along = alu.dot(part, scaled_mirror, Q_RATIO)
            if along:
                below[k:end] = alu.add_scaled(part, mirror, -along, Q_RATIO)


def givens_update(
    alu: Alu, root: list[list[Sigma]], seen: list[Sigma], noise: Sigma
) -> list[Sigma]:
    """Take in one measurement, where `seen` is H S, by Givens rotations from the last column.

    Returns the gain: the change of state for an innovation of 1σ.
    """
    size = len(root)
    sigma, gain = noise, [0] * size
    for j in range(size - 1, -1, -1):
        sigma, (cos, sin) = alu.unit([sigma, seen[j]])
        for i in range(j, size):
            before, row = gain[i], root[i]
            gain[i] = alu.mul_pair(cos, before, sin, row[j], Q_RATIO)
            row[j] = alu.mul_pair(cos, row[j], -sin, before, Q_RATIO)
    return gain
