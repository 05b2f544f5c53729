"""`report.html`: what a page is made of, and the page as HTML that needs no other file."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version
from typing import Literal

import jinja2

from ground.reports.drawing import Draw, svg_of
from ground.reports.text import printable

Tone = Literal["good", "wary", "bad"]


@dataclass(frozen=True)
class Verdict:
    tone: Tone
    title: str
    reasons: Sequence[str]


@dataclass(frozen=True)
class Headline:
    label: str
    value: str
    note: str


@dataclass(frozen=True)
class Plot:
    title: str
    size: tuple[float, float]
    draw: Draw

    def svg(self) -> str:
        return svg_of(self.title, self.size, self.draw)


@dataclass(frozen=True)
class Table:
    """A row's first cell names it. With `head`, the others are figures, and are set flush right."""

    title: str
    rows: Sequence[Sequence[str]]
    head: Sequence[str] = ()


@dataclass(frozen=True)
class Section:
    title: str
    text: str
    plots: Sequence[Plot] = ()
    tables: Sequence[Table] = ()


@dataclass(frozen=True)
class Page:
    kind: str
    name: str
    subtitle: str
    verdict: Verdict
    headlines: Sequence[Headline]
    sections: Sequence[Section]


def _printable(value: object) -> object:
    """Markup is a subclass of text, and must stay one."""
    return printable(value, "\N{REPLACEMENT CHARACTER}") if type(value) is str else value


def html_of(page: Page) -> str:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=_printable,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    return templates.get_template("page.html").render(page=page, version=version("electranav"))
