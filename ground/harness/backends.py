"""Each back end is a function from one packet to its reply."""

from collections.abc import Callable

from sim_env.errors import InputError

Door = Callable[[bytes], bytes]


def _c() -> Door:
    from cext.binding import Executive

    return Executive().handle


def _python() -> Door:
    from flight.executive import Executive

    return Executive().handle


def _float() -> Door:
    from flight.executive import Executive
    from flight.twin.filter import FloatFilter

    return Executive(FloatFilter).handle


_BACKENDS = {"c": _c, "python": _python, "float": _float}


def open_backend(name: str) -> Door:
    if name not in _BACKENDS:
        raise InputError(f"{name!r} is not one of {', '.join(_BACKENDS)}", "--backend")
    return _BACKENDS[name]()
