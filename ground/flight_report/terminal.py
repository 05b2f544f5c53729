"""A flight's short summary."""

from collections.abc import Mapping

from ground.harness.findings import EITHER, Findings, Impulse
from ground.harness.results import Delivery, Prediction, Result, Source
from ground.reports.text import describe_error, describe_length, labelled, printable, state_rows
from sim_env.epochs import NS_PER_S, format_epoch
from sim_env.scenario import VEHICLE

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
_NO_COUNTS = "there were no counts; check the link's power and the epochs"


def advice_for(result: Result) -> list[str]:
    """Why it is not valid, and what to check."""
    heard = result.entry.counts_used or (result.findings and result.findings.counts_masked)
    return [_ADVICE.get(d, d) for d in result.entry.doubts] if heard else [_NO_COUNTS]


def describe_body(impulse: Impulse) -> str:
    return {VEHICLE: "the vehicle", EITHER: "either craft"}.get(impulse.body, impulse.body)


def describe_span(impulse: Impulse) -> tuple[str, str]:
    """Widened to whole seconds."""
    ends_ns = impulse.earliest_ns // NS_PER_S, -(-impulse.latest_ns // NS_PER_S)
    earliest, latest = (format_epoch(end * NS_PER_S).removesuffix(".000") for end in ends_ns)
    return earliest, latest


def _left_out(result: Result) -> str:
    masked = result.findings.counts_masked if result.findings else 0
    return f"{result.entry.counts_rejected} rejected" + (f", {masked} masked" if masked else "")


def _findings_rows(findings: Findings) -> list[tuple[str, str]]:
    found = [
        f"an impulse on {describe_body(impulse)} between {' and '.join(describe_span(impulse))} TDB"
        for impulse in findings.impulses
    ]
    found += [
        f"{relay.name}'s ephemeris is {relay.ephemeris_inflation:.1f} times worse than it claims"
        for relay in findings.relays
        if round(relay.ephemeris_inflation, 1) > 1
    ]
    return [("Found", printable(text)) for text in found]


def describe_assumed(result: Result) -> str:
    """Of a replay."""
    if result.settings is None:
        return "a typical flight's errors, since no --settings were given"
    errors = "no errors" if result.assumed == "quiet" else "a typical flight's errors,"
    return f"{errors} but for what the settings state"


def _knowledge(prediction: Prediction) -> str:
    text = f"3σ {describe_length(prediction.sigma3_m)}"
    text += describe_error(prediction.error_m, prediction.nees)
    return text if prediction.valid else f"{text} (not valid)"


def _delivery_rows(delivery: Delivery) -> list[tuple[str, str]]:
    miss = f"missed the target by {describe_length(delivery.miss_m)}"
    if delivery.b_plane_miss_m is not None:
        miss += f", {describe_length(delivery.b_plane_miss_m)} in the B-plane"
    burns = [
        ("Burn", f"{burn.epoch} TDB: {burn.verdict}, {burn.delta_v_m_s:.3f} m/s")
        for burn in delivery.burns
    ]
    return [*burns, ("Delivery", f"{miss}; Δv {delivery.delta_v_m_s:.3f} m/s")]


def source_rows(sources: Mapping[str, Source]) -> list[tuple[str, ...]]:
    """A row for each source, under `SOURCE_HEAD`."""

    def cells(found: Prediction) -> tuple[str, str]:
        error = "" if found.error_m is None else describe_length(found.error_m)
        return describe_length(found.sigma3_m) if found.valid else "not valid", error

    return [(_SOURCES[k], *cells(s.entry), *cells(s.decision)) for k, s in sources.items()]


def describe_result(result: Result) -> str:
    entry = result.entry
    flown = (
        f"{result.simulated_s / 3600:.1f} h on back end {result.backend}, in {result.wall_s:.1f} s"
    )
    rows = [
        ("Solution", "valid" if result.valid else "NOT VALID"),
        *(("", text) for text in advice_for(result)),
        ("Entry", _knowledge(entry)),
        *([("At E-1 h", _knowledge(result.decision))] if result.decision else []),
        *(_delivery_rows(result.delivery) if result.delivery else []),
        *state_rows(entry.epoch, entry.state),
        ("Counts", f"{entry.counts_used} used, {_left_out(result)}"),
        *(_findings_rows(result.findings) if result.findings else []),
        *([("Assumed", describe_assumed(result))] if result.assumed else []),
        ("Flown", flown),
    ]
    if result.deadline_misses is not None:
        rows.append(("Deadlines", f"{result.deadline_misses} missed"))
    if result.sources:
        compared = [("",), SOURCE_HEAD, *source_rows(result.sources)]
        rows += [(name, "".join(f"{cell:>13}" for cell in cells)) for name, *cells in compared]
    return labelled(rows)
