"""An epoch outside the arc leaves the fit alone, and gets what a filter over it all would give."""

from dataclasses import replace

import numpy as np
import pytest

from ground.od import dsn
from ground.od.fit.near_mars import state_of
from ground.od.fit.prediction import state_at
from ground.od.fit.problem import Problem, solve
from ground.od.fit.settings import Settings
from ground.od.fit.weights import tracks_of
from tests.ground.od.fit import forms
from tests.ground.od.fit.fits import fitted

DAY = 86_400 * 10**9


def test_the_fit_is_the_same_a_year_from_the_epoch(tmp_path):
    usual, early = (fitted(tmp_path, at=at).summary() for at in (None, "2009-10-01"))
    assert early.pop("solution")["sigma3_m"] > 10 * usual.pop("solution")["sigma3_m"]
    assert early == usual
    assert early["valid"]


@pytest.mark.parametrize(
    ("days", "changes"),
    [
        (-20, {}),
        (-20, {"acceleration_m_s2": 1e-7, "consider": ["solar_pressure"]}),
        (2.9, {"acceleration_m_s2": 1e-6, "centre": "SUN", "consider": ["mars"]}),
    ],
)
def test_it_agrees_with_the_smoother_of_a_longer_arc(days, changes):
    start_ns, settings = forms.world().start_ns, Settings(**changes)
    epoch_ns = start_ns + round(days * DAY)
    kinds = {"range": dsn.Range, "doppler": lambda *path: dsn.Doppler(*path, 600.0)}
    parts = [
        (kinds[each.kind](each.sender, "craft", each.receiver), each.epochs_ns, each.values)
        for each in forms.passes()
        if each.kind in kinds and each.epochs_ns[-1] < start_ns + 2 * DAY
    ]
    # Going back, only a free state means the same at the start of either arc.
    prior = replace(forms.prior().state, covariance=None) if days < 0 else forms.prior().state
    burn = dsn.Manoeuvre("burn", start_ns + round(2.5 * DAY), (0.01, 0.0, 0.0))
    problem = Problem(tracks_of(parts, settings), prior, 0.005, [], settings, manoeuvres=(burn,))
    ours = state_at(solve(problem), epoch_ns, settings)
    theirs = state_of(solve(replace(problem, epochs_ns=[epoch_ns])), epoch_ns)
    whiten = np.linalg.inv(np.linalg.cholesky(theirs.covariance))
    assert np.linalg.norm(whiten @ (ours.vector - theirs.vector)) < 0.1
    assert np.linalg.eigvalsh(whiten @ ours.covariance @ whiten.T) == pytest.approx(1, abs=0.05)
