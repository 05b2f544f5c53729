"""Both ends of a TCP connection or a terminal, each opened as a wire."""

import contextlib
import os
import select
import socket
import termios
import time
import tty
from collections.abc import Callable, Iterator

from ground.harness.realtime.wire import Wire
from sim_env.base.errors import InputError

Announce = Callable[[str], None]

_LAST_PORT = 65535
_POLL_S = 0.05
# A terminal must stay open this long to count as a board: `stty` opens it for a moment, and
# serial libraries discard what came before they were ready.
_SETTLE_POLLS = 5
# A server that was started at the same moment needs this long to build its world.
CONNECT_PATIENCE_S = 10.0


def _address(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def _reason(error: OSError | UnicodeError) -> str:
    if isinstance(error, UnicodeError):
        return "that is not a host's name"
    return (
        os.strerror(error.errno)
        if error.errno and error.errno > 0
        else error.strerror or str(error)
    )


def _socket_wire(connection: socket.socket, peer: str) -> Wire:
    connection.settimeout(None)
    # Each small packet is awaited, so none may be held back to fill a segment.
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
    return Wire(connection.fileno(), peer)


@contextlib.contextmanager
def offer_port(host: str, port: int, announce: Announce) -> Iterator[Wire]:
    """Waits for one board, and then stops listening."""
    if not 0 <= port <= _LAST_PORT:
        raise InputError(f"{port} is not from 0 to {_LAST_PORT}", "--port")
    if not host:  # the system would take it for every interface
        raise InputError("it is empty", "--host")
    try:
        family, *_, where = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        listener = socket.create_server(where, family=family)
    except (OSError, UnicodeError) as error:
        raise InputError(f"cannot listen: {_reason(error)}", _address(host, port)) from None
    with listener:
        announce(_address(*listener.getsockname()[:2]))
        connection, peer = listener.accept()
    with connection:
        yield _socket_wire(connection, f"the board at {_address(*peer[:2])}")


def _await_opening(master: int) -> None:
    """A master reads as hung up for as long as nobody holds its terminal."""
    poll, held = select.poll(), 0
    poll.register(master, select.POLLHUP)
    while held < _SETTLE_POLLS:
        time.sleep(_POLL_S)
        held = 0 if poll.poll(0) else held + 1


@contextlib.contextmanager
def offer_pty(announce: Announce) -> Iterator[Wire]:
    """Waits for a board to open a new pseudo-terminal."""
    try:
        master, terminal = os.openpty()
    except OSError as error:
        raise InputError(f"cannot make a terminal: {error.strerror}", "--pty") from None
    try:
        tty.setraw(terminal)
        device = os.ttyname(terminal)
        os.close(terminal)
        announce(device)
        _await_opening(master)
        yield Wire(master, f"the board on {device}")
    finally:
        os.close(master)


def _connect(address: str) -> socket.socket:
    host, _, port = address.rpartition(":")
    if not (host and port.isdecimal() and 0 < int(port) <= _LAST_PORT):
        raise InputError("give HOST:PORT, or the path of a device", address)
    until_s = time.monotonic() + CONNECT_PATIENCE_S
    while True:
        try:
            return socket.create_connection((host.strip("[]"), int(port)), CONNECT_PATIENCE_S)
        except (OSError, UnicodeError) as error:
            if not isinstance(error, ConnectionRefusedError) or time.monotonic() > until_s:
                raise InputError(f"cannot connect: {_reason(error)}", address) from None
        time.sleep(_POLL_S)


@contextlib.contextmanager
def reach(address: str) -> Iterator[Wire]:
    """The board's end. An address with a slash in it is a device."""
    peer = f"the world at {address}"
    if "/" not in address:
        with _connect(address) as connection:
            yield _socket_wire(connection, peer)
        return
    try:
        device = os.open(address, os.O_RDWR | os.O_NOCTTY)
    except OSError as error:
        raise InputError(f"cannot open the device: {error.strerror}", address) from None
    try:
        if not os.isatty(device):
            raise InputError("this is not a terminal or a serial port", address)
        tty.setraw(device, termios.TCSANOW)  # the default would discard a packet that is waiting
        yield Wire(device, peer)
    finally:
        os.close(device)
