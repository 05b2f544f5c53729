"""Whether the errors of `od` agree with its covariance. It yields a heading, then rows."""

import tempfile
import time

import numpy as np
from scipy.stats import chi2

import electranav
from tools.benchmarks.accuracy import Table

_SEEDS = 100
_CONFIDENCE = 0.95


def _orbit(seed: int) -> electranav.Orbit:
    with tempfile.TemporaryDirectory() as folder:
        made = electranav.cruise(seed=seed, until="E-6h", out=folder)
        return electranav.od(made.tracking, made.prior, truth=made.truth)


def od() -> Table:
    """From files that `cruise` writes, with four weeks of tracking up to E-6 h."""
    yield ["Of", "Valid", "RMS error, m", "3σ, m", "Mean NEES", "Expected", "Under the 95 % point"]
    began_s = time.process_time()
    orbits = [_orbit(seed) for seed in range(_SEEDS)]
    each_s = (time.process_time() - began_s) / _SEEDS
    states = [orbit.solution for orbit in orbits if orbit.solution]
    planes = [orbit.b_plane for orbit in orbits if orbit.b_plane]
    valid = f"{sum(orbit.valid for orbit in orbits)} of {_SEEDS}"
    for name, freedom, rows in (
        ("Position", 3, [(s.error_m, s.sigma3_m, s.nees) for s in states]),
        ("Position and velocity", 6, [(s.error_m, s.sigma3_m, s.state_nees) for s in states]),
        ("B-plane and time", 3, [(b.error_m, b.ellipse_sigma3_m[0], b.nees) for b in planes]),
    ):
        error_m, sigma3_m, nees = np.array(rows, dtype=float).T
        low, high = np.divide(chi2.interval(_CONFIDENCE, freedom * len(nees)), len(nees))
        yield [
            name,
            valid,
            f"{np.sqrt(np.mean(error_m**2)):.0f}",
            f"{np.median(sigma3_m):.0f}",
            f"{nees.mean():.2f}",
            f"{low:.2f} to {high:.2f}",
            f"{np.sum(nees < chi2.ppf(_CONFIDENCE, freedom))}",
        ]
    yield [f"CPU for each seed: {each_s:.1f} s", *[""] * 6]
