"""The worked examples' listings still fit the code that they change."""

import re

import pytest

from tests.conftest import ROOT
from tests.docs import manual


def _hunks():
    """Each `@@`'s file, and the lines that it shows as being there already."""
    for info, text in manual.fences(manual.DOCS / "extending.md"):
        if info == "diff":
            for hunk in re.split(r"^@@ ", text, flags=re.MULTILINE)[1:]:
                name, *lines = hunk.splitlines()
                yield name, [line[1:] for line in lines if not line.startswith("+")]


HUNKS = list(_hunks())


def test_the_listings_are_found():
    assert {"flight", "cext", "sim_env"} <= {name.partition("/")[0] for name, _ in HUNKS}


@pytest.mark.parametrize(("name", "shown"), HUNKS, ids=[name for name, _ in HUNKS])
def test_the_lines_that_a_listing_shows_are_at_one_place_in_its_file(name, shown):
    lines = manual.text_of(ROOT / name).splitlines()
    places = [k for k in range(len(lines)) if lines[k : k + len(shown)] == shown]
    assert len(places) == 1, "\n".join(shown)
