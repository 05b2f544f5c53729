"""What every study's output must satisfy."""

import json
from xml.etree import ElementTree

import pytest

from electranav.cli.summaries.study import describe_study


def ours(result, quantity):
    (row,) = (row for row in result.rows if row.quantity == quantity)
    return row.ours


def assert_whole_output(result, folder):
    summary = json.loads((folder / "summary.json").read_text(), parse_constant=pytest.fail)
    assert len({row["quantity"] for row in summary["rows"]}) == len(result.rows)
    assert all(row["note"] for row in summary["rows"])
    assert max(map(len, describe_study(result).split("\n"))) <= 100
    for name in result.charts:
        text = (folder / name).read_text()
        assert ElementTree.fromstring(text).tag.endswith("svg")
        assert all(curve.label in text for curve in result.curves[name])
