"""The parameters by the keys that users set. `make generate` reads this, so it needs no library."""

from collections.abc import Mapping

from flight.parameters import PARAMETER_FIELDS, Parameter

_SUFFIXES = {
    "": "",
    "m": "_m",
    "s": "_s",
    "m/s": "_m_s",
    "m²/s³": "_m2_s3",
    "kg/m³": "_kg_m3",
    "m³/s²": "_m3_s2",
}
# The name by which users set each parameter: its own, and then its unit.
PARAMETERS: Mapping[str, Parameter] = {p.name + _SUFFIXES[p.form.unit]: p for p in PARAMETER_FIELDS}
