"""Scenario `network`: what more relays, the onboard choice, a bad relay and each error do."""

from collections.abc import Mapping, Sequence

import numpy as np

import electranav
from tools.benchmarks.accuracy import Table

Overrides = Mapping[str, object]

_NAMES = "MRO", "TGO", "MAVEN"
_SEEDS, _FAULT_SEEDS, _BUDGET_SEEDS = 50, 100, 6


def _of_all(**keys: object) -> dict[str, object]:
    return {f"relays.{name}.{key}": value for name in _NAMES for key, value in keys.items()}


RELAYS: dict[str, Overrides] = {
    **{name: {"network.use": [name]} for name in _NAMES},
    "MRO and TGO": {"network.use": ["MRO", "TGO"]},
    "All three, in fixed turns": {"network.choice": "turns"},
    "All three": {},
}
# The relay at fault goes round with the seed.
FAULTS = {
    "Silent from E-5 h": ("silent_before_entry_s", 18_000.0),
    "Ephemeris 30 times worse": ("ephemeris_factor", 30.0),
}
# Each is taken out of the world, and so out of what the navigator allows for.
ERRORS: dict[str, Overrides] = {
    "Nothing": {},
    "The vent and the separation": {"events": []},
    "The relays' impulses": _of_all(impulses=0),
    "The vehicle's impulses": {"vehicle.impulses": 0},
    "Nine tenths of the ephemerides' errors": _of_all(
        position_sigma_m=[1.0, 10.0, 4.0], velocity_sigma_m_s=[0.01, 0.001, 0.004]
    ),
    "The gravity field's error": {"gravity.error_factor": 0.0},
    "The ionosphere": {"ionosphere.peak_density_m3": 0.0},
    "The burns' errors": {
        f"guidance.{key}": 0.0 for key in ("size_error", "direction_error_rad", "fixed_error_m_s")
    },
}


def fly(seed: int, overrides: Overrides) -> electranav.Result:
    return electranav.run("network", seed=seed, overrides={**overrides, "dsn.compare": False})


def faulty(label: str, seed: int) -> Overrides:
    key, value = FAULTS[label]
    return {f"relays.{_NAMES[seed % len(_NAMES)]}.{key}": value}


HEAD = [
    "Valid",
    "Median 3σ, m",
    "At E-1 h",
    "Mean NEES",
    "Worst NEES",
    "Median miss, m",
    "Worst miss",
    "Dropped",
]


def row(results: Sequence[electranav.Result]) -> list[str]:
    """The NEES is of the valid runs, and the rest of all."""
    nees = [r.entry.nees or 0.0 for r in results if r.valid]
    misses_m = [r.delivery.miss_m for r in results if r.delivery]
    dropped = sum(any(k.dropped for k in r.findings.relays) for r in results if r.findings)
    return [
        f"{len(nees)} of {len(results)}",
        f"{np.median([r.entry.sigma3_m for r in results]):.0f}",
        f"{np.median([r.decision.sigma3_m for r in results if r.decision]):.0f}",
        f"{np.mean(nees):.2f}",
        f"{max(nees):.1f}",
        f"{np.median(misses_m):.0f}",
        f"{max(misses_m):.0f}",
        str(dropped),
    ]


def relays() -> Table:
    yield ["Relays", *HEAD]
    for label, overrides in RELAYS.items():
        yield [label, *row([fly(seed, overrides) for seed in range(_SEEDS)])]


def faults() -> Table:
    yield ["One relay of three", *HEAD]
    for label in FAULTS:
        yield [label, *row([fly(seed, faulty(label, seed)) for seed in range(_FAULT_SEEDS)])]


def errors() -> Table:
    yield ["Taken away", *HEAD]
    for label, overrides in ERRORS.items():
        yield [label, *row([fly(seed, overrides) for seed in range(_BUDGET_SEEDS)])]
