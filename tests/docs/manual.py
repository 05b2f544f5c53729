"""The README and the pages of docs/, as a Markdown parser reads them."""

import functools
import re
import shlex

import pytest
from markdown_it import MarkdownIt

from tests.conftest import ROOT

README, DOCS = ROOT / "README.md", ROOT / "docs"
PAGES = [README, *sorted(DOCS.glob("*.md"))]
EACH_PAGE = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def text_of(page):
    return page.read_text(encoding="utf-8")


@functools.cache
def _blocks(page):
    return MarkdownIt("commonmark").enable("table").parse(text_of(page))


def _inline(page):
    return [token for block in _blocks(page) for token in block.children or ()]


def fences(page):
    """Each block of code, as the words after its backticks and its text."""
    return [(block.info, block.content) for block in _blocks(page) if block.type == "fence"]


def spans(page):
    """What stands between single backticks."""
    return [token.content for token in _inline(page) if token.type == "code_inline"]


def links(page):
    targets = (token.attrGet("href") or token.attrGet("src") for token in _inline(page))
    return [target for target in targets if target]


def anchors(page):
    """Of the headings, by GitHub's rule. A repeated heading has a suffix, and is not linked to."""
    blocks = _blocks(page)
    titles = (blocks[k + 1] for k, block in enumerate(blocks) if block.type == "heading_open")
    plain = ("".join(token.content for token in title.children) for title in titles)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in plain}


def shell_lines(script):
    """Each command's words, and the comment after them."""
    for line in script.replace("\\\n", " ").splitlines():
        command, _, comment = line.partition(" # ")
        if words := shlex.split(command):
            yield words, comment


def commands_shown(page):
    """The words of every line of shell, in a block or in a sentence."""
    scripts = [text for info, text in fences(page) if info.partition(" ")[0] == "sh"]
    scripts += [span for span in spans(page) if span.startswith(("electranav ", "make "))]
    return [words for script in scripts for words, _ in shell_lines(script)]
