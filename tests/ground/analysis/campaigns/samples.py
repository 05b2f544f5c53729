"""A scenario that flies in a moment, and records made up by hand."""

from ground.analysis.campaigns.plan import make_plan

SHORT = {"approach.duration_s": 7200, "gravity.degree": 4}
SHORT_FLAGS = [f"--set={key}={value}" for key, value in SHORT.items()]

# Run in a worker before its work: seed 1 raises, and seed 2 takes the process with it.
SABOTAGE = """
import os, signal
from ground.harness.simulation import flight

def plan(path, level, seed, *options, real=flight.plan):
    if seed == 1:
        raise ZeroDivisionError("by design")
    if seed == 2:
        os.kill(os.getpid(), signal.SIGKILL)
    return real(path, level, seed, *options)

flight.plan = plan
"""


def plan_of(overrides=SHORT, until=None):
    return make_plan("mro", overrides, backend="c", level="counts", until=until, window=None)


def record(seed, error_m=50.0, sigma3_m=90.0, nees=3.0, valid=True, miss_m=None):
    doubts = [] if valid else ["misfit"]
    entry = {"error_m": error_m, "sigma3_m": sigma3_m, "nees": nees, "doubts": doubts}
    return {
        "seed": seed,
        "valid": valid,
        "entry": entry,
        "decision": entry,
        "delivery": miss_m and {"miss_m": miss_m, "b_plane_miss_m": None, "delta_v_m_s": 0.25},
        "sideways": {"error_m": [error_m, 0.0], "miss_m": miss_m and [0.0, miss_m]},
        "failure": None,
    }
