import csv
import json
import re
import sys
from xml.etree import ElementTree

import numpy as np
import pytest

from electranav.api.track import track
from electranav.cli.main import main
from tests.ground.radio.signals import Signal, columns, received, save_wav

RATE_HZ = 8000
KEYS = ["time_s", "phase_cycles", "frequency_hz", "cn0_dbhz", "locked", "clipped", "bandwidth_hz"]
SAMPLES = received([Signal(bursts=((0.7, 9),))], RATE_HZ, 2.2, real=True)


@pytest.fixture
def wav(tmp_path):
    return save_wav(tmp_path / "a.wav", SAMPLES, RATE_HZ)


@pytest.fixture
def call(monkeypatch, capsys):
    """Runs `track` in this process, for its exit code, output and errors."""
    for name in ("ELECTRANAV_TRACEBACK", "FORCE_COLOR", "TTY_COMPATIBLE"):
        monkeypatch.delenv(name, raising=False)

    def run(path, *flags):
        words = ["electranav", "track", path, "--mode", "carrier", *flags]
        monkeypatch.setattr(sys, "argv", [str(word) for word in words])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return run


def strict_json(text):
    return json.loads(text, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


def test_json_has_a_count_of_numbers_for_each_multiple_of_the_count_time(call, wav):
    code, out, err = call(wav, "--count-time", 0.3, "--json")
    counts = strict_json(out)["counts"]
    assert (code, err) == (0, "")
    assert [count["time_s"] for count in counts] == [0.3, 0.6, 0.9, 1.2, 1.5, 1.8, 2.1]
    assert [count["locked"] for count in counts] == [False] * 3 + [True] * 4
    assert all(list(count) == KEYS and None not in count.values() for count in counts)


def test_the_summary_gives_the_counts_and_the_frequency(call, wav):
    code, out, _ = call(wav)
    assert code == 0
    assert "2 of 4 locked" in out
    assert "Frequency   1234." in out


@pytest.mark.parametrize("level", [0, 1], ids=["silence", "noise"])
@pytest.mark.parametrize("mode", ["carrier", "suppressed"])
def test_no_carrier_exits_with_3_and_still_gives_its_counts(call, tmp_path, level, mode):
    path = save_wav(tmp_path / "a.wav", level * received([], RATE_HZ, 2, real=True), RATE_HZ)
    code, out, err = call(path, "--mode", mode, "--json")
    summary = strict_json(out)
    assert (code, summary["valid"]) == (3, False)
    assert [(c["locked"], c["cn0_dbhz"]) for c in summary["counts"]] == [(False, 0)] * 4
    assert ("silent" in err) == (not level)


def test_a_clipped_recording_is_flagged_in_each_count_and_warned_of(call, tmp_path):
    _, out, err = call(save_wav(tmp_path / "a.wav", SAMPLES, RATE_HZ, peak=20), "--json")
    assert all(count["clipped"] for count in strict_json(out)["counts"])
    assert "clipped in 4 of 4 counts" in err


def test_out_writes_the_same_counts_and_a_plot_whose_title_is_plain_text(call, wav, tmp_path):
    name, folder = "$x^$ <b>&火星.wav", tmp_path / "new" / "out"
    _, out, _ = call(wav.rename(tmp_path / name), "--json", "--out", folder)
    summary = strict_json(out)
    assert strict_json((folder / "summary.json").read_text()) == summary
    with (folder / "counts.csv").open(newline="") as file:
        rows = [{key: float(text) for key, text in row.items()} for row in csv.DictReader(file)]
    assert rows == summary["counts"]
    assert name in "".join(ElementTree.parse(folder / "track.svg").getroot().itertext())
    assert (folder / "track.png").read_bytes().startswith(b"\x89PNG")


def test_out_is_written_when_nothing_is_locked(call, tmp_path):
    code, out, _ = call(save_wav(tmp_path / "a.wav", np.zeros(RATE_HZ), RATE_HZ), "--out", tmp_path)
    assert code == 3
    assert "NO LOCKED COUNT" in out
    assert "unlocked" in (tmp_path / "track.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--mode", "fm"], "--mode: 'fm' is not one of"),
        (["--backend", "float"], "--backend: 'float' is not one of c, python"),
        (["--count-time", 0], "--count-time: 0 is not"),
        (["--count-time", "nan"], "--count-time: nan is not"),
        (["--count-time", 5], "a.wav: the recording lasts 2.2 s"),
        (["--centre-hz", 437.1e6], "--centre-hz: 437100000 is outside the file's band, 0 to 4000"),
        (["--centre-hz", "nan"], "--centre-hz: nan"),
        (["--symbol-rate", -1], "--symbol-rate: -1"),
        (["--mode", "suppressed", "--symbol-rate", 9600], "--symbol-rate: 9600 is not from"),
        (["--sample-rate", 8000], "a.wav: this file describes its own samples"),
        (["--bandwidth-hz", 100], "--bandwidth-hz: 100 is not from"),
    ],
)
def test_a_bad_flag_exits_with_2_and_one_line(call, wav, flags, cause):
    code, out, err = call(wav, *flags, "--json")
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_a_truncated_recording_is_tracked_as_far_as_it_goes_with_a_warning(call, wav):
    wav.write_bytes(wav.read_bytes()[:-1000])
    code, out, err = call(wav, "--json")
    assert (code, strict_json(out)["duration_s"]) == (0, 17_100 / RATE_HZ)
    assert strict_json(out)["counts"][-1]["frequency_hz"] == pytest.approx(1234.5, abs=0.05)
    assert "warning: truncated: the file holds 17,100 of its 17,600 samples" in err


def test_flags_describe_raw_samples_as_rtl_sdr_writes_them(call, tmp_path):
    samples = columns(received([Signal(frequency_hz=-1234.5)], RATE_HZ, 1))
    np.rint(127.5 + 30 * samples / samples.std()).clip(0, 255).astype("u1").tofile(tmp_path / "a")
    code, out, _ = call(tmp_path / "a", "--sample-rate", RATE_HZ, "--datatype", "cu8", "--json")
    frequencies_hz = [count["frequency_hz"] for count in strict_json(out)["counts"]]
    assert (code, frequencies_hz) == (0, pytest.approx([-1234.5] * 2, abs=0.05))


def test_a_lock_that_covers_no_count_is_shown_with_a_count_time_that_would_do(call, tmp_path):
    samples = received([Signal(bursts=((1.1, 1.9),))], RATE_HZ, 2.5)
    path = save_wav(tmp_path / "a.wav", samples, RATE_HZ)
    code, out, _ = call(path)
    *lock_s, advised = re.search(
        r"(?s)([\d.]+) to ([\d.]+) s, .*--count-time to (\S+)", out
    ).groups()
    assert (code, [float(x) for x in lock_s]) == (3, pytest.approx([1.1, 1.9], abs=0.03))
    assert "--mode" not in out
    assert call(path, "--count-time", advised)[0] == 0


def test_progress_goes_forward_to_the_length_of_the_recording(wav):
    calls = []
    track(wav, "carrier", progress=lambda *pair: calls.append(pair))
    assert calls == sorted(calls)
    assert calls[0][0] < 0.5
    assert calls[-1] == (2.2, 2.2)
