"""A flight's short summary."""

from electranav.cli.summaries.tables import labelled, table
from ground.harness.findings import Findings
from ground.harness.results import Delivery, Prediction, Result
from ground.reports.flight.wording import (
    SOURCE_HEAD,
    advice_for,
    describe_assumed,
    describe_body,
    describe_dropped,
    describe_span,
    source_rows,
)
from ground.reports.text import describe_error, describe_length, printable, state_rows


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
    found += describe_dropped(findings)
    return [("Found", printable(text)) for text in found]


def _listening_rows(result: Result) -> list[tuple[str, str]]:
    return [
        ("Heard", f"{printable(s.name)} for {s.listened_s / 3600:.1f} h, with {s.counts} counts")
        for s in result.listening()
    ]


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
        *_listening_rows(result),
        *(_findings_rows(result.findings) if result.findings else []),
        *([("Assumed", describe_assumed(result))] if result.assumed else []),
        ("Flown", flown),
    ]
    if result.deadline_misses is not None:
        rows.append(("Deadlines", f"{result.deadline_misses} missed"))
    compared = [table([SOURCE_HEAD, *source_rows(result.sources)])] if result.sources else []
    return "\n\n".join([labelled(rows), *compared])
