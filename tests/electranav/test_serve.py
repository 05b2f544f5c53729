import contextlib
import json
import os
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

from electranav import InputError, open_backend, run
from electranav.api.serve import attach, serve
from flight.packets import codec, framing, layouts
from tests.conftest import EXAMPLES, ROOT

FLIGHT = {"overrides": {"approach.duration_s": 7200.0, "gravity.degree": 4}, "until": "E-118min"}
METER = codec.encode(layouts.METER, 0, 0, codec.Message(total=1, live=0, refinement=0, stack=0))
FAULT = codec.encode(layouts.FAULT, 0, 0, codec.Message(trap=7, address=0x1234))
TAKEN = codec.encode(
    layouts.STATUS, 0, 0, codec.Message(version=1, refusal=0, refused=0, repairs=0)
)
SILENCE, HANG_UP = b"", None


def served(board, *scenario, **options):
    """Flies with `board`, a function of the address, in a thread."""
    where, boards = {} if options.get("pty") else {"port": 0}, []
    with ThreadPoolExecutor() as pool:
        result = serve(
            *scenario,
            announce=lambda address: boards.append(pool.submit(board, address)),
            **{**where, **FLIGHT, **options},
        )
    boards[0].result()
    return result


def scripted(says):
    """A board that sends the bytes of `says(packet, reply)`, or hangs up."""

    def board(address):
        host, port = address.split(":")
        interface, deframer = open_backend("c"), framing.Deframer()
        with socket.create_connection((host, port)) as line, contextlib.suppress(ConnectionError):
            while data := line.recv(4096):
                for packet in filter(None, map(deframer.take, data)):
                    if (answer := says(packet, interface(packet))) is HANG_UP:
                        return
                    line.sendall(answer)

    return board


def at_the_sixth_count(instead):
    def says(packet, reply):
        layout, sequence, _ = codec.decode(layouts.UPLINK, codec.TELECOMMAND, packet)
        return (
            instead(packet) if (layout, sequence) == (layouts.COUNT, 5) else framing.framed(reply)
        )

    return scripted(says)


@pytest.fixture(scope="module")
def direct():
    return run(**FLIGHT)


@pytest.mark.parametrize("pty", [False, True])
def test_an_attached_and_paced_back_end_gives_the_packets_of_a_plain_run(pty):
    result = served(attach, pty=pty, level="dumps", speed=1e4)
    plain = run(level="dumps", **FLIGHT)
    assert result.packets == plain.packets
    assert "deadline_misses" in result.summary()
    assert "deadline_misses" not in plain.summary()


def test_corrupt_packets_on_the_line_give_the_estimates_of_a_plain_run():
    overrides = {**FLIGHT["overrides"], "faults.corrupt_packets": 0.1}
    flight = {"overrides": overrides, "until": "E-100min"}
    result = served(attach, "faults", **flight)
    assert result.telemetry_sha256 == run("faults", **flight).telemetry_sha256


def test_the_example_port_flies_on_the_terminal(direct, tmp_path):
    core, program = ROOT / "cext" / "core", tmp_path / "navigate"
    sources = [EXAMPLES / "navigate.c", *core.rglob("*.c")]
    subprocess.run(["cc", f"-I{core}", *sources, "-o", program], check=True)

    def board(device):
        with os.fdopen(os.open(device, os.O_RDWR | os.O_NOCTTY), "rb", buffering=0) as line:
            subprocess.run(program, stdin=line, stdout=line, stderr=subprocess.DEVNULL, check=True)

    assert served(board, pty=True).packets == direct.packets


def test_meter_packets_and_noise_are_skipped(direct):
    board = scripted(lambda _, reply: b"boot\r\n" + framing.framed(METER) + framing.framed(reply))
    assert served(board).packets == direct.packets


@pytest.mark.parametrize(
    ("instead", "cause"),
    [
        (lambda _: HANG_UP, "has dropped the connection"),
        (lambda _: framing.framed(FAULT), "has stopped on trap 0x7, at 0x1234"),
        (framing.framed, "echoes what it is sent"),
        (
            lambda _: framing.framed(TAKEN),
            "answered the count packet with status, not estimate",
        ),
    ],
)
def test_a_board_that_fails_is_named_and_the_part_flown_is_kept(tmp_path, instead, cause):
    with pytest.raises(InputError, match=f"the board at 127.0.0.1:.* {cause}.*the 40 s that"):
        served(at_the_sixth_count(instead), out=tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["valid"], summary["interrupted"], summary["simulated_s"]) == (False, True, 40)
    assert cause in summary["cause"]


@pytest.mark.parametrize("version", [0, 2])
def test_a_board_of_another_packet_version_is_refused_at_its_first_answer(tmp_path, version):
    fields = codec.Message(version=version, refusal=0, refused=0, repairs=0)
    status = framing.framed(codec.encode(layouts.STATUS, 0, 0, fields))
    with pytest.raises(InputError, match=f"speaks version {version} .* nothing was flown"):
        served(scripted(lambda *_: status), out=tmp_path)


def test_a_board_that_never_answers_has_stalled_and_leaves_no_files(tmp_path):
    with pytest.raises(InputError, match=r"stalled: no answer to the radio .* nothing was flown"):
        served(scripted(lambda *_: SILENCE), patience_s=0.05, out=tmp_path)
    assert list(tmp_path.iterdir()) == []


def test_a_port_that_is_taken_or_that_nobody_serves_is_named(monkeypatch):
    monkeypatch.setattr("ground.harness.realtime.ports.CONNECT_PATIENCE_S", 0.1)
    with socket.socket() as taken:
        taken.bind(("127.0.0.1", 0))
        port = taken.getsockname()[1]
        with pytest.raises(InputError, match=f"127.0.0.1:{port}: cannot listen"):
            serve(port=port, **FLIGHT)
        with pytest.raises(InputError, match=f"127.0.0.1:{port}: cannot connect"):
            attach(f"127.0.0.1:{port}")


def test_attach_refuses_a_plain_file(save):
    with pytest.raises(InputError, match="not a terminal"):
        attach(str(save("notes.txt", "mine")))
