"""However a TDM gives its measurements, they come to the same observables."""

import functools
from decimal import Decimal

import numpy as np
import pytest

from ground.formats.ccsds.tdm_observables import read_observables
from ground.formats.states import State
from ground.od import dsn
from ground.od.fit.observations import observations_of
from ground.od.fit.problem import Problem, model_of
from ground.od.fit.reduction import reduce
from ground.od.fit.settings import Settings
from ground.od.models.measurements import label
from sim_env.base.errors import InputError
from tests.ground.od.fit import forms
from tests.ground.od.fit.forms import C, changed, only, written


@functools.cache
def model():
    """A kilometre from the truth, as after a first fit."""
    world = forms.world()
    start = State(world.start_ns, world.flight.states([world.start_ns])[0] + [1e3, 0, 0, 0, 0, 0])
    tracks = [dsn.Track(dsn.Range("DSS-14", "craft"), np.array([world.end_ns]), 1.0)]
    return model_of(Problem(tracks, start, 0.005, [], Settings()))


def reduced(folder, form, **settings):
    chosen = Settings(**settings)
    found = observations_of(read_observables(written(folder, form)[0]), "APPROACH", chosen)
    series = sorted(reduce(found, model(), chosen), key=lambda s: (s.epochs_ns[0], label(s.link)))
    return series, found.warnings


def renamed(each, draft):
    names = {"DSS-14": "DSS14", "DSS-43": "dss 43", "DSS-63": "DSS_63"}
    return [changed(draft, **{k: names[v] for k, v in draft.metadata.items() if v in names})]


def delayed(each, draft):
    """77 µs in the receiver of participant 1, and 2.5 µs in the transponder."""
    delays = {"RECEIVE_DELAY_1": 77e-6, "TRANSMIT_DELAY_2": 2.5e-6}
    heard_s = Decimal("77e-6") * (each.sender == each.receiver or each.kind == "dor")
    more = {"range": (heard_s + Decimal("2.5e-6")) * C / 2000, "doppler": 0, "dor": -heard_s}
    return [changed(draft, lambda r: r.value + more[each.kind], later_s=heard_s, **delays)]


SAME = {
    "utc": lambda each, draft: [changed(draft, TIME_SYSTEM="UTC")],
    "names": renamed,
    "round-trip km": only("range", value=lambda r: 2 * r.value),
    "round-trip s": only("range", value=lambda r: 2000 * r.value / C, RANGE_UNITS="s"),
    "one-way s": only("range", value=lambda r: 1000 * r.value / C, RANGE_UNITS="s"),
    "km modulus": only("range", value=lambda r: r.value % 150, RANGE_MODULUS=150),
    "s modulus": only(
        "range",
        value=lambda r: 2000 * r.value / C % Decimal("0.001"),
        RANGE_UNITS="s",
        RANGE_MODULUS=0.001,
    ),
    "correction": only(
        "range", value=lambda r: r.value - 2, CORRECTION_RANGE=2, CORRECTIONS_APPLIED="NO"
    ),
    "corrected": only("range", CORRECTION_RANGE=2, CORRECTIONS_APPLIED="YES"),
    "round-trip doppler": only("doppler", value=lambda r: 2 * r.value),
    "tagged at the end": only("doppler", later_s=300, INTEGRATION_REF="END"),
    "tagged at the start": only("doppler", later_s=-300, INTEGRATION_REF="START"),
    "delays": delayed,
    "ramped": forms.as_the_dsn_gives_it,
}


@pytest.mark.parametrize("name", SAME)
def test_each_form_gives_the_worlds_values(tmp_path, name):
    series, warnings = reduced(tmp_path, SAME[name])
    found = {(each.link.kind.split("_")[-1], round(each.epochs_ns[0], -3)): each for each in series}
    assert (len(series), warnings) == (len(forms.passes()), [])
    for each in forms.passes():
        ours = found[each.kind, each.epochs_ns[0]]
        assert ours.link.stations == tuple(dict.fromkeys([each.sender, each.receiver]))
        assert np.abs(ours.epochs_ns - each.epochs_ns).max() <= 1
        expected = each.values * (float(C) if each.kind == "dor" else 1)
        assert np.abs(ours.values - expected).max() < (1e-6 if each.kind == "doppler" else 1e-3)


def test_the_setting_says_what_a_modulus_hides(tmp_path):
    form = only("range", value=lambda r: 2 * r.value % 300, RANGE_MODULUS=300)
    first = next(s for s in reduced(tmp_path, form, round_trip=True)[0] if s.link.kind == "range")
    true = next(each for each in forms.passes() if each.epochs_ns[0] == first.epochs_ns[0])
    assert first.values == pytest.approx(true.values, abs=1e-3, rel=0)


def test_what_is_not_used_is_counted_in_a_warning(tmp_path):
    def more(each, draft):
        if each is not forms.passes()[0]:
            return [draft]
        return [
            draft,
            changed(draft, keyword="ANGLE_1"),
            changed(draft, PATH="2,1"),
            changed(draft, PARTICIPANT_2="OTHER"),
            changed(draft, DATA_QUALITY="DEGRADED"),
        ]

    series, (warning,) = reduced(tmp_path, more)
    assert len(series) == len(forms.passes())
    for what in ("ANGLE_1", "(one-way)", "of OTHER", "(degraded)"):
        assert what in warning


@pytest.mark.parametrize(
    ("form", "cause", "line"),
    [
        (only("range", PARTICIPANT_1="DSS-99"), "unknown station 'DSS-99'", "PARTICIPANT_1"),
        (only("range", RANGE_UNITS="RU"), "needs the TRANSMIT_FREQ of DSS-", "RANGE ="),
        (only("range", RANGE_UNITS="furlong"), "km, s or RU", "RANGE_UNITS"),
        (only("range", RANGE_MODULUS=-1), "cannot be -1", "RANGE_MODULUS"),
        (only("range", TIMETAG_REF="TRANSMIT"), "those of reception", "TIMETAG_REF"),
        (only("range", CORRECTION_RANGE=2), "needs CORRECTIONS_APPLIED", "CORRECTION_RANGE"),
        (only("doppler", INTEGRATION_INTERVAL=0), "a count must last", "INTEGRATION_INTERVAL"),
        (only("doppler", keyword="RECEIVE_FREQ"), "TURNAROUND_NUMERATOR is missing", "PATH"),
        (only("range", value=lambda r: 1000 * r.value), "check the units", "RANGE ="),
        (only("doppler", value=lambda r: -r.value), "the sign", "DOPPLER_INTEGRATED"),
        (only("dor", value=lambda r: -r.value), "the sign", "DOR ="),
        (only("dor", PATH_2="2,1"), "needs two stations", "PATH_2"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, form, cause, line):
    with pytest.raises(InputError, match=cause) as caught:
        reduced(tmp_path, form)
    lines = (tmp_path / "tracking.tdm").read_text().split("\n")
    assert lines[caught.value.line - 1].startswith(line)
