"""The samples are one five-minute flight, as version 1 of each format stored it.

checkpoint-2.bin is the first four minutes of `disturbed`, with every new kind of packet.
checkpoint-2-network.bin is the first five minutes of three relays, heard in the order 1, 3, 2.

They are never written again. A new version of a format gets a sample beside the old one.
"""

import binascii
import gzip
import itertools
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import given
from spacepackets.ccsds.spacepacket import PacketType, SequenceFlags, SpacePacketHeader

import electranav
from electranav import InputError
from flight.packets import layouts
from ground.formats import packet_file as stored
from ground.formats.scenario_file import load_scenario
from ground.harness.commanding import Encoder
from ground.harness.recovery import refusal_in
from ground.harness.telemetry import framed, read_estimates
from tests.damage import damaged, read_or_refused

SAMPLES = Path(__file__).with_name("samples")
TELEMETRY, COMMANDS, CHECKPOINT = (
    SAMPLES / f"{kind}-1.bin" for kind in ("telemetry", "commands", "checkpoint")
)
SAVED_BEFORE = 32  # the command that came next after the checkpoint
# The last row of that flight's estimate.oem.
LAST_KM = [377.342396656, 3050.870401093, -1719.902271851, -3.572966364, 1.261974668, 4.228329384]
# The estimate that came just before checkpoint-2.bin was saved.
SAVED_2_KM = [
    66736.355131909,
    -70461.104196326,
    -60092.535717938,
    -1.679444028,
    1.943751113,
    1.443848522,
]
SAVED_NETWORK_KM = [
    2394.046039278,
    1924.298558752,
    -3938.886556121,
    -3.109780983,
    2.255343696,
    3.213059898,
]


def with_byte(packet, index, value):
    body = packet[:index] + bytes([value]) + packet[index + 1 : -2]
    return body + binascii.crc_hqx(body, 0xFFFF).to_bytes(2)


def saved(folder, packets):
    (folder / "packets.bin").write_bytes(framed(packets))
    return folder / "packets.bin"


def bodies(replies):
    """Without the sequence counts, which a reset starts again."""
    return [reply[6:-2] for reply in replies]


def test_telemetry_of_version_1_gives_its_estimates(tmp_path):
    (tmp_path / "packed").write_bytes(gzip.compress(TELEMETRY.read_bytes()))
    for path in (TELEMETRY, tmp_path / "packed"):
        *earlier, last = electranav.read_estimates(path)
        assert (len(earlier), last.epoch, last.valid) == (30, "2010-10-06T12:00:00.000", True)
        assert last.state / 1e3 == pytest.approx(LAST_KM, rel=0, abs=1e-9)


@pytest.mark.parametrize("backend", ["c", "python"])
def test_a_checkpoint_of_version_1_gives_back_its_state_and_the_flight_goes_on(backend):
    stored_estimates = read_estimates(electranav.read_packets(TELEMETRY)[:SAVED_BEFORE])
    interface = electranav.restore_checkpoint(electranav.open_backend(backend), CHECKPOINT)
    recall = Encoder().pack(layouts.RECALL, [stored_estimates[-1].epoch_ns])
    (recalled,) = read_estimates([interface(recall)])
    assert (recalled.state == stored_estimates[-1].state).all()
    assert (recalled.covariance == stored_estimates[-1].covariance).all()
    replies = [interface(command) for command in electranav.read_packets(COMMANDS)[SAVED_BEFORE:]]
    assert not any(map(refusal_in, replies))
    last = read_estimates(replies)[-1]
    assert (last.valid, last.counts_used) == (True, 11)
    assert last.state / 1e3 == pytest.approx(LAST_KM, rel=0, abs=0.01)


@pytest.mark.parametrize("backend", ["c", "python"])
def test_a_checkpoint_of_version_2_gives_back_its_state_and_its_events(backend):
    interface = electranav.restore_checkpoint(
        electranav.open_backend(backend), SAMPLES / "checkpoint-2.bin"
    )
    entry_ns = load_scenario("disturbed").approach.entry_ns
    (recalled,) = read_estimates(
        [interface(Encoder().pack(layouts.RECALL, [entry_ns - 35_760 * 10**9]))]
    )
    assert (recalled.valid, recalled.counts_used) == (True, 25)
    assert recalled.state / 1e3 == pytest.approx(SAVED_2_KM, rel=0, abs=1e-9)
    encoder = Encoder()
    events = [encoder.pack(layouts.EVENT, [entry_ns, 0, 0, 0, 0, 0]) for _ in range(15)]
    # It holds the vent and the separation, so there is room for fourteen more.
    assert [bool(refusal_in(interface(event))) for event in events] == [False] * 14 + [True]


@pytest.mark.parametrize("backend", ["c", "python"])
def test_a_network_s_checkpoint_gives_back_its_state_and_its_relay(backend):
    path, encoder = SAMPLES / "checkpoint-2-network.bin", Encoder()
    interface = electranav.restore_checkpoint(electranav.open_backend(backend), path)
    choice = interface(encoder.pack(layouts.LISTEN, [0, 0, 0, 0, 1 << 54, 0]))
    saved_ns = load_scenario("disturbed").approach.entry_ns - 600 * 10**9
    (recalled,) = read_estimates([choice, interface(encoder.pack(layouts.RECALL, [saved_ns]))])
    assert (recalled.relay, recalled.counts_used) == (2, 29)
    assert recalled.state / 1e3 == pytest.approx(SAVED_NETWORK_KM, rel=0, abs=1e-9)


def test_a_scenario_of_version_1_keeps_its_meaning():
    scenario = load_scenario(SAMPLES / "scenario-1.toml")
    assert (scenario.faults.slips, scenario.link.uplink_hz) == (8, 401_585_625)
    assert scenario.approach.entry_ns - scenario.approach.start_ns == 36_000 * 10**9


def test_a_flight_that_is_stored_and_restored_at_every_count_is_unchanged(tmp_path):
    commands, path = electranav.read_packets(COMMANDS), tmp_path / "checkpoint.bin"
    interface, replies = electranav.Guardian(electranav.open_backend("c")), []
    for command, backend in zip(commands, itertools.cycle(["c", "python", "c"])):
        if command[1] == layouts.ATTITUDE.apid:
            electranav.save_checkpoint(interface, path)
            electranav.save_checkpoint(interface, path)
            interface = electranav.restore_checkpoint(electranav.open_backend(backend), path)
        replies.append(interface(command))
    assert bodies(replies) == bodies(map(electranav.open_backend("c"), commands))


def test_there_is_no_checkpoint_before_the_prior_and_no_restoring_into_a_flight(tmp_path):
    interface = electranav.open_backend("c")
    with pytest.raises(InputError, match="no state to save"):
        electranav.save_checkpoint(electranav.Guardian(interface), tmp_path / "checkpoint.bin")
    assert not list(tmp_path.iterdir())
    electranav.restore_checkpoint(interface, CHECKPOINT)
    with pytest.raises(InputError, match="not fresh"):
        electranav.restore_checkpoint(interface, CHECKPOINT)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda packets: packets[:-1], "needs 7 parts in order, and has 6"),
        (lambda packets: packets[:-7], "no checkpoint"),
        (lambda packets: [*packets[:-1], with_byte(packets[-1], 20, 1)], "packet 14: it does not"),
    ],
)
def test_a_checkpoint_that_is_not_whole_is_refused(tmp_path, change, cause):
    path = saved(tmp_path, change(electranav.read_packets(CHECKPOINT)))
    with pytest.raises(InputError, match=cause):
        electranav.restore_checkpoint(electranav.open_backend("c"), path)


@pytest.mark.parametrize(
    ("kind", "layout"), [("telemetry", layouts.STATUS), ("checkpoint", layouts.RESTORE)]
)
def test_newer_packets_are_refused_by_their_version(tmp_path, kind, layout):
    packets = electranav.read_packets(SAMPLES / f"{kind}-1.bin")
    path = saved(tmp_path, [with_byte(p, 6, 99) if p[1] == layout.apid else p for p in packets])
    with pytest.raises(InputError, match=f"{kind}'s format version is 99, .* a newer electranav"):
        electranav.read_packets(path)


@pytest.mark.parametrize(
    ("version", "cause"), [(99, "is 99, .* a newer electranav"), (0, "from 1"), ('"1"', "from 1")]
)
def test_a_newer_scenario_is_refused_by_its_version_before_its_keys(save, version, cause):
    with pytest.raises(InputError, match=f"new.toml:2: the scenario's format version .*{cause}"):
        load_scenario(save("new.toml", f"warp = 9\nformat_version = {version}"))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda raw: b"", "is empty"),
        (lambda raw: raw[1:], "begins with 1A CF FC 1D"),
        (lambda raw: raw[:-1], "packet 51, at byte .*, is cut short"),
        (lambda raw: raw[:24], "packet 2, at byte 22, is cut short"),
        (lambda raw: raw + b"\n", "packet 52, at byte 10,916, has no sync marker"),
        (lambda raw: raw[:12] + b"\1" + raw[13:], "packet 1, at byte 0, fails its CRC"),
        (lambda raw: raw[:4] + with_byte(raw[4:22], 1, 0x41), "not as long as .*estimate"),
    ],
)
def test_damaged_telemetry_is_refused_at_its_packet(tmp_path, change, cause):
    (tmp_path / "telemetry.bin").write_bytes(change(TELEMETRY.read_bytes()))
    with pytest.raises(InputError, match=cause):
        electranav.read_packets(tmp_path / "telemetry.bin")


@given(raw=damaged(TELEMETRY.read_bytes()[:1000]))
def test_no_packet_that_is_read_from_a_damaged_file_is_damaged(tmp_path, raw):
    packets = read_or_refused(electranav.read_packets, tmp_path / "telemetry.bin", raw)
    assert set(packets or []) <= set(electranav.read_packets(TELEMETRY))


def test_too_many_packets_are_refused(monkeypatch):
    monkeypatch.setattr(stored, "MAX_PACKETS", 51)
    assert len(electranav.read_packets(TELEMETRY)) == 51
    monkeypatch.setattr(stored, "MAX_PACKETS", 50)
    with pytest.raises(InputError, match="over the limit of 50 packets"):
        electranav.read_packets(TELEMETRY)


def test_an_independent_library_reads_every_file_of_packets_that_we_write(tmp_path):
    short = {"approach.duration_s": 300, "gravity.degree": 4}
    electranav.run(overrides=short, level="dumps", window=("E-60s", "E-50s"), out=tmp_path)
    interface = electranav.restore_checkpoint(electranav.open_backend("c"), CHECKPOINT)
    electranav.save_checkpoint(interface, tmp_path / "checkpoint.bin")
    kinds = {"telemetry": PacketType.TM, "commands": PacketType.TC, "checkpoint": PacketType.TC}
    for name, kind in kinds.items():
        raw, packets, counts = (tmp_path / f"{name}.bin").read_bytes(), [], Counter()
        while raw:
            header = SpacePacketHeader.unpack(raw[4:])
            assert raw[:4].hex() == "1acffc1d"
            assert (header.ccsds_version, header.packet_type) == (0, kind)
            assert (header.sec_header_flag, header.seq_flags) == (False, SequenceFlags.UNSEGMENTED)
            assert header.seq_count == counts[header.apid]
            counts[header.apid] += 1
            packets.append(raw[4 : 4 + header.packet_len])
            raw = raw[4 + header.packet_len :]
        assert len(counts) >= 4
        assert packets == electranav.read_packets(tmp_path / f"{name}.bin")
