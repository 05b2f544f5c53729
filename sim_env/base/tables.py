"""What all tables of settings share, whoever reads them."""

from typing import Annotated

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    field_validator,
)


class Table(BaseModel):
    """It takes no unknown key, no value of another type, and no number that is not finite."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


def refusal(cause: str, *key: int | str) -> ValidationError:
    """As a validator's ValueError, but put down to a key inside the value, and so to its line."""
    context = {"error": ValueError(cause)}
    return ValidationError.from_exception_data(
        "Table", [{"type": "value_error", "loc": key, "input": None, "ctx": context}]
    )


THREE = Field(min_length=3, max_length=3)
Triple = Annotated[list[float], THREE]
# Between these sizes no product of settings in any model leaves the range of a double.
_SMALLEST, _LARGEST = 1e-30, 1e15


class Section(Table):
    @field_validator("*")
    @classmethod
    def _has_a_workable_size(cls, value: object, info: ValidationInfo) -> object:
        if info.field_name == "seed":
            return value
        for number in value if isinstance(value, list) else [value]:
            if isinstance(number, int | float) and not _SMALLEST <= abs(number or 1) <= _LARGEST:
                raise ValueError(f"the size must lie between {_SMALLEST:g} and {_LARGEST:g}")
        return value
