import math

import pytest

from electranav.api.study import study
from ground.analysis.studies import link
from ground.analysis.studies.link import approach, reach
from tests.ground.analysis.studies.checks import assert_whole_output, ours


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("link")


@pytest.fixture(scope="module")
def result(folder):
    """With MRO as the only orbiter."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(link, "PARTS", [*reach.PARTS, approach.PARTS[0]])
        return study("link", out=folder)


def _power_dbm(range_km):
    """Eqs. 2.16 and 2.18 with Table 2.4."""
    space_db = 20 * math.log10(range_km * 437.1) + 32.45
    return 30 + 10 * math.log10(8.5) + 3.5 - 2 - space_db - 1 - 2 - 2


def test_the_summary_table_and_charts_are_whole(result, folder):
    assert_whole_output(result, folder)


def test_power_and_noise_follow_the_papers_equations(result):
    noise = 10 * math.log10(1.38e-23 * 526) + 30
    assert ours(result, "N0 at 526 K") == pytest.approx(noise, abs=0.01)
    assert ours(result, "C/N0 at 33,000 km") == pytest.approx(_power_dbm(33e3) - noise, abs=0.01)
    closing_km = ours(result, "Range at which the link closes")
    assert _power_dbm(closing_km) == pytest.approx(-150, abs=0.01)


@pytest.mark.parametrize(
    ("quantity", "paper", "tolerance"),
    [
        ("Range at which the link closes", 110_000, 5000),
        ("Range of 0 dB SNR, 1 ksps", 33_000, 3000),
        ("SNR as the link closes, 1 ksps", -11, 1),
        ("SNR as the link closes, 1024 ksps", -40, 1),
        ("MRO: ripple from spin", 2.5, 0.5),
        ("MRO: SNR first above 0 dB at 1 ksps, before entry", 2, 0.5),
        ("MRO: greatest C/N0", 50, 2),
    ],
)
def test_the_link_is_the_papers(result, quantity, paper, tolerance):
    assert ours(result, quantity) == pytest.approx(paper, abs=tolerance)


@pytest.mark.parametrize(
    ("change", "power_ratio"),
    [
        ("twice the power", 2),
        ("1 dB more gain", 10**0.1),
        ("3 dB more sensitivity", 10**0.3),
        ("half the Tsys", 1),
    ],
)
def test_reach_goes_as_the_root_of_the_power_margin(result, change, power_ratio):
    nominal_km = ours(result, "Range at which the link closes")
    changed_km = ours(result, f"Closing range with {change}")
    assert changed_km == pytest.approx(nominal_km * math.sqrt(power_ratio))


def test_doppler_noise_is_thermal_and_absent_where_the_loop_cannot_lock(result):
    phase_rad = math.sqrt(100 / 10 ** ((_power_dbm(10e3) + 171.39) / 10))
    expected_mm_s = math.sqrt(2) * phase_rad / math.tau * 342.9 / 10
    noise_mm_s = ours(result, "Doppler noise at 10,000 km, 100 Hz loop")
    assert noise_mm_s == pytest.approx(expected_mm_s, rel=0.005)
    assert ours(result, "Doppler noise at 110,000 km, 100 Hz loop") is None
