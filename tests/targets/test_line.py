"""Missing tools, emulators that die or stall, signals, and noise on the line."""

import os
import signal
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest

import electranav
from flight.packets import layouts
from flight.packets.framing import framed
from ground.harness.targets import leon, micropython
from ground.harness.targets.tools import TargetError
from tests.equivalence.bridge import draws
from tests.equivalence.test_framing import damaged
from tests.flight.flying import uplink_of

BOTH = pytest.mark.parametrize("target", ["leon", "micropython"], indirect=True)
COMMAND = [sys.executable, "-m", "electranav"]


def _open(target):
    return closing(leon.open_leon("v7") if target == "leon" else micropython.MicroPython("fixed"))


@pytest.mark.parametrize(
    ("arguments", "packages"),
    [
        (["run", "--backend", "leon"], "gcc-sparc64-linux-gnu qemu-system-sparc"),
        (["budget"], "gcc-sparc64-linux-gnu qemu-system-sparc"),
        (["run", "--backend", "micropython"], "nodejs"),
    ],
)
def test_a_missing_tool_is_named_with_its_install_command(arguments, packages, tmp_path):
    done = subprocess.run(
        [*COMMAND, *arguments],
        env=os.environ | {"PATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 2
    assert f"apt-get install {packages}" in done.stderr


@BOTH
@pytest.mark.parametrize(
    ("sent", "message"), [(signal.SIGKILL, "has died"), (signal.SIGSTOP, "has stalled")]
)
def test_a_target_that_dies_or_stalls_is_reported_and_ended(target, sent, message, monkeypatch):
    first, second, *_ = uplink_of("mro", "E-595min")
    with _open(target) as interface:
        interface(first)
        for module in (leon, micropython):
            monkeypatch.setattr(module, "PATIENCE_S", 0.5)
        interface.line.process.send_signal(sent)
        if sent == signal.SIGSTOP:
            os.waitid(os.P_PID, interface.line.process.pid, os.WSTOPPED)
        with pytest.raises(TargetError, match=message):
            interface(second)
        assert interface.line.process.returncode == -signal.SIGKILL


def _children(pid):
    """Those that are alive, with their command lines."""
    found = {}
    for stat in Path("/proc").glob("[0-9]*/stat"):
        try:
            state, parent = stat.read_text().rpartition(")")[2].split()[:2]
            if state != "Z" and pid in (None, int(parent)):
                found[stat.parent.name] = stat.with_name("cmdline").read_text(errors="replace")
        except OSError:
            continue
    return found


def _eventually(find):
    for _ in range(1200):
        if found := find():
            return found
        time.sleep(0.05)
    pytest.fail("it never happened")


@BOTH
@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_no_emulator_outlives_the_command(target, sent):
    def restore_ctrl_c():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(
        [*COMMAND, "run", "--backend", target], stderr=subprocess.PIPE, preexec_fn=restore_ctrl_c
    ) as command:
        _eventually(lambda: any("kill -9" in line for line in _children(command.pid).values()))
        started = set(_children(command.pid))
        command.send_signal(sent)
        said = command.stderr.read()
    assert said == (b"electranav: stopped by Ctrl-C\n" if sent == signal.SIGINT else b"")
    assert len(started) == 2
    assert command.returncode == (130 if sent == signal.SIGINT else -sent)
    _eventually(lambda: not started & set(_children(None)))


@BOTH
def test_noise_on_the_line_loses_only_the_damaged_packets(target):
    (draw,), c, lost = draws(1), electranav.open_backend("c"), 0
    with _open(target) as interface:
        for packet in uplink_of("mro", "E-599min")[:-2]:
            interface.line.write(damaged(draw, framed(packet)))
            if packet[1] == layouts.COUNT.apid and draw.random() < 0.5:
                lost += 1
                continue
            assert interface(packet) == c(packet)
    assert lost


@BOTH
def test_a_packet_that_the_line_would_drop_is_refused_at_once(target):
    with (
        electranav.open_backend(target) as interface,
        pytest.raises(electranav.InputError, match="length or CRC"),
    ):
        interface(b"not a packet")
