import gzip
import json
import re
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from electranav import InputError, inspect, read_packets
from electranav.cli.main import main
from electranav.cli.summaries.inspection import describe_inspection
from ground.harness.telemetry import framed
from tests.conftest import EXAMPLES, ROOT
from tests.damage import damaged, read_or_refused
from tests.ground.formats.stored.test_formats import SAMPLES, TELEMETRY, with_byte
from tests.ground.formats.test_gravity_file import ICGEM, SHADR
from tests.ground.radio.signals import save_sigmf, save_wav

CAMPAIGN = ROOT / "tests" / "ground" / "analysis" / "campaigns" / "version-1.jsonl"
TONE = np.exp(0.3j * np.arange(400))


def example(name, lines=None):
    return "".join((EXAMPLES / name).read_text().splitlines(keepends=True)[:lines])


def matches(pattern, text):
    return len(re.findall(pattern, text, re.MULTILINE))


TDM, OEM = example("tracking.tdm"), example("truth.oem")
TEXTS = {
    "tdm": (TDM, matches(r"^\w+ *= *2010\S+ +\S", TDM)),
    "oem": (OEM, matches("^2010", OEM)),
    "opm": (example("prior.opm"), 1),
    "gravity": (ICGEM, 10),
    "gravity, as SHADR": (SHADR, 10),
    "scenario": ("# mine\n[link]\npower_w = 4\n[prior]\nposition_sigma_m = 10", 2),
}


@pytest.mark.parametrize("name", TEXTS)
def test_text_is_known_by_its_content_under_a_wrong_suffix_gzipped_and_in_utf_16(tmp_path, name):
    text, records = TEXTS[name]
    (tmp_path / "file.wav").write_bytes(gzip.compress(text.encode("utf-16"), 1))
    found = inspect(tmp_path / "file.wav")
    assert (found.kind, found.records, found.notes) == (name.split(",")[0], records, [])


@pytest.mark.parametrize(
    ("path", "kind", "records", "details"),
    [
        (TELEMETRY, "telemetry", 51, {"version": 1, "stop": "2010-10-06T12:00:00.000"}),
        (SAMPLES / "commands-1.bin", "commands", 51, {"start": "2010-10-06T11:55:00.000"}),
        (SAMPLES / "checkpoint-1.bin", "checkpoint", 14, {"version": 1}),
        (SAMPLES / "scenario-1.toml", "scenario", 82, {"version": 1, "seed": 0}),
        (CAMPAIGN, "campaign", 2, {"version": 1, "seeds": [0, 1], "valid": 2, "failed": 0}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_stored_sample_is_described_under_any_name(tmp_path, path, kind, records, details):
    (tmp_path / "file.oem").write_bytes(path.read_bytes())
    summary = inspect(tmp_path / "file.oem").summary()
    assert summary.items() >= {"kind": kind, "records": records, **details}.items()


def test_telemetry_gives_the_digest_that_its_flight_printed():
    details = inspect(TELEMETRY).details
    assert details["telemetry_sha256"].startswith("d681c168bd23254531fcc8fa00fe655d")
    assert details["packets"] == {"status": 18, "prediction": 2, "estimate": 31}
    assert details["last_estimate"]["counts_used"] == 11


def test_a_capture_with_a_foreign_packet_and_no_status_is_described(tmp_path):
    packets = read_packets(TELEMETRY)
    (tmp_path / "capture").write_bytes(framed([with_byte(packets[0], 1, 0x7A), packets[-2]]))
    found = inspect(tmp_path / "capture")
    assert found.details["packets"] == {"APID 0x7a": 1, "estimate": 1}
    assert "version is not known" in found.notes[0]


def test_a_recording_is_described_by_any_of_its_names(tmp_path):
    save_sigmf(tmp_path / "pass", TONE, 8000, "ci16_le")
    save_wav(tmp_path / "audio.txt", TONE, 8000)
    expected = {"kind": "recording", "records": 400, "duration_s": 0.05, "band_hz": [-4e3, 4e3]}
    for name in ("pass", "pass.sigmf-meta", "pass.sigmf-data", "audio.txt"):
        assert inspect(tmp_path / name).summary().items() >= expected.items()
    assert inspect(tmp_path / "pass").details["tuned_hz"] == 437.1e6


@pytest.mark.parametrize(
    ("old", "new", "note"),
    [("3396000.0", "6378137", "are not Mars's"), ("gfc 2 0", "gfct 2 0", "varies with time")],
)
def test_a_field_that_cannot_be_flown_is_described_with_the_reason(save, old, new, note):
    found = inspect(save("field", ICGEM.replace(old, new)))
    assert (found.kind, found.records, found.details["degree"]) == ("gravity", 10, 3)
    assert note in found.notes[0]


def test_a_message_in_mission_time_about_another_body_is_described(save):
    text = re.sub(r"2010-10-06T", "0000-003T", OEM.replace("TDB", "MRT").replace("MARS", "IO"))
    (segment,) = inspect(save("file", text)).details["segments"]
    assert (segment["time_system"], segment["centre"]) == ("MRT", "IO")
    assert segment["start"].startswith("0000-003T02:00")


@pytest.mark.parametrize(
    ("name", "raw", "cause"),
    [
        ("file", b"", ": the file is empty"),
        ("file", b"Dear diary", ": this is no TDM, OEM"),
        ("file", b"\x89PNG\r\n\x1a\n\0\0", ": this is no TDM, OEM"),
        ("file", b"<!DOCTYPE html>\n<html><br>", ": this is no TDM, OEM"),
        ("file", b'{"valid": true}', ": this is no TDM, OEM"),
        ("file", b"PK\x03\x04\0", ": this is packed with zip"),
        ("file", SHADR[:-50].encode(), ":11: the row is cut short"),
        ("file", CAMPAIGN.read_bytes()[:99], ":1: the file is cut short"),
        ("file", CAMPAIGN.read_bytes().replace(b": 1,", b": 7,", 1), ": .*version is 7"),
        ("file.toml", b"sede = 3", ":1: unknown key 'sede'"),
    ],
    ids=range(10),
)
def test_what_is_damaged_or_unknown_is_refused_with_the_cause(tmp_path, name, raw, cause):
    (tmp_path / name).write_bytes(raw)
    with pytest.raises(InputError, match=name + cause):
        inspect(tmp_path / name)


SOUND = [TEXTS[name][0].encode() for name in ("opm", "gravity", "gravity, as SHADR", "scenario")]
SOUND += [example("truth.oem", 20).encode(), CAMPAIGN.read_bytes(), TELEMETRY.read_bytes()]


@given(raw=st.one_of(*map(damaged, SOUND), st.binary()))
def test_any_file_is_refused_or_can_be_printed(tmp_path, raw):
    if found := read_or_refused(inspect, tmp_path / "file", raw):
        assert json.loads(json.dumps(found.summary(), allow_nan=False))["records"] >= 0
        assert describe_inspection(found).replace("\n", "").isprintable()


def test_the_command_prints_text_or_one_json_object(monkeypatch, capsys):
    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["electranav", "inspect", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, capsys.readouterr().out

    code, out = call(EXAMPLES / "prior.opm", "--json")
    assert (code, json.loads(out)) == (0, inspect(EXAMPLES / "prior.opm").summary())
    assert re.match(r"kind +opm\nrecords +1 .*centre +MARS", call(EXAMPLES / "prior.opm")[1], re.S)
    assert call(EXAMPLES) == (2, "")


def test_every_published_message_is_described(data):
    paths = [path for path in (data / "ccsds").iterdir() if path.name != "LICENSE.txt"]
    assert paths
    for path in paths:
        found = inspect(path)
        assert found.kind == re.search("tdm|oem|opm", path.name.lower())[0]
        assert found.records > 0


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ((EXAMPLES / "covariance.toml").read_text(), "covariance-settings"),
        ("range_noise_m = 2.0\n", "od-settings"),
        ("format_version = 1\n[stations.X]\nlatitude_deg = 1\nlongitude_deg = 2\n", "od-settings"),
        ("[clock]\noffset_sigma_s = 0.01\n[[relays]]\nname = 'MRO'\n", "settings"),
        ('events = [{epoch = "2010-10-06", body = "vehicle", sigma_m_s = 0.1}]\n', "settings"),
        ("[filter]\ngate = 4\n", "scenario"),
    ],
    ids=range(6),
)
def test_each_commands_settings_are_told_apart(save, text, kind):
    assert inspect(save("file", text)).kind == kind


def test_a_slip_in_settings_is_explained_by_their_own_reader(save):
    with pytest.raises(InputError, match=r":2: .* did you mean 'dor_noise_s'"):
        inspect(save("file", "range_noise_m = 2.0\ndor_nois_s = 1e-10\n"))
