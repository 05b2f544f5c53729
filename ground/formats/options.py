"""Options that several commands take."""

from sim_env.base.epochs import parse_epoch
from sim_env.base.errors import InputError


def epoch_option(flag: str, text: str, entry_ns: int | None = None) -> int:
    try:
        return parse_epoch(text, entry_ns)
    except InputError as error:
        raise InputError(error.cause, flag) from None
