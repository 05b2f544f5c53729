"""Each back end is a function from one packet to its reply."""

from collections.abc import Callable
from functools import partial
from typing import Self

from sim_env.base.errors import InputError

CommandInterface = Callable[[bytes], bytes]


class Backend:
    """Call it with a packet. Closing it, or leaving its `with` block, ends any emulator."""

    def __init__(
        self, interface: CommandInterface, close: Callable[[], None] = lambda: None
    ) -> None:
        self._interface, self.close = interface, close

    def __call__(self, packet: bytes) -> bytes:
        return self._interface(packet)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _c() -> Backend:
    from cext.binding import Executive

    return Backend(Executive().handle)


def _python() -> Backend:
    from flight.executive import Executive

    return Backend(Executive().handle)


def _float() -> Backend:
    from flight.executive import Executive
    from flight.twin.filter import FloatFilter

    return Backend(Executive(FloatFilter).handle)


def _leon(processor: str) -> Backend:
    from ground.harness.targets.leon import open_leon

    leon = open_leon(processor)
    return Backend(leon, leon.close)


def _micropython(arithmetic: str) -> Backend:
    from ground.harness.targets.micropython import MicroPython

    interpreter = MicroPython(arithmetic)
    return Backend(interpreter, interpreter.close)


_BACKENDS: dict[str, Callable[[], Backend]] = {
    "c": _c,
    "python": _python,
    "float": _float,
    "leon": partial(_leon, "v7"),
    "leon3": partial(_leon, "leon3"),
    "micropython": partial(_micropython, "fixed"),
    "ulab": partial(_micropython, "float"),
}


def open_backend(name: str) -> Backend:
    """A fresh copy of the flight software."""
    if name not in _BACKENDS:
        raise InputError(f"{name!r} is not one of {', '.join(_BACKENDS)}", "--backend")
    return _BACKENDS[name]()
