"""A study's table."""

import textwrap

from ground.analysis.studies.study import Study
from ground.reports.text import columns

_WIDTH = 100
# Figures between these sizes read better whole than with an exponent.
_WHOLE = 1e3, 1e7


def _figure(value: float | None) -> str:
    if value is None:
        return "-"
    return f"{value:,.0f}" if _WHOLE[0] <= abs(value) < _WHOLE[1] else f"{value:.4g}"


def describe_study(study: Study) -> str:
    """Notes are numbered and follow the table, and rows with the same note share a number."""
    notes = list(dict.fromkeys(row.note for row in study.rows))
    cells = [("Quantity", "Unit", "Paper", "Ours", "Note")] + [
        (r.quantity, r.unit, _figure(r.paper), _figure(r.ours), str(notes.index(r.note) + 1))
        for r in study.rows
    ]
    footnotes = [
        textwrap.fill(note, _WIDTH, initial_indent=f"{number:>2}. ", subsequent_indent=" " * 4)
        for number, note in enumerate(notes, 1)
    ]
    return "\n".join(
        [textwrap.fill(study.preface, _WIDTH), "", *columns(cells, left=2), "", *footnotes]
    )
