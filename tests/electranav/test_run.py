import binascii
import hashlib
import json

import numpy as np
import pytest
from spacepackets.ccsds.spacepacket import SpacePacketHeader

from electranav import InputError, propagate, replay, run
from tests.ground.samples import last_state

SHORT = {"approach.duration_s": 7200.0, "gravity.degree": 4}


@pytest.fixture(scope="module")
def flight(tmp_path_factory):
    out = tmp_path_factory.mktemp("flight") / "new" / "folder"
    return run(out=out), out


def test_replaying_the_files_gives_nearly_the_same_entry(flight):
    result, out = flight
    inputs = (out / name for name in ("tracking.tdm", "prior.opm", "orbiter.oem"))
    again = replay(
        *inputs, settings=out / "known.toml", truth=out / "truth.oem", at=result.entry.epoch
    )
    assert (again.valid, again.warnings) == (True, [])
    # The files' spin is removed with the true attitude, and the flight's with the measured one.
    assert np.linalg.norm(again.entry.state[:3] - result.entry.state[:3]) < 10
    assert again.entry.sigma3_m == pytest.approx(result.entry.sigma3_m, rel=0.05)


def test_the_files_hold_the_result(flight):
    result, out = flight
    assert json.loads((out / "summary.json").read_text()) == result.summary()
    entry = propagate(out / "entry.opm", result.entry.epoch)
    assert entry.state == pytest.approx(result.entry.state, rel=0, abs=1e-6)
    stamp, state = last_state((out / "estimate.oem").read_text())
    last = result.estimates()[-1]
    assert (stamp, state) == (last.epoch, pytest.approx(last.state, rel=0, abs=1e-6))


def test_telemetry_is_marked_space_packets_whose_estimates_give_the_digest(flight):
    result, out = flight
    stream, digest, start = (out / "telemetry.bin").read_bytes(), hashlib.sha256(), 0
    while start < len(stream):
        assert stream[start : start + 4].hex() == "1acffc1d"
        header = SpacePacketHeader.unpack(stream[start + 4 : start + 10])
        packet = stream[start + 4 : start + 4 + header.packet_len]
        assert binascii.crc_hqx(packet, 0xFFFF) == 0
        digest.update(packet if header.apid == 0x41 else b"")
        start += 4 + header.packet_len
    assert digest.hexdigest() == result.telemetry_sha256


def test_the_decision_is_the_entry_of_a_flight_that_stops_an_hour_out():
    whole, cut = run(overrides=SHORT), run(overrides=SHORT, until="E-1h")
    assert (whole.simulated_s, cut.simulated_s) == (7200, 3600)
    assert whole.decision.summary() == cut.entry.summary()


def test_the_seed_alone_decides_the_telemetry():
    first, same, other = (run(seed=seed, overrides=SHORT).telemetry_sha256 for seed in (1, 1, 2))
    assert first == same != other


def test_progress_rises_to_the_length_of_the_flight():
    calls = []
    run(overrides=SHORT, progress=lambda *call: calls.append(call))
    assert calls == sorted(calls)
    assert calls[-1] == (7200, 7200)


def test_a_flight_that_hears_nothing_is_not_valid():
    result = run(overrides={**SHORT, "link.power_w": 1e-9})
    assert (result.valid, result.entry.counts_used) == (False, 0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"seed": -1}, "--seed: -1 is negative"),
        ({"level": "bits"}, "--level: 'bits' is not one of"),
        ({"until": "E-11h"}, "--until: the approach only starts at 2010-10-06T02:00"),
        ({"overrides": {"link.powr_w": 1}}, "--set: unknown key 'link.powr_w'"),
        ({"overrides": {"gravity.degree": 99}}, r"^\S+: .*degree 99 is outside"),
        ({"overrides": {**SHORT, "prior.position_sigma_m": 1e300}}, "prior.position_sigma_m"),
        ({"overrides": {**SHORT, "prior.velocity_sigma_m_s": 1e4}}, "prior.velocity_sigma_m_s"),
    ],
)
def test_bad_input_is_named_and_leaves_earlier_results(save, tmp_path, options, message):
    earlier = save("summary.json", "earlier")
    with pytest.raises(InputError, match=message):
        run(out=tmp_path, force=True, **options)
    assert (list(tmp_path.iterdir()), earlier.read_text()) == ([earlier], "earlier")


def test_an_until_after_entry_is_a_warning_and_the_repr_is_short():
    result = run(until="E+60s", overrides=SHORT)
    assert "--until E+60s is after entry, so the flight stops at entry" in result.warnings[0]
    assert repr(result).startswith("Result(valid=True, entry=Prediction(valid=True, epoch='2010")
    for part in (result, result.entry, result.findings, result.estimates()[-1]):
        assert len(repr(part)) < 800


def test_a_flight_that_starts_before_1960_says_so():
    keys = {**SHORT, "approach.entry_epoch": "1960-01-01T01:00:00"}
    assert "outside the years 1960" in run(until="E-30min", overrides=keys).warnings[0]
