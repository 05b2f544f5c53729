"""A `repr` of a few lines, for results that hold whole flights."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import numpy as np

Kind = TypeVar("Kind")
_MOST_ITEMS, _MOST_LETTERS = 6, 80
# What a reader looks for first. Most are properties, which a dataclass would leave out.
_HEADLINES = ("valid", "epoch", "sigma3_m", "error_m")


def brief(kind: type[Kind]) -> type[Kind]:
    """Decorates a dataclass."""
    kind.__repr__ = _described  # type: ignore[method-assign]
    return kind


def _described(result: Any) -> str:
    """The headlines and the public fields, with whatever is long given by its size."""
    fields = [field.name for field in dataclasses.fields(result) if field.repr]
    return f"{type(result).__name__}({', '.join(_members(result, [*_HEADLINES, *fields]))})"


def _members(result: object, names: Sequence[str]) -> list[str]:
    values = {name: getattr(result, name, None) for name in names}
    return [f"{name}={_short(value)}" for name, value in values.items() if value is not None]


def _short(value: object) -> str:
    if dataclasses.is_dataclass(value):
        return f"{type(value).__name__}({', '.join([*_members(value, _HEADLINES), '...'])})"
    if isinstance(value, np.ndarray):
        if value.ndim != 1 or value.size > _MOST_ITEMS:
            return f"<array of shape {value.shape}>"
        return f"[{', '.join(map(_short, value.tolist()))}]"
    if isinstance(value, float):
        return f"{value:.7g}"
    if isinstance(value, list | tuple | Mapping):
        whole = len(value) <= _MOST_ITEMS and len(repr(value)) <= _MOST_LETTERS
        return repr(value) if whole else f"<{len(value):,} item{'s' * (len(value) > 1)}>"
    text = repr(value)
    return text if len(text) <= _MOST_LETTERS else f"{text[:_MOST_LETTERS]}...{text[-1]}"
