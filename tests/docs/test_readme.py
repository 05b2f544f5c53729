"""Each figure in the README is one of the figures page, so that neither can change alone."""

import re

from tests.docs import manual
from tests.docs.manual import DOCS, README

NUMBER = re.compile(r"\d+(?:\.\d+)?")
FIGURES = manual.text_of(DOCS / "figures.md")


def _cells(line):
    return [cell.replace("†", "").strip() for cell in line.strip("|").split("|")]


def _rows(title):
    """Of every table in the section whose heading starts so, each by its table's columns."""
    section = FIGURES.partition(f"\n## {title}")[2].partition("\n## ")[0]
    for table in re.findall(r"(?:^\|.*\n?)+", section, re.MULTILINE):
        head, _, *body = map(_cells, table.splitlines())
        yield from (dict(zip(head, row, strict=True)) for row in body)


def _row(title, *first_cells):
    (row,) = (row for row in _rows(title) if (*row.values(),)[: len(first_cells)] == first_cells)
    return row


def _number(cell):
    """Of a median and a worst, the median."""
    return float(NUMBER.search(cell.replace(",", ""))[0])


def _claims():
    """The README's words, with the figures page's numbers rounded as the README rounds them."""
    real, quiet = (_row("Campaigns", name) for name in ("`disturbed`", "`mro`"))
    valid, runs = real["Valid"].split(" of ")
    yield (
        f"over {runs} approaches is {_number(real['Error']):.0f} m, and the 3σ "
        f"{_number(real['3σ']):.0f} m. {'All' if valid == runs else valid} are valid, and the "
        f"worst is {real['Worst, in σ']}σ off. An hour before entry the 3σ is "
        f"{_number(real['3σ at E-1 h']):.0f} m"
    )
    path, orbit = (_row("`real`", f"`flown/{name}`", "Known") for name in ("mars2020", "mro-2007"))
    yield (
        f"Mars 2020 really flew, the last state is {path['Error, m']} m from JPL's, "
        f"with a 3σ of {path['3σ, m']} m"
    )
    yield f"as the relay, it is {orbit['Error, m']} m and {orbit['3σ, m']} m"

    yield f"clock error, the 3σ is {_number(quiet['3σ']):.0f} m"
    ground, both = (
        _number(_row("`handover`", source, "Entry")["Median 3σ, m"])
        for source in ("`ground`", "`both`")
    )
    yield f"The DSN alone gives {ground / 1000:.1f} km, and the two together {both:.0f} m"

    yield f"locks in {_row('`lock`', '21')['Median time, s']} s at 21 dB-Hz"
    worst_db = max(_number(row["Over theory, dB"]) for row in _rows("`loop`"))
    yield f"jitter is within {worst_db:.2f} dB of theory"

    rom, ram, processor = (
        _number(_row("`budget`", name)["Measured"])
        for name in ("ROM, bytes", "RAM with the stack, bytes", "Processor, worst 10 s")
    )
    yield (
        f"SPARC V7 it all takes {rom / 1024:.1f} KiB of ROM, {ram / 1024:.1f} KiB of RAM and "
        f"{processor:.1f} % of the processor"
    )


def test_every_figure_in_the_readme_is_that_of_the_figures_page():
    section = manual.text_of(README).partition("\n## Figures\n")[2].partition("\n## ")[0]
    rest = " ".join(section.split())
    for claim in _claims():
        assert claim in rest
        rest = rest.replace(claim, "")
    assert NUMBER.findall(rest) == [], "a figure that nothing holds to the figures page"


def test_the_readmes_other_numbers_are_inputs_and_not_measurements():
    before, _, rest = manual.text_of(README).partition("\n## Figures\n")
    prose = re.sub(r"\]\(.*?\)", "", before + rest.partition("\n## ")[2])
    with_units = re.findall(
        r"-?\d[\d.,]* ?(?:[kcm]?m|s|ms|µs|%|[KM]i?B|dB[\w-]*|\w?Hz)(?!\w)", prose
    )
    assert set(with_units) == {"24 MHz", "300 m", "-2 dBic"}
