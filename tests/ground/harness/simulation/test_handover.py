"""The DSN's prior, its replacement in flight, and the three sources side by side."""

import json

import numpy as np
import pytest
from scipy.stats import chi2

import electranav
from flight.packets import codec, layouts
from flight.packets.framing import Deframer
from ground.formats.scenario_file import load_scenario


@pytest.fixture(scope="module")
def flown(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dsn")
    return electranav.run("dsn", seed=7, out=folder), folder


@pytest.mark.parametrize("moment", ["entry", "decision"])
def test_both_sources_beat_either_alone_and_each_is_honest(flown, moment):
    found = {name: getattr(source, moment) for name, source in flown[0].sources.items()}
    assert found["both"].sigma3_m < found["electra"].sigma3_m < found["ground"].sigma3_m
    for each in found.values():
        assert each.valid
        assert each.nees < chi2.ppf(0.999, 3)


def test_the_later_solution_goes_up_four_hours_out_and_knows_more(flown):
    stream = (flown[1] / "commands.bin").read_bytes()
    packets = filter(None, map(Deframer().take, stream))
    sent = [codec.decode(layouts.UPLINK, codec.TELECOMMAND, packet) for packet in packets]
    first, later = (k for k, (layout, _, _) in enumerate(sent) if layout is layouts.PRIOR)
    start_ns, hour_ns = sent[first][2].time, 3600 * 10**9
    assert sent[later][2].time == start_ns
    assert sent[later - 1][2].time == start_ns + 6 * hour_ns
    sizes = [np.linalg.norm(np.array(sent[k][2].position_root, float)) for k in (first, later)]
    assert sizes[1] < sizes[0]


def test_replay_of_its_files_starts_from_the_later_solution(flown):
    result, folder = flown
    files = (folder / name for name in ("tracking.tdm", "prior.opm", "orbiter.oem"))
    again = electranav.replay(*files, settings=folder / "known.toml", at=result.entry.epoch).entry
    assert np.linalg.norm(again.state[:3] - result.entry.state[:3]) < result.entry.sigma3_m / 3
    assert again.sigma3_m == pytest.approx(result.entry.sigma3_m, rel=0.2)


def test_the_summary_and_the_report_show_the_three(flown):
    summary = json.loads((flown[1] / "summary.json").read_text())
    assert list(summary["sources"]) == ["ground", "electra", "both"]
    assert summary["sources"]["both"]["entry"] == summary["entry"]
    assert "Electra only" in (flown[1] / "report.html").read_text()


@pytest.mark.parametrize(
    ("overrides", "cause"),
    [
        ({"dsn.uplink_before_entry_s": 30_000}, "must not exceed cut_off_before_entry_s"),
        ({"approach.duration_s": 7200}, "must not exceed approach.duration_s"),
        ({"guidance.burns_before_entry_s": [25_000]}, "before the first burn"),
    ],
)
def test_an_update_that_cannot_be_made_is_refused(overrides, cause):
    with pytest.raises(electranav.InputError, match=cause):
        load_scenario("dsn", overrides)
