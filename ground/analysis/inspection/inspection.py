"""The answer of `inspect`."""

from dataclasses import dataclass, field
from typing import Any

from ground.formats.brief import brief


@brief
@dataclass(frozen=True)
class Inspection:
    """`records` counts what `record_name` names, and `details` depend on the `kind`.

    `notes` say what is amiss, though the file is well formed.
    """

    kind: str
    records: int
    record_name: str
    details: dict[str, Any]
    notes: list[str] = field(default_factory=list)

    def summary(self) -> dict[str, Any]:
        counted = {"kind": self.kind, "records": self.records, "record_name": self.record_name}
        return counted | self.details | {"notes": self.notes}
