"""The words and the order of a flight's page."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from ground.analysis.series import known, stretches
from ground.formats.states import GOAL_M
from ground.harness.results import Flight, Result
from ground.harness.telemetry import LiveEstimate
from ground.od.models.b_plane import b_vector
from ground.reports.drawing import TALL, WIDE
from ground.reports.flight import plots
from ground.reports.flight.aim import aim_of
from ground.reports.flight.history import History, history_of
from ground.reports.flight.wording import (
    SOURCE_HEAD,
    advice_for,
    describe_assumed,
    describe_body,
    describe_dropped,
    describe_span,
    source_rows,
)
from ground.reports.layout import Headline, Page, Plot, Section, Table, Verdict
from ground.reports.text import describe_length, percent
from sim_env.base.constants import M_PER_KM
from sim_env.base.epochs import format_epoch
from sim_env.base.vectors import dot, length, unit

_MILLISECONDS = -6  # as digits of nanoseconds
_GOAL = f"{GOAL_M:g} m goal"
# χ² with three degrees of freedom exceeds this in one flight of ten thousand.
_IMPLAUSIBLE_NEES = 21.1


def _verdict(result: Result) -> Verdict:
    entry, warnings = result.entry, [f"Warning: {text}." for text in result.warnings]
    if result.interruption:
        reasons = [
            f"The flight was cut short: {result.interruption}.",
            "E is where it stopped, and the figures are the last estimate's, not those of entry.",
        ]
        return Verdict("bad", "Interrupted: there is no entry solution", reasons + warnings)
    if not result.valid:
        reasons = [f"{text[0].upper()}{text[1:]}." for text in advice_for(result)]
        return Verdict("bad", "Not valid: do not use this solution", reasons + warnings)
    figures = {
        "its 3σ": entry.sigma3_m,
        "its true error": entry.error_m,
        "the delivery miss": result.delivery.miss_m if result.delivery else None,
    }
    found = {name: metres for name, metres in figures.items() if metres is not None}
    told = ", ".join(f"{name} is {describe_length(metres)}" for name, metres in found.items())
    reasons = [f"The navigator trusts its solution: {told}."]
    if entry.error_m is None:
        reasons.append("There is no truth to check that against.")
    if (entry.nees or 0) > _IMPLAUSIBLE_NEES:
        reasons.append(f"The error is more than its covariance allows: NEES is {entry.nees:,.1f}.")
        return Verdict("bad", "Valid, but overconfident", reasons + warnings)
    if max(found.values()) > GOAL_M:
        return Verdict("wary", f"Valid, but outside the {_GOAL}", reasons + warnings)
    return Verdict("good", f"Valid, and within the {_GOAL}", reasons + warnings)


def _headlines(result: Result) -> Iterator[Headline]:
    entry, decision, delivery = result.entry, result.decision, result.delivery
    yield Headline("Position 3σ", describe_length(entry.sigma3_m), "at E; longest axis")
    if entry.error_m is not None:
        yield Headline(
            "True error", describe_length(entry.error_m), f"NEES {entry.nees:.3g}, ideally 3"
        )
    if decision and not np.array_equal(decision.state, entry.state):
        error = (
            "" if decision.error_m is None else f"true error {describe_length(decision.error_m)}"
        )
        yield Headline("3σ as of E-1 h", describe_length(decision.sigma3_m), error)
    if delivery:
        spent = f"for Δv of {delivery.delta_v_m_s:.2f} m/s"
        yield Headline("Delivery miss", describe_length(delivery.miss_m), spent)
    yield Headline("Counts used", f"{entry.counts_used:,}", f"{entry.counts_rejected:,} rejected")


def _heard(history: History) -> str:
    return "the relay that is heard" if history.relays[1:] else history.relays[0].name


def _geometry(result: Result, history: History) -> Section:
    close_up = partial(plots.geometry, history=history, entry=result.entry.state[:3])
    return Section(
        "Geometry",
        f"The vehicle measures only how its distance from {_heard(history)} changes. That "
        "orbiter's swing about Mars, and the bending of the approach, turn that into a position.",
        [
            Plot("The last hour flown, in the plane of the approach", WIDE, close_up),
            Plot("Distance from the vehicle", WIDE, partial(plots.distances, history=history)),
        ],
    )


def _link(history: History) -> Section:
    levels = known(history.cn0_dbhz)
    hidden = [hours for _, hours in stretches(history.hours, history.occulted)]
    locked = stretches(history.link_hours, ~np.isnan(history.cn0_dbhz))
    rows = [
        ("In lock", f"{sum(hours for _, hours in locked):.1f} h of {np.ptp(history.hours):.1f} h"),
        ("Occultations", f"{len(hidden)}, for {60 * sum(hidden):.0f} min in all"),
    ]
    if levels.size:
        rows += [
            ("First lock", f"{abs(locked[0][0]):.1f} h from E"),
            ("Weakest C/N0", f"{levels.min():.1f} dB-Hz"),
            ("Median C/N0", f"{np.median(levels):.1f} dB-Hz"),
            ("Strongest C/N0", f"{levels.max():.1f} dB-Hz"),
        ]
    return Section(
        "Link",
        "The signal grows as the range closes. In the grey bands Mars or its air hides "
        f"{_heard(history)}, and the navigator coasts.",
        [Plot("Carrier to noise density", WIDE, partial(plots.link, history=history))],
        [Table("Tracking", rows)],
    )


def _relay_row(history: History, place: int) -> tuple[str, ...]:
    relay, found = history.relays[place], history.residuals
    levels, metres = known(relay.cn0_dbhz), found.metres[(found.relay == place) & ~found.rejected]
    return (
        relay.name,
        percent(float(relay.occulted.mean())),
        f"{np.median(levels):.1f} dB-Hz" if levels.size else "",
        f"{1e3 * np.median(np.abs(metres)):.1f} mm" if metres.size else "",
    )


def _relays(result: Result, history: History) -> Iterator[Section]:
    if len(history.relays) == 1:
        return
    rows = [_relay_row(history, place) for place in range(len(history.relays))]
    tables = [Table("Each link", rows, ("Relay", "Occulted", "Median C/N0", "Median residual"))]
    if shares := result.listening():
        spent = [
            (s.name, f"{s.listened_s / 3600:.1f} h", str(s.turns), f"{s.counts:,}") for s in shares
        ]
        tables.insert(0, Table("The radio's time", spent, ("Relay", "Listened", "Turns", "Counts")))
    text = "The one radio hears one relay at a time, and each change costs a hail."
    text += "".join(f" {dropped}." for dropped in describe_dropped(result.findings))
    plot = Plot("Who was heard when", WIDE, partial(plots.listening, history=history))
    yield Section("Relays", text, [plot], tables)


def _errors(history: History) -> Section:
    errors_m = np.abs(history.errors_m)
    if scored := known(errors_m).size:
        inside = np.sum(errors_m <= history.envelopes_m) / scored
        check = f"The true error is inside its envelope {percent(inside)} of the time."
    else:
        check = "There is no truth, so the envelopes stand alone."
    components = [
        Plot(name, WIDE, partial(plots.envelope, history=history, axis=axis))
        for axis, name in enumerate(("Radial", "Transverse", "Normal to the plane"))
    ]
    return Section(
        "Position errors",
        f"What the navigator knew of its position at each moment, from the data up to then. {check}"
        " The three components are on a scale that is linear near zero and logarithmic beyond.",
        [Plot("In all", WIDE, partial(plots.knowledge, history=history)), *components],
    )


def _residuals(history: History) -> Section:
    found = history.residuals
    if not found.hours.size:
        return Section("Residuals", "No count was set against a prediction, so there are none.")
    text = "Each count's range, less what the navigator expected before it saw the count."
    if found.masked_hours.size:
        text += " A masked count has none, and is marked at the foot."
    shown = [Plot("Against time", WIDE, partial(plots.residuals, history=history))]
    if (used := ~found.rejected & (found.sigma_m > 0)).any():
        sigmas = found.metres[used] / found.sigma_m[used]
        text += (
            f" Their root mean square is {np.sqrt(np.mean(sigmas**2)):.2f} σ; under 1, the"
            " navigator allows for more scatter than it meets."
        )
        shown.append(Plot("Against theory", WIDE, partial(plots.residual_spread, sigmas=sigmas)))
    return Section("Residuals", text, shown)


def _findings(result: Result) -> Iterator[Section]:
    if (found := result.findings) is None:
        return
    rows = [
        ("Counts masked", f"{found.counts_masked:,}"),
        ("Distance from the prior", f"{found.prior_distance_sigmas:,.1f} σ"),
        ("Clock offset", f"{1e3 * found.clock_offset_s:.3f} ms"),
        ("Clock rate", f"{found.clock_rate:.2g}"),
    ]
    for relay in found.relays:
        antenna = ", ".join(f"{metres:.2f}" for metres in relay.antenna_m)
        rows += [
            (f"{relay.name}'s ephemeris", f"{relay.ephemeris_inflation:.1f} × its claimed σ"),
            (f"{relay.name}'s antenna", f"{antenna} m: radial, along, across"),
        ]
    tables, text = [Table("As estimated", rows)], "The navigator found no unannounced impulse."
    if found.impulses:
        text = "The navigator found unannounced impulses, which are the red bands on the plots."
        impulses = [
            (
                describe_body(impulse),
                *(epoch.replace("T", " ") for epoch in describe_span(impulse)),
                f"{1e3 * impulse.sigma_m_s:.1f} mm/s",
            )
            for impulse in found.impulses
        ]
        tables.insert(0, Table("Impulses", impulses, ("On", "After, TDB", "Before", "1σ allowed")))
    if result.assumed:
        text += f" It assumed {describe_assumed(result)}."
    yield Section("Findings", text, tables=tables)


def _b_plane(flight: Flight) -> Section:
    entry = flight.result.entry
    aim, b = aim_of(flight), b_vector(entry.state, entry.epoch_ns)
    if aim is None or b is None:
        return Section("B-plane", "The estimated path is no hyperbola, so it has no B-plane.")
    climb = dot(unit(entry.state[:3]), unit(entry.state[3:]))
    rows = [
        ("B·T, B·R", ", ".join(f"{metres / M_PER_KM:,.3f} km" for metres in b[0])),
        ("Speed", f"{length(entry.state[3:]):,.2f} m/s"),
        ("Flight-path angle", f"{np.degrees(np.arcsin(climb.clip(-1, 1))):.3f}°"),
        *(
            (f"3σ, {e.name}", " × ".join(map(describe_length, length(e.axes_m.T))))
            for e in aim.ellipses
        ),
    ]
    if aim.about_target and aim.truth_m is not None:
        rows.append(("Truth from the target", describe_length(float(length(aim.truth_m)))))
    origin = "target" if aim.about_target else "estimate" if aim.truth_m is None else "truth"
    return Section(
        "B-plane",
        "Where the incoming asymptote pierces the plane through Mars's centre that is normal to "
        "it. An error of velocity moves that point too, so the ellipse is wider than the "
        "position's own. The goal is set on the position, and is drawn here for scale.",
        [Plot(f"About the {origin}", TALL, partial(plots.b_plane, aim=aim))],
        [Table("The estimate at E", rows)],
    )


def _burns(result: Result) -> Iterator[Section]:
    if result.delivery and result.delivery.burns:
        rows = [
            (
                b.epoch.replace("T", " "),
                b.verdict,
                describe_length(b.predicted_miss_m),
                f"{b.delta_v_m_s:.3f} m/s",
            )
            for b in result.delivery.burns
        ]
        table = Table("Guidance", rows, ("Epoch, TDB", "Verdict", "Miss", "Δv"))
        yield Section("Burns", "Each chance to burn, and the miss foreseen then.", tables=[table])


def _sources(result: Result) -> Iterator[Section]:
    if result.sources:
        text = "The same approach from the DSN's data alone, from the counts alone, and as flown."
        table = Table("Knowledge of the entry point", source_rows(result.sources), SOURCE_HEAD)
        yield Section("Sources", text, tables=[table])


def flight_page(flight: Flight, name: str, live: Sequence[LiveEstimate]) -> Page:
    result = flight.result
    sections = [Section("History", "The flight ended too soon to have one.")]
    if live and live[-1].epoch_ns > live[0].epoch_ns:
        history = history_of(flight, live)
        sections = [_geometry(result, history), *_relays(result, history), _link(history)]
        sections += [_errors(history), _residuals(history)]
    epoch = format_epoch(round(result.entry.epoch_ns, _MILLISECONDS))
    return Page(
        "flight report",
        name,
        f"E, the reported epoch, is {epoch} TDB. {result.simulated_s / 3600:.1f} h flown on back "
        f"end {result.backend}, at level {result.level}.",
        _verdict(result),
        list(_headlines(result)),
        [*sections, *_findings(result), _b_plane(flight), *_burns(result), *_sources(result)],
    )
