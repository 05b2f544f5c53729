"""Under a modulus, the change of range tells the round trip from half of it."""

from dataclasses import replace
from decimal import Decimal

import pytest

from tests.ground.od.fit import forms
from tests.ground.od.fit.fits import fitted, sigmas_off
from tests.ground.od.fit.forms import C, changed, only
from tests.ground.od.fit.test_forms import reduced


def ranges(legs, unit, modulus_km):
    scale = Decimal(1) if unit == "km" else 1000 / C
    modulus = Decimal(f"{modulus_km * scale:.6g}")
    metadata = {"RANGE_UNITS": unit, "RANGE_MODULUS": modulus}
    return only("range", value=lambda r: legs * scale * r.value % modulus, **metadata)


@pytest.mark.parametrize("modulus_km", [30, 75_660])
@pytest.mark.parametrize("unit", ["km", "s"])
@pytest.mark.parametrize("legs", [1, 2])
def test_the_data_tell(tmp_path, legs, unit, modulus_km):
    true = {each.epochs_ns[0]: each.values for each in forms.passes() if each.kind == "range"}
    for each in reduced(tmp_path, ranges(legs, unit, modulus_km))[0]:
        assert not each.doubt
        if each.modulus_m:
            assert each.values == pytest.approx(true[each.epochs_ns[0]], abs=1e-3, rel=0)


def test_round_trip_km_under_a_modulus_fit(tmp_path):
    orbit = fitted(tmp_path, ranges(2, "km", 300))
    assert orbit.valid
    assert sigmas_off(orbit) < 4.5


@pytest.mark.parametrize(
    "form", [ranges(2, "km", 75_660), only("doppler", value=lambda r: 2 * r.value)]
)
def test_a_setting_that_the_data_contradict_is_named(tmp_path, form):
    orbit = fitted(tmp_path, form, round_trip=False, max_iterations=3)
    assert "round_trip is false, but" in orbit.reasons[0].cause


def test_one_range_cannot_tell_unless_the_setting_does(tmp_path):
    first = next(each for each in forms.passes() if each.kind == "range")

    def form(each, draft):
        one = changed(draft, lambda r: r.value % 3000, RANGE_MODULUS=3000)
        return [replace(one, records=one.records[:1])] if each is first else []

    orbit = fitted(tmp_path, form)
    assert orbit.doubts == ["ambiguous"]
    assert "set round_trip" in orbit.reasons[0].cause
    assert fitted(tmp_path, form, round_trip=False).valid
