"""The tutorial, followed from top to bottom as a reader would.

A `text` block is what the command before it prints, less the lines that `...` stands for. A `toml`
block is saved under the name in its first line. Blocks marked `setup` or `slow` are not run.
"""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from electranav.cli.main import main
from tests.conftest import EXAMPLES, ROOT
from tests.docs import manual
from tests.docs.manual import DOCS, README

NUMBER = re.compile(r"\d[\d,]*(?:\.\d+)?")


@pytest.fixture
def clone(tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(EXAMPLES)
    monkeypatch.chdir(tmp_path)
    for name in ("FORCE_COLOR", "TTY_COMPATIBLE", "TTY_INTERACTIVE"):
        monkeypatch.delenv(name, raising=False)


def _shape(line):
    return NUMBER.sub("#", line).split()


def _numbers(line):
    return [float(number.replace(",", "")) for number in NUMBER.findall(line)]


def _check_output(shown, printed):
    """The words must be the same and in order. A number may be 5 % off, as on another processor."""
    rest = iter(printed.splitlines())
    for line in shown.splitlines():
        if line != "...":
            found = next((each for each in rest if _shape(each) == _shape(line)), None)
            assert found is not None, f"{line!r} is not in\n{printed}"
            assert _numbers(found) == pytest.approx(_numbers(line), rel=0.05), found


def _run(words, comment, monkeypatch, capsys):
    assert words[0] == "electranav"
    monkeypatch.setattr(sys, "argv", words)
    with pytest.raises(SystemExit) as ended:
        main()
    printed, stated = "".join(capsys.readouterr()), re.search(r"exit code (\d+)", comment)
    assert ended.value.code == (int(stated[1]) if stated else 0), printed
    return printed


@pytest.mark.usefixtures("clone")
@pytest.mark.parametrize("name", ["tutorial.md", "api.md"])
def test_the_page_runs_and_prints_what_it_shows(name, monkeypatch, capsys):
    printed = None
    for kind, text in manual.fences(DOCS / name):
        if kind == "sh":
            for words, comment in manual.shell_lines(text):
                printed = _run(words, comment, monkeypatch, capsys)
        elif kind == "python":
            exec(compile(text, name, "exec"), {})
            printed = capsys.readouterr().out
        elif kind == "toml":
            Path(text.splitlines()[0].removeprefix("# ")).write_text(text, encoding="utf-8")
        elif kind == "text":
            _check_output(text, printed)
        else:
            assert kind in ("sh setup", "sh slow")
    assert printed
    assert {path.name for path in Path().iterdir()} == {"examples", "out"}


def test_the_readmes_first_command_is_the_tutorials_first_flight():
    first, _ = next(manual.shell_lines(manual.fences(README)[0][1]))
    plan = subprocess.run([*first, "--dry-run", "ARGS="], cwd=ROOT, capture_output=True, check=True)
    flown = b"ELECTRANAV_SCENARIO=disturbed .venv/bin/electranav run"
    assert flown in [line.strip() for line in plan.stdout.splitlines()]
    assert "```sh\nelectranav run disturbed " in manual.text_of(DOCS / "tutorial.md")


@pytest.mark.parametrize(
    ("words", "relay"), [([], "MRO"), (["--seed", "1"], "MRO"), (["--seed", "1", "tgo"], "TGO")]
)
def test_make_runs_scenario_gives_way_to_one_that_is_named(words, relay, monkeypatch, capsys):
    monkeypatch.setenv("ELECTRANAV_SCENARIO", "disturbed")
    short = ["--set", "approach.duration_s=1000", "--set", "gravity.degree=4", "--json"]
    monkeypatch.setattr(sys, "argv", ["electranav", "run", *words, *short])
    with pytest.raises(SystemExit):
        main()
    assert json.loads(capsys.readouterr().out)["findings"]["relays"][0]["name"] == relay
