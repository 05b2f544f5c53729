import pytest

from ground.flight_report.files import RESULT_FILES
from ground.reports import files
from sim_env.errors import InputError


def test_a_file_in_place_of_the_folder_is_refused(save):
    with pytest.raises(InputError, match="out: this is a file"):
        files.prepare(save("out", ""), [])


def test_a_folder_in_place_of_a_file_is_refused(tmp_path):
    (tmp_path / "entry.opm").mkdir()
    with pytest.raises(InputError, match=r"entry\.opm: this is a folder"):
        files.prepare(tmp_path, RESULT_FILES)
