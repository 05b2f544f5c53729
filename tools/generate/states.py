"""The layouts of the filter's states as a C table, and the sizes of the C's arrays."""

import textwrap

from flight.protection.snapshot import snapshot_words
from flight.state import RELAY_CAPACITY, STATE_LAYOUTS, StateLayout

_SIZES = [name for name, value in vars(STATE_LAYOUTS[0]).items() if isinstance(value, int)]


def _capacities(layout: StateLayout) -> list[str]:
    sizes = {
        "STATES": layout.states,
        "ORBIT_STATES": layout.orbit_states,
        "FACTOR_ROWS": layout.rows,
        "FACTOR_WORDS": layout.row_starts[-1],
        "SNAPSHOT_WORDS": snapshot_words(layout.relays),
    }
    # cffi reads every plain number, whatever the condition, so only the default's may be one.
    form = "{}" if layout.relays == RELAY_CAPACITY else "({})"
    return [f"#define EN_{name}_MAX {form.format(size)}" for name, size in sizes.items()]


def header() -> str:
    lines = [
        "#include <stdint.h>",
        "",
        "/* The most relays that a build has room for. All of a program must agree on it. */",
        "#ifndef EN_RELAYS_MAX",
        f"#define EN_RELAYS_MAX {RELAY_CAPACITY}",
        "#endif",
        "",
    ]
    for layout in STATE_LAYOUTS:
        condition = "#if" if layout.relays == 1 else "#elif"
        lines += [f"{condition} EN_RELAYS_MAX == {layout.relays}", *_capacities(layout)]
    return "\n".join(
        [
            *lines,
            "#else",
            f'#error "EN_RELAYS_MAX must be from 1 to {RELAY_CAPACITY}"',
            "#endif",
            "",
            f"/* {StateLayout.__doc__} */",
            "typedef struct {",
            *(f"    uint8_t {name};" for name in _SIZES),
            "    uint8_t bits[EN_STATES_MAX]; /* of fraction, in each state's reference value */",
            "    uint16_t row_starts[EN_FACTOR_ROWS_MAX + 1];",
            "} en_state_layout;",
            "",
            "const en_state_layout *en_state_layout_for(int relays);",
        ]
    )


def _row(values: list[int]) -> str:
    text = "{" + ", ".join(map(str, values)) + "},"
    return textwrap.fill(text, 100, initial_indent=" " * 8, subsequent_indent=" " * 9)


def table() -> str:
    lines = ['#include "state.h"', "", "static const en_state_layout STATE_LAYOUTS[] = {"]
    for layout in STATE_LAYOUTS:
        sizes = ", ".join(str(getattr(layout, name)) for name in _SIZES)
        lines += [f"#if EN_RELAYS_MAX >= {layout.relays}", "    {", f"        {sizes},"]
        lines += [_row(layout.bits), _row(layout.row_starts), "    },", "#endif"]
    lookup = "const en_state_layout *en_state_layout_for(int relays)"
    return "\n".join([*lines, "};", "", lookup, "{", "    return &STATE_LAYOUTS[relays - 1];", "}"])
