"""Each level of the world against the one below it, and the windows that mix them."""

import numpy as np
import pytest

import electranav
from ground.formats.ccsds.tdm import read_tdm
from ground.formats.scenario_file import load_scenario
from ground.harness.simulation.levels import open_level
from sim_env.base.errors import InputError
from sim_env.link.counts import stream_counts
from sim_env.signal.dumps import DUMP_S, Tones
from sim_env.world import build_world

LEVELS = pytest.mark.parametrize("level", ["dumps", "baseband", "if"])


@LEVELS
@pytest.mark.parametrize(
    ("cn0_dbhz", "frequency_hz", "offset_hz"), [(30, -14_000, 0), (50, 9000, 60)]
)
def test_a_dump_has_the_phase_and_snr_of_theory(level, cn0_dbhz, frequency_hz, offset_hz):
    time_s, cn0_hz = (np.arange(1500) + 0.5) * DUMP_S, 10 ** (cn0_dbhz / 10)
    phase = 0.1 + (frequency_hz + offset_hz + 9 * time_s / 2) * time_s
    radio = open_level(level, np.random.default_rng(1), "c")
    radio.steer(frequency_hz, 9.0)
    dumps = radio.dumps(Tones(phase, frequency_hz + offset_hz + 9 * time_s, np.full(1500, cn0_hz)))
    z = (dumps @ [1, 1j] * np.exp(-2j * np.pi * (0.1 + offset_hz * time_s)))[100:]
    snr = cn0_hz * DUMP_S * np.sinc(offset_hz * DUMP_S) ** 2
    assert 10 * np.log10(abs(z.mean()) ** 2 / z.var() / snr) == pytest.approx(0, abs=0.5)
    assert np.angle(z.mean()) == pytest.approx(0, abs=4 / np.sqrt(2 * snr * len(z)))


@LEVELS
def test_a_minute_of_counts_has_the_errors_of_theory(level, tmp_path):
    # The orbiter's receiver is made quiet, so that each level's own noise is what shows.
    overrides = {
        "receiver.count_time_s": 1,
        "link.orbiter_tsys_k": 1,
        "approach.duration_s": 14_400,
    }
    result = electranav.run("mex", level=level, until="E-14340s", overrides=overrides, out=tmp_path)
    world = build_world(load_scenario("mex", overrides | {"receiver.noise_scale": 0}))
    true = {count.time_ns: count for count in stream_counts(world)}
    phases = read_tdm(tmp_path / "tracking.tdm").phases
    assert len(phases) >= 54
    assert {phase.arc for phase in phases} == {1}
    errors = [phase.cycles - true[phase.time_ns].despun_cycles for phase in phases]
    cn0_dbhz = np.mean([true[phase.time_ns].cn0_dbhz for phase in phases])
    assert 2 * np.pi * np.std(errors) == pytest.approx(
        np.sqrt(0.9 / 10 ** (cn0_dbhz / 10)), rel=0.3
    )
    reported = [report.cn0_dbhz for report in result.receiver_reports() if report.state == "locked"]
    assert np.mean(reported) == pytest.approx(cn0_dbhz, abs=0.5)


def test_a_window_has_the_receiver_inside_and_the_world_s_counts_outside(tmp_path):
    result = electranav.run("mex", level="baseband", window=("E-3650s", "E-3550s"), out=tmp_path)
    reports = result.receiver_reports()
    assert (reports[0].epoch[11:19], reports[-1].epoch[11:19]) == ("10:59:10", "11:00:49")
    assert result.summary()["level"] == "baseband"
    epochs = [estimate.epoch_ns for estimate in result.estimates()]
    assert set(np.diff(epochs)) <= {10**10, 2 * 10**10}
    assert (result.entry.counts_used, result.entry.counts_rejected) == (3600, 0)
    files = (tmp_path / name for name in ("tracking.tdm", "prior.opm", "orbiter.oem"))
    again = electranav.replay(*files, settings=tmp_path / "known.toml").entry
    assert again.counts_rejected == 0
    assert np.linalg.norm(again.state[:3] - result.entry.state[:3]) < 15


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"window": ("E-2h", "E-1h")}, "--window: it needs --level"),
        ({"level": "if", "window": ("E-1h", "E-2h")}, "--window: it must run forward"),
        (
            {"level": "if", "window": ("E-1h", "E"), "until": "E-2h"},
            "--window: .* overlap the flight",
        ),
        ({"level": "if", "window": ("noon", "E")}, "--window: 'noon' is not an epoch"),
    ],
)
def test_a_window_that_cannot_be_flown_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        electranav.run(**options)


@pytest.mark.parametrize("until", ["E-10h", "E-35999.9s"])
def test_less_than_a_block_of_signal_gives_no_solution(until):
    assert not electranav.run(level="dumps", until=until).valid
