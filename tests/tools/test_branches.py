import pytest

from tools.safety.branches import Branch, judge
from tools.safety.toolchain import CheckError


def _branches(missed):
    return [Branch("executive.c", line, 9, True, line >= missed) for line in range(1000)]


def test_the_gate_stands_at_95_percent_and_lists_what_was_missed(tmp_path):
    listing = tmp_path / "missed.txt"
    assert judge(_branches(50), listing).startswith("950 of 1000")
    with pytest.raises(CheckError, match="949 of 1000"):
        judge(_branches(51), listing)
    assert listing.read_text().splitlines()[-1].endswith("executive.c:50:9: never True")
