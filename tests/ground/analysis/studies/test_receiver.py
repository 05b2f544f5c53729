import json
import sys
from xml.etree import ElementTree

import numpy as np
import pytest

from electranav.api.study import study
from electranav.cli.main import main
from electranav.cli.summaries.study import describe_study
from ground.analysis.studies import receiver
from ground.analysis.studies.receiver import acquisition, tracking, weak_signals
from ground.analysis.studies.receiver.signals import Link

# Half a wavelength of the return link.
MM_PER_CYCLE = 342.9


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("study")


@pytest.fixture(scope="module")
def result(folder):
    return study("receiver", runs=3, out=folder)


@pytest.fixture
def call(monkeypatch, capsys):
    """The command, with only the quickest part of the study."""
    monkeypatch.setattr(receiver, "PARTS", tracking.PARTS[1:2])

    def invoke(*arguments):
        monkeypatch.setattr(sys, "argv", ["electranav", "study", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return invoke


def _row(result, quantity):
    (row,) = (row for row in result.rows if row.quantity == quantity)
    return row


def test_the_summary_is_strict_json_with_a_note_on_every_row(result, folder):
    summary = json.loads((folder / "summary.json").read_text(), parse_constant=pytest.fail)
    assert summary == result.summary()
    assert len({row["quantity"] for row in summary["rows"]}) == len(summary["rows"]) > 30
    for row in summary["rows"]:
        assert list(row) == ["quantity", "unit", "paper", "ours", "note"]
        assert row["note"]


def test_each_chart_is_an_svg_that_names_its_curves(result, folder):
    assert {path.name for path in folder.glob("[!.]*")} == {"summary.json", *result.curves}
    for name, curves in result.curves.items():
        text = (folder / name).read_text()
        assert ElementTree.fromstring(text).tag.endswith("svg")
        assert all(curve.label in text for curve in curves)


def test_the_table_fits_a_terminal_and_has_every_row(result):
    text = describe_study(result)
    assert max(map(len, text.split("\n"))) <= 100
    assert all(row.quantity in text for row in result.rows)


@pytest.mark.parametrize(("loop", "paper_s"), [("100 Hz", 21.9), ("1000 Hz", 2.2)])
def test_a_sweep_takes_as_long_as_the_paper_says(result, loop, paper_s):
    row = _row(result, f"Sweep time: M = 128, {loop} loop")
    assert row.paper == pytest.approx(paper_s, rel=0.005)
    assert row.ours == pytest.approx(paper_s, rel=0.05)


@pytest.mark.parametrize(("rate_ksps", "bandwidth_hz"), [(128, 1000), (128, 5000), (1024, 1000)])
def test_a_residual_carrier_is_acquired_at_the_loop_snr_that_a_pll_needs(
    result, rate_ksps, bandwidth_hz
):
    """A PLL slips constantly at 4 dB, and the paper counts on reliable acquisition from 13 dB."""
    row = _row(result, f"Acquisition SNR: residual {rate_ksps} ksps, {bandwidth_hz} Hz loop")
    assert 4 < row.ours + 10 * np.log10(0.25 * 1000 * rate_ksps / 0.62 / bandwidth_hz) < 13


def test_the_fft_finds_a_carrier_at_the_energy_that_its_false_alarm_rate_needs(result):
    """Noise passes 2^-14 of searches of 5e4 cells at E/N0 = ln(8e8), or 13 dB."""
    time_s, cn0_dbhz = (_row(result, f"FFT acquisition: {x}").ours for x in ("time", "C/N0"))
    assert 13 < cn0_dbhz + 10 * np.log10(time_s) < 19


def test_doppler_scatter_is_the_loops_phase_jitter_at_both_ends_of_a_count():
    link = Link("carrier", 1000.0, 100.0)
    errors_mhz = tracking.doppler_errors_mhz(link, 20.0, np.random.default_rng(0), 150)
    expected = 1e3 * np.sqrt(2 * 100 / (100 * 1000 / 0.62)) / (2 * np.pi * np.array([0.3, 1.2]))
    assert errors_mhz.std(axis=0) == pytest.approx(expected, rel=0.15)
    assert np.all(np.abs(errors_mhz.mean(axis=0)) < 3 * expected / np.sqrt(150))


@pytest.mark.parametrize(
    ("measure", "bandwidth_hz"),
    [
        (weak_signals.wide_noise_mm_s, 100.0),
        (weak_signals.narrow_noise_mm_s, weak_signals.LEAST_BANDWIDTH_HZ),
    ],
)
def test_doppler_noise_over_20_s_is_thermal(measure, bandwidth_hz):
    expected = np.sqrt(2 * bandwidth_hz / 10**3.5) / (2 * np.pi * 20) * MM_PER_CYCLE
    assert measure(35.0, np.random.default_rng(0), 1500) == pytest.approx(expected, rel=0.1)


def test_a_threshold_is_the_first_level_above_the_last_failure():
    curve = acquisition.success_curve(lambda level_db: level_db >= 7, 0, 4)
    assert curve == {6: 0, 7: 100}
    assert acquisition.threshold_of({1: 100, 2: 95, 3: 100, 4: 100}) == 3
    assert acquisition.threshold_of(acquisition.success_curve(lambda _: False, 0, 4)) is None


def test_json_is_one_object_that_depends_only_on_the_seed(call):
    first, again, other = (call("receiver", "--runs", 2, "--json", "--seed", n) for n in (1, 1, 2))
    assert first == again
    assert (first[0], first[2]) == (0, "")
    assert json.loads(first[1])["rows"] != json.loads(other[1])["rows"]


def test_plain_output_is_the_table(call):
    code, out, _ = call("receiver", "--runs", 2)
    assert code == 0
    assert "Doppler scatter over 0.3 s: residual" in out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["reciever"], "no study 'reciever'; choose from: geometry, link, receiver"),
        (["receiver", "--seed", -1], "--seed: it must be 0 or more"),
        (["receiver", "--runs", 1], "--runs: it must be 2 or more"),
        (["receiver", "--out", __file__], "this is a file"),
    ],
)
def test_bad_input_is_exit_2_with_its_cause(call, arguments, cause):
    code, out, err = call(*arguments)
    assert (code, out) == (2, "")
    assert cause in err
