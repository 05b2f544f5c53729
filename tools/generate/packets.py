"""The packet layouts as C structs and tables, and as the tables of docs/packets.md."""

from flight.packets.fields import Field, Layout
from flight.packets.layouts import DOWNLINK, UPLINK
from tools.generate.constants import c_comment

_ALL = UPLINK + DOWNLINK
_LIMITS = sorted(
    {abs(limit) for layout in _ALL for f in layout.fields for limit in (f.low, f.high)}
)


def _kind(field: Field) -> str:
    form = field.form
    return form.name + (f", {form.unit}" if form.unit and "per beat" not in form.name else "")


def _words(layout: Layout) -> int:
    return sum(field.count for field in layout.fields)


def _struct(layout: Layout) -> list[str]:
    lines = ["", c_comment(layout.meaning + "."), "typedef struct {"]
    for field in layout.fields:
        shape = f"[{field.count}]" if field.count > 1 else ""
        lines.append(f"    int64_t {field.name}{shape}; /* {_kind(field)}. {field.meaning} */")
    return [*lines, f"}} en_{layout.name}_message;"]


def header() -> str:
    lines = ["#include <stdint.h>", "", "/* Indices into EN_LAYOUTS; the uplink's come first. */"]
    lines += ["typedef enum {", *(f"    EN_{layout.name.upper()}," for layout in _ALL)]
    lines += ["    EN_KINDS", "} en_kind;", f"#define EN_UPLINK_KINDS {len(UPLINK)}"]
    lines += ["/* The longest fields of any packet, each way. */"]
    lines += [f"#define EN_UPLINK_BYTES {max(layout.size for layout in UPLINK)}"]
    lines += [f"#define EN_DOWNLINK_BYTES {max(layout.size for layout in DOWNLINK)}"]
    for layout in _ALL:
        lines += _struct(layout)
    for way, group in (("uplink", UPLINK), ("downlink", DOWNLINK)):
        lines += ["", "typedef union {", f"    int64_t words[{max(map(_words, group))}];"]
        lines += [f"    en_{layout.name}_message {layout.name};" for layout in group]
        lines += [f"}} en_{way}_message;"]
    return (
        "\n".join(lines)
        + f"""

typedef struct {{
    uint8_t last; /* its number of words, less 1 */
    uint8_t bytes;
    int8_t low, high; /* places in EN_LIMITS, negated for a limit below 0 */
}} en_field;

typedef struct {{
    uint16_t apid, bytes;
    uint8_t first_field, fields;
}} en_layout;

extern const int64_t EN_LIMITS[{len(_LIMITS)}];
extern const en_field EN_FIELDS[{sum(len(layout.fields) for layout in _ALL)}];
extern const en_layout EN_LAYOUTS[EN_KINDS];"""
    )


def tables() -> str:
    fields: list[str] = []
    layouts = []
    for layout in _ALL:
        row = f"{layout.apid:#x}, {layout.size}, {len(fields)}, {len(layout.fields)}"
        layouts.append(f"    {{{row}}}, /* {layout.name} */")
        for f in layout.fields:
            low = -_LIMITS.index(-f.low) if f.low < 0 else _LIMITS.index(f.low)
            row = f"{f.count - 1}, {f.form.size}, {low}, {_LIMITS.index(f.high)}"
            fields.append(f"    {{{row}}}, /* {layout.name}.{f.name} */")
    lines = [
        '#include "packets/layouts.h"',
        "",
        "const int64_t EN_LIMITS[] = {",
        *(f"    {limit}," for limit in _LIMITS),
        "};",
        "",
        "const en_field EN_FIELDS[] = {",
        *fields,
        "};",
        "",
    ]
    return "\n".join([*lines, "const en_layout EN_LAYOUTS[] = {", *layouts, "};"])


def markdown() -> str:
    lines = []
    for layout in _ALL:
        way = "in" if layout in UPLINK else "out"
        lines += [f"### `{layout.name}`", ""]
        lines += [f"APID {layout.apid:#x}, {way}, {layout.size} bytes. {layout.meaning}.", ""]
        lines += ["| Field | Words | Format | Limits | Meaning |", "|---|---|---|---|---|"]
        for f in layout.fields:
            limits = f"{' to '.join(f.limits)} {f.form.unit}".strip() if f.limits else ""
            words = f"{f.count} × i{8 * f.form.size}"
            lines.append(f"| `{f.name}` | {words} | {_kind(f)} | {limits} | {f.meaning} |")
        lines.append("")
    return "\n".join(lines)
