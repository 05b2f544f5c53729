"""A study's table."""

import textwrap

from electranav.cli.summaries.tables import table
from ground.analysis.studies.study import Study
from ground.reports.text import figure

_WIDTH = 100
_DIGITS = 4


def describe_study(study: Study) -> str:
    """Notes are numbered and follow the table, and rows with the same note share a number."""
    notes = list(dict.fromkeys(row.note for row in study.rows))
    numbers = {note: str(number) for number, note in enumerate(notes, 1)}
    cells = [("Quantity", "Unit", "Paper", "Ours", "Note")] + [
        (
            r.quantity,
            r.unit,
            *(figure(x, _DIGITS, zeros=False) for x in (r.paper, r.ours)),
            numbers[r.note],
        )
        for r in study.rows
    ]
    footnotes = [
        textwrap.fill(note, _WIDTH, initial_indent=f"{number:>2}. ", subsequent_indent=" " * 4)
        for number, note in enumerate(notes, 1)
    ]
    return "\n".join(
        [textwrap.fill(study.preface, _WIDTH), "", table(cells, (0, 1)), "", *footnotes]
    )
