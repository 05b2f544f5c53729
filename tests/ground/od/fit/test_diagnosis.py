"""A fit that is not valid names what would explain the data."""

from dataclasses import replace

import numpy as np
import pytest

from tests.ground.od.fit import forms
from tests.ground.od.fit.fits import fitted
from tests.ground.od.fit.forms import changed, only

TDB_MINUS_UTC_S = 66.184  # in 2010


def late_by(seconds):
    return lambda each, draft: [changed(draft, later_s=seconds)]


@pytest.mark.parametrize(
    ("form", "cause"),
    [
        (late_by(TDB_MINUS_UTC_S), "66.2 s earlier, as if TDB were labelled UTC"),
        (late_by(-TDB_MINUS_UTC_S), "66.2 s later, as if UTC were labelled TDB"),
        (only("range", later_s=15), "the range would fit with time tags 15 s earlier, as if GPS"),
    ],
)
def test_a_wrong_time_system_is_named(tmp_path, form, cause):
    assert cause in fitted(tmp_path, form, max_iterations=2).reasons[0].cause


@pytest.mark.parametrize("covariance", [None, np.diag([1e20] * 3 + [1e6] * 3)])
def test_it_is_doubted_even_where_the_orbit_absorbs_it(tmp_path, covariance):
    def form(each, draft):
        return late_by(TDB_MINUS_UTC_S)(each, draft) if each.kind == "dor" else []

    guess = forms.prior(state=replace(forms.prior().state, covariance=covariance))
    assert "TIME_SYSTEM" in fitted(tmp_path, form, guess, until=None).reasons[0].cause


def test_a_misnamed_station_is_named(tmp_path):
    def form(each, draft):
        return [changed(draft, **{k: "DSS-16" for k, v in draft.metadata.items() if v == "DSS-14"})]

    cause = fitted(tmp_path, form, max_iterations=2).reasons[0].cause
    assert "with DSS-16 9," in cause
    assert "where DSS-14 stands" in cause


def test_tight_weights_blame_nothing_else(tmp_path):
    assert "check the weights" in fitted(tmp_path, range_noise_m=0.3).reasons[0].cause
