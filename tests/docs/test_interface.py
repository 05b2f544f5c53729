"""The manual has every command, flag and export, and none that the program lacks."""

import inspect
import re

import pytest
import typer

import electranav
from electranav.cli.commands import app
from tests.docs import manual
from tests.docs.manual import DOCS, EACH_PAGE

COMMANDS = typer.main.get_command(app).commands
COMMANDS_PAGE, API_PAGE = (manual.text_of(DOCS / name) for name in ("commands.md", "api.md"))
FUNCTIONS = [name for name in electranav.__all__ if inspect.isfunction(getattr(electranav, name))]


def _flags(name):
    spellings = (flag for parameter in COMMANDS[name].params for flag in parameter.opts)
    return {flag for flag in spellings if flag.startswith("--")}


def _section(title):
    return COMMANDS_PAGE.partition(f"\n## {title}\n")[2].partition("\n## ")[0]


def _flag_rows(section):
    """Each flag that heads a row of a table, with the row's last cell."""
    return re.findall(r"^\| `(--[\w-]+).* \| (.*) \|$", section, re.MULTILINE)


def test_each_command_has_a_section():
    assert set(re.findall(r"^## `(.*)`$", COMMANDS_PAGE, re.MULTILINE)) == set(COMMANDS)


@pytest.mark.parametrize("name", COMMANDS)
def test_the_flags_that_are_documented_are_the_commands(name):
    common = _flag_rows(_section("Common flags"))
    documented = {flag for flag, takers in common if takers == "All" or f"`{name}`" in takers}
    documented |= {flag for flag, _ in _flag_rows(_section(f"`{name}`"))}
    assert documented == _flags(name)


@EACH_PAGE
def test_each_command_that_is_shown_exists_and_has_its_flags(page):
    for words in manual.commands_shown(page):
        if words[0] == "electranav" and words[1] not in ("--help", "--version", "COMMAND"):
            assert words[1] in COMMANDS
            used = {word for word in words if word.startswith("--")}
            assert used <= {*_flags(words[1]), "--help"}, words


def test_each_export_is_documented():
    spans = manual.spans(DOCS / "api.md")
    assert set(electranav.__all__) - {span.partition("(")[0] for span in spans} == set()


def test_each_function_is_documented_with_all_its_parameters():
    rows = re.findall(r"^\| `(\w+)\((.*?)\)` \|(.*?)\|", API_PAGE, re.MULTILINE)
    documented = {name: set(re.findall(r"\w+", f"{first} {rest}")) for name, first, rest in rows}
    assert documented == {
        name: set(inspect.signature(getattr(electranav, name)).parameters) for name in FUNCTIONS
    }
