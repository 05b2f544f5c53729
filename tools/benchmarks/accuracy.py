"""How well the entry point is known. Each function yields a heading, then rows."""

import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import electranav
from ground.formats.ccsds.oem import read_oem
from sim_env.base.epochs import format_epoch

Table = Iterator[list[str]]

_SEEDS = 50
_COLD = {"prior.position_sigma_m": 1e6, "prior.velocity_sigma_m_s": 1e3}
SCORES = ["Error, m", "3σ, m", "NEES", "Error at E-1 h", "3σ at E-1 h", "NEES at E-1 h"]


def scores(entry: electranav.Prediction | None) -> list[str]:
    if entry is None or not entry.valid:
        return ["not valid", "", ""]
    return [f"{entry.error_m:.0f}", f"{entry.sigma3_m:.0f}", f"{entry.nees:.1f}"]


def scenarios() -> Table:
    yield ["Scenario", *SCORES]
    for name in electranav.scenarios():
        result = electranav.run(name)
        yield [f"`{name}`", *scores(result.entry), *scores(result.decision)]


def seeds() -> Table:
    yield [
        "Scenario",
        "Valid",
        "RMS error, m",
        "Worst error",
        "Worst 3σ",
        "Mean NEES",
        "Worst NEES",
    ]
    for label, name, overrides in (
        ("`mro`", "mro", {}),
        ("`mex`, from a cold start", "mex", _COLD),
    ):
        entries = [electranav.run(name, seed=k, overrides=overrides).entry for k in range(_SEEDS)]
        error, sigma3, nees = np.array([[e.error_m, e.sigma3_m, e.nees] for e in entries]).T
        lengths = np.sqrt(np.mean(error**2)), error.max(), sigma3.max()
        valid = f"{sum(entry.valid for entry in entries)} of {_SEEDS}"
        yield [
            label,
            valid,
            *(f"{m:.0f}" for m in lengths),
            f"{nees.mean():.2f}",
            f"{nees.max():.1f}",
        ]


def geometry() -> Table:
    """A relay that stays near apoapsis through the last hours, where its range says little."""
    yield ["Back end", *SCORES]
    overrides = {"orbiter.node_deg": 45.0, "orbiter.true_anomaly_deg": 188.0}
    for backend in ("c", "float"):
        result = electranav.run("mex", backend=backend, overrides=overrides)
        yield [f"`{backend}`", *scores(result.entry), *scores(result.decision)]


def replays() -> Table:
    """The example, and each case under ELECTRANAV_DATA/approach, as quiet flights."""
    yield ["Files", *SCORES]
    data = os.environ.get("ELECTRANAV_DATA")
    for folder in [Path("examples"), *(sorted(Path(data).glob("approach/*/")) if data else [])]:
        files = folder / "tracking.tdm", folder / "prior.opm", folder / "orbiter.oem"
        whole, early = (
            electranav.replay(
                *files, truth=folder / "truth.oem", until=until, settings="examples/quiet.toml"
            ).entry
            for until in (None, "E-1h")
        )
        yield [f"`{folder.name}`", *scores(whole), *scores(early)]


def real() -> Table:
    """Each one-relay case under ELECTRANAV_DATA's rough and flown, at its truth's last epoch."""
    yield ["Files", "Settings", *SCORES]
    data = Path(os.environ.get("ELECTRANAV_DATA", "."))
    for tracking in sorted(
        [*data.glob("rough/*/tracking.tdm"), *data.glob("flown/*/tracking.tdm")]
    ):
        folder, truth = tracking.parent, tracking.with_name("truth.oem")
        files = tracking, folder / "prior.opm", folder / "orbiter.oem"
        at = format_epoch(read_oem(truth, with_covariance=False).segments[-1].last_ns)
        for label, settings in (("Known", folder / "known.toml"), ("None", None)):
            whole, early = (
                electranav.replay(*files, truth=truth, at=at, until=until, settings=settings).entry
                for until in (None, "E-1h")
            )
            yield [f"`{folder.parent.name}/{folder.name}`", label, *scores(whole), *scores(early)]


def handover() -> Table:
    """Scenario `dsn`: each source of data alone, and both."""
    yield ["Source", "Data to", "Valid", "RMS error, m", "Median 3σ, m", "Mean NEES", "Worst NEES"]
    flights = [electranav.run("dsn", seed=seed).sources for seed in range(_SEEDS)]
    for name in flights[0]:
        for label, moment in (("Entry", "entry"), ("E-1 h", "decision")):
            found = [getattr(sources[name], moment) for sources in flights]
            error, sigma3, nees = np.array([[e.error_m, e.sigma3_m, e.nees] for e in found]).T
            lengths = f"{np.sqrt(np.mean(error**2)):.0f}", f"{np.median(sigma3):.0f}"
            valid = f"{sum(each.valid for each in found)} of {_SEEDS}"
            yield [f"`{name}`", label, valid, *lengths, f"{nees.mean():.2f}", f"{nees.max():.1f}"]
