"""What a flight's page and its summary both say."""

from collections.abc import Mapping

from ground.harness.findings import EITHER, MISFIT, SILENT, Findings, Impulse
from ground.harness.results import Prediction, Result, Source
from ground.reports.text import describe_length
from sim_env.base.epochs import NS_PER_S, format_epoch
from sim_env.scenario.keys import VEHICLE

_ADVICE = {
    "unsettled": "the refinement has not converged; there may be too few counts for this prior",
    "misfit": "the counts do not fit the orbit; check the Doppler's sign and size, and the epochs",
    "overflow": "a number left its fixed-point range",
    "underground": "the estimated path runs into Mars",
    "no-entry": "the estimated path does not reach the entry radius, or the epoch of --at",
    "outside-prior": "the solution is far outside the prior; check the prior and its covariance",
    "no-arc": "no count continued an arc, so none told anything; check the counts and the masks",
}
SOURCE_HEAD = ("Source", "3σ", "True error", "3σ at E-1 h", "True error")
_SOURCES = {"ground": "Ground only", "electra": "Electra only", "both": "Both"}
_DROPPED = {SILENT: "it stayed silent", MISFIT: "its counts did not fit the others'"}
_NO_COUNTS = "there were no counts; check the link's power and the epochs"


def advice_for(result: Result) -> list[str]:
    """Why it is not valid, and what to check."""
    heard = result.entry.counts_used or (result.findings and result.findings.counts_masked)
    return [_ADVICE.get(d, d) for d in result.entry.doubts] if heard else [_NO_COUNTS]


def describe_body(impulse: Impulse) -> str:
    return {VEHICLE: "the vehicle", EITHER: "either craft"}.get(impulse.body, impulse.body)


def describe_dropped(findings: Findings | None) -> list[str]:
    relays = findings.relays if findings else []
    return [f"{r.name} was dropped: {_DROPPED[r.dropped]}" for r in relays if r.dropped]


def describe_span(impulse: Impulse) -> tuple[str, str]:
    """Widened to whole seconds."""
    ends_ns = impulse.earliest_ns // NS_PER_S, -(-impulse.latest_ns // NS_PER_S)
    earliest, latest = (format_epoch(end * NS_PER_S).removesuffix(".000") for end in ends_ns)
    return earliest, latest


def describe_assumed(result: Result) -> str:
    """Of a replay."""
    if result.settings is None:
        return "a typical flight's errors, since no --settings were given"
    errors = "no errors" if result.assumed == "quiet" else "a typical flight's errors,"
    return f"{errors} but for what the settings state"


def source_rows(sources: Mapping[str, Source]) -> list[tuple[str, ...]]:
    """A row for each source, under `SOURCE_HEAD`."""

    def cells(found: Prediction) -> tuple[str, str]:
        error = "" if found.error_m is None else describe_length(found.error_m)
        return describe_length(found.sigma3_m) if found.valid else "not valid", error

    return [(_SOURCES[k], *cells(s.entry), *cells(s.decision)) for k, s in sources.items()]
