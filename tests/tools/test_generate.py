from tests.conftest import ROOT
from tools.generate.__main__ import generated_files


def test_the_c_constants_and_the_packet_tables_are_those_of_the_reference():
    stale = [p.name for p, text in generated_files(ROOT).items() if p.read_text("utf-8") != text]
    assert not stale, "run `make generate`"
