"""The example approach means the same in every form."""

import numpy as np
import pytest

import electranav
from ground.formats.ccsds.oem import read_oem
from ground.formats.ccsds.opm import read_opm
from ground.formats.ccsds.tdm import read_tdm
from tests.conftest import EXAMPLES
from tests.ground.formats.ccsds import forms
from tests.ground.samples import example

NAMES = ("tracking.tdm", "prior.opm", "orbiter.oem")
TEXTS = [example(name) for name in NAMES]


def _tracking(path):
    tracking = read_tdm(path)
    assert (tracking.downlink_hz, tracking.warnings) == (437.1e6, [])
    phases = tracking.phases
    return [(p.time_ns, p.arc) for p in phases], [(p.cycles, p.cn0_dbhz) for p in phases]


def _root(state):
    """In metres, and in millimetres a second."""
    return np.linalg.cholesky(state.covariance) * np.repeat([1, 1e3], 3)[:, None]


def _prior(path):
    state = read_opm(path).state
    return state.epoch_ns, [state.vector * 1e-2, *_root(state)]  # the bias is given to 1e-11 rad


def _orbiter(path):
    orbiter = read_oem(path)
    span_ns = orbiter.segments[0].first_ns, orbiter.reach(orbiter.segments[0].first_ns).last_ns
    states = orbiter.states(list(range(*span_ns, 7 * 10**9)))
    (given,) = orbiter.covariances
    return (span_ns, given.epoch_ns), [*states, *_root(given)]


READERS = _tracking, _prior, _orbiter


@pytest.fixture(scope="module")
def originals():
    return [read(EXAMPLES / name) for read, name in zip(READERS, NAMES, strict=True)]


@pytest.mark.parametrize("form", forms.FORMS)
def test_each_form_holds_the_same_numbers(save, originals, form):
    changed = [(k, change(TEXTS[k])) for k, change in enumerate(forms.FORMS[form])]
    changed = [(k, text) for k, text in changed if text != TEXTS[k]]
    assert changed
    for k, text in changed:
        exact, numbers = READERS[k](save(NAMES[k], text))
        assert exact == originals[k][0]
        np.testing.assert_allclose(numbers, originals[k][1], rtol=0, atol=2e-5)


@pytest.fixture(scope="module")
def entry_m():
    return electranav.replay(*(EXAMPLES / name for name in NAMES)).entry.state[:3]


@pytest.mark.parametrize(
    "chain",
    [
        ("rtn", "phase-segments", "UTC", "ndm"),
        ("channels", "start", "shuffled", "GPS", "units", "layout"),
        ("range-rate", "segments", "epochs"),
        ("eme2000", "xml"),
        ("mci",),
        ("marsiau", "TAI"),
    ],
    ids="+".join,
)
def test_many_forms_at_once_give_the_entry_state_within_a_centimetre(save, entry_m, chain):
    texts = TEXTS
    for form in chain:
        texts = [change(text) for change, text in zip(forms.FORMS[form], texts, strict=True)]
    result = electranav.replay(*map(save, NAMES, texts))
    assert result.valid
    assert np.linalg.norm(result.entry.state[:3] - entry_m) < 0.01


def test_tags_rounded_to_the_microsecond_are_evenly_spaced_again(save):
    phases = read_tdm(save("a.tdm", forms.in_system(TEXTS[0], "UTC", places=6))).phases
    assert {step % 10**10 for step in np.diff([phase.time_ns for phase in phases])} == {0}


def test_one_combined_message_serves_as_all_three_files(save, originals):
    bodies = "".join(forms.as_xml(text).partition("\n")[2] for text in TEXTS)
    path = save("all.xml", f"<ndm><COMMENT>All three</COMMENT><omm/>{bodies}</ndm>")
    assert [read(path)[0] for read in READERS] == [exact for exact, _ in originals]
