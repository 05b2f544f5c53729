"""Values in SI units, and their packets."""

import binascii
import functools
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from flight.packets import codec
from flight.packets.fields import Field, Layout
from sim_env.base.errors import InputError

ARCS = 1 << 15  # a count packet's arc number wraps here


@dataclass(frozen=True)
class Origin:
    """Where a packet's values came from. `names` gives the user's own name for a field."""

    source: str | Path | None = None
    line: int | None = None
    names: Mapping[str, str] = field(default_factory=dict)

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.source, self.line)


@dataclass(frozen=True)
class Command:
    """`values` are in SI units, but for times, which are already whole nanoseconds."""

    layout: Layout
    values: Mapping[str, ArrayLike]
    origin: Origin = Origin()


@functools.cache
def _scaled_fields(layout: Layout) -> dict[str, tuple[Field, int]]:
    """By name, in the packet's order, each with the words in one of its units."""
    return {
        spec.name: (spec, 1 if spec.form.name == "Nanos" else spec.form.per_unit << spec.form.bits)
        for spec in layout.fields
    }


def _outside(command: Command, spec: Field, value: float) -> InputError:
    name, form = f"{command.layout.name}.{spec.name}", spec.form
    shown = value / form.per_unit if form.name == "Nanos" else value
    unit, limits = f" {form.unit}".rstrip(), " to ".join(spec.limits)
    return command.origin.error(
        f"{command.origin.names.get(name, name)} gives {shown:.6g}{unit}, "
        f"outside the fixed-point range of {limits}{unit}"
    )


def _word(command: Command, spec: Field, scale: int, value: float) -> int:
    word = value * scale
    if not spec.low <= word <= spec.high:
        if spec.form.name == "Ratio" and 0 <= abs(value) - 1 < 1e-12:
            word = max(-scale, min(word, scale))  # a unit vector's rounding may pass 1
        elif spec.form.bits and spec.limits and value in map(float, spec.limits):
            word = max(spec.low, min(word, spec.high))  # the limit's own word was rounded
        if not spec.low <= word <= spec.high:
            raise _outside(command, spec, value)
    return round(word)


class Encoder:
    """Numbers each APID's packets."""

    def __init__(self) -> None:
        self._sent = Counter[int]()

    def encode(self, command: Command) -> bytes:
        """Of several values that are out of range, the command's first is named."""
        fields, words = _scaled_fields(command.layout), {}
        for name, given in command.values.items():
            spec, scale = fields[name]
            if isinstance(given, (int, float)):
                words[name] = [_word(command, spec, scale, given)]
            else:
                words[name] = [_word(command, spec, scale, v) for v in np.ravel(given).tolist()]
        return self.pack(command.layout, [word for name in fields for word in words[name]])

    def pack(self, layout: Layout, words: Iterable[int]) -> bytes:
        body = codec.unsealed(layout, codec.TELECOMMAND, self._sent[layout.apid], list(words))
        self._sent[layout.apid] += 1
        return body + binascii.crc_hqx(body, codec.CRC_PRESET).to_bytes(codec.CRC_BYTES)
