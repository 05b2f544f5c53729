"""`make table`: measures the receiver, and writes the table for the navigator and for the world."""

import textwrap
from pathlib import Path

import numpy as np

from flight.arithmetic.formats import Q_CYCLES
from ground.formats.atomic import write_files
from ground.harness.calibration import measure_errors
from sim_env.base.vectors import Array
from sim_env.link.count_errors import TABLE

TOP_DBHZ = 70
# Below this the loop slips, so the rows go on as B_L / (C/N0) would.
_LEAST_DBHZ = 13
_BLOCKS = 8000  # 85 minutes a row, which gives each jitter to 1 %
_SIGNIFICANT = 4  # standard errors


def measured_table() -> tuple[Array, Array]:
    """Bias and jitter in cycles, at each whole dB-Hz from 0. The jitter never rises with C/N0."""
    levels_dbhz = range(_LEAST_DBHZ, TOP_DBHZ + 1)
    errors = np.array([measure_errors(dbhz, _BLOCKS, dbhz).phase_cycles for dbhz in levels_dbhz])
    bias, jitter = errors.mean(axis=1), errors.std(axis=1)
    bias[abs(bias) < _SIGNIFICANT * jitter / np.sqrt(_BLOCKS)] = 0
    below = jitter[0] * 10 ** (np.arange(_LEAST_DBHZ, 0, -1) / 20)
    falling = np.maximum.accumulate(np.r_[below, jitter][::-1])[::-1]
    return np.r_[np.zeros(_LEAST_DBHZ), bias], falling


def _python(biases: list[int], jitters: list[int]) -> str:
    def table(name: str, words: list[int]) -> str:
        body = textwrap.fill(
            ", ".join(map(str, words)), 100, initial_indent="    ", subsequent_indent="    "
        )
        return f"{name} = [\n{body}\n]  # fmt: skip"

    return f'''"""The receiver's own errors against C/N0. Written by `make table`; do not edit."""

# The tables have a row for every decibel from 0 dB-Hz to this.
TABLE_TOP_DBHZ = {TOP_DBHZ}
# Cycles: the mean error of a count, where it can be told from zero.
{table("BIASES", biases)}
# Cycles: its 1σ, for the noise of one leg.
{table("JITTERS", jitters)}
'''


if __name__ == "__main__":
    biases, jitters = (
        np.rint(column * 2**Q_CYCLES).astype(int).tolist() for column in measured_table()
    )
    rows = [
        f"{k},{b / 2**Q_CYCLES:.8f},{j / 2**Q_CYCLES:.8f}\n"
        for k, (b, j) in enumerate(zip(biases, jitters, strict=True))
    ]
    table = "cn0_dbhz,bias_cycles,jitter_cycles\n" + "".join(rows)
    write_files(
        {Path("flight/measurements/count_errors.py"): _python(biases, jitters), TABLE: table}
    )
