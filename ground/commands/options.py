"""Options that several commands take."""

from sim_env.epochs import parse_epoch
from sim_env.errors import InputError


def epoch_option(flag: str, text: str, entry_ns: int | None = None) -> int:
    try:
        return parse_epoch(text, entry_ns)
    except InputError as error:
        raise InputError(error.cause, flag) from None
