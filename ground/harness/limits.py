"""The limits of the packets, as the types of users' keys, so that a fault is found at its line."""

from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import AfterValidator, Field, create_model

from flight.kalman.events import ANNOUNCED_CAPACITY
from flight.packets import layouts
from flight.packets.fields import Layout
from ground.harness.parameter_keys import PARAMETERS
from sim_env.base.tables import Table, refusal


def held_by(layout: Layout, name: str) -> AfterValidator:
    """Takes a number, or a list of them, only if this field of the packet can hold it."""
    (spec,) = (field for field in layout.fields if field.name == name)
    low, high = map(float, spec.limits)
    limits = f"{' to '.join(spec.limits)} {spec.form.unit}".strip()

    def check(value: float | list[float] | None) -> float | list[float] | None:
        numbers = [] if value is None else value if isinstance(value, list) else [value]
        if value is not None and len(numbers) != spec.count:
            raise ValueError(f"it must be a list of {spec.count} numbers, not of {len(numbers)}")
        for number in numbers:
            if not low <= number <= high:
                raise ValueError(f"{number:g} is outside the limits of {limits}")
        return value

    return AfterValidator(check)


def refuse_too_many_events(places: Sequence[int]) -> None:
    """For the validator of a list of events. `places` are those of the announced ones in it."""
    if len(places) > ANNOUNCED_CAPACITY:
        cause = f"{len(places)} are announced, and the navigator has room for {ANNOUNCED_CAPACITY}"
        raise refusal(cause, places[ANNOUNCED_CAPACITY])


_KEYS: dict[str, Any] = {
    key: (
        Annotated[
            list[float] | None if p.count > 1 else float | None, held_by(layouts.PARAMETERS, p.name)
        ],
        Field(None, description=p.meaning),
    )
    for key, p in PARAMETERS.items()
}
# The [filter] of a settings file or a scenario. A key that it leaves out is None.
FilterTable = create_model(
    "FilterTable", __base__=Table, __doc__="The navigator's parameters", **_KEYS
)
