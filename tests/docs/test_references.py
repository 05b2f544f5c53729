"""All that the manual points to is there."""

import re

from tests.conftest import ROOT
from tests.docs import manual
from tests.docs.manual import DOCS, EACH_PAGE, PAGES, README
from tools.benchmarks.__main__ import TABLES

SOURCE = re.compile(
    r"((?:flight|cext|sim_env|ground|electranav|tests|tools|benchmarks|safety|examples|docs|\.ci)"
    r"/[\w./-]*)(?:::(\w+))?"
)


@EACH_PAGE
def test_each_link_leads_to_a_file_and_a_heading(page):
    broken = []
    for link in manual.links(page):
        if not link.startswith("https://"):
            name, _, anchor = link.partition("#")
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in manual.anchors(target)):
                broken.append(link)
    assert broken == []


@EACH_PAGE
def test_each_path_and_test_that_is_named_exists(page):
    missing = []
    for found in filter(None, map(SOURCE.fullmatch, manual.spans(page))):
        path, test = ROOT / found[1], found[2]
        if not path.exists() or (test and f"\ndef {test}(" not in manual.text_of(path)):
            missing.append(found[0])
    assert missing == []


def test_each_source_file_that_is_named_without_its_folder_exists():
    folders = ("flight", "cext", "sim_env", "ground", "tools")
    present = {path.name for folder in folders for path in (ROOT / folder).rglob("*.*")}
    spans = (span for page in PAGES for span in manual.spans(page))
    named = {span for span in spans if re.fullmatch(r"\w+\.(py|c|h|S|ld)", span)}
    assert "square_root.py" in named
    assert named - present == set()


def test_the_pages_that_the_code_names_exist():
    named = {
        name
        for folder in ("electranav", "flight", "ground", "sim_env", "tools")
        for path in (ROOT / folder).rglob("*.py")
        for name in re.findall(r"docs/(\w[\w-]*\.md)", manual.text_of(path))
    }
    assert "api.md" in named
    assert named <= {page.name for page in PAGES}


def test_the_readme_lists_every_page():
    assert {f"docs/{page.name}" for page in DOCS.glob("*.md")} <= set(manual.links(README))


def test_the_make_targets_that_are_shown_are_those_of_the_makefile():
    targets = re.search(r"^\.PHONY:(.*)", manual.text_of(ROOT / "Makefile"), re.MULTILINE)[1]
    shown = (words for page in PAGES for words in manual.commands_shown(page))
    assert {words[1] for words in shown if words[0] == "make"} == set(targets.split())


def test_the_requirements_name_only_benchmarks_that_exist():
    rows = manual.text_of(DOCS / "verification.md").partition("|---|")[2]
    named = set(re.findall(r"[Tt]able `([\w-]+)`", rows))
    assert "budget" in named
    assert named <= set(TABLES)
