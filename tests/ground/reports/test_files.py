import pytest

from ground.reports import folder
from ground.reports.flight.files import RESULT_FILES
from sim_env.base.errors import InputError


def test_a_file_in_place_of_the_folder_is_refused(save):
    with pytest.raises(InputError, match="out: this is a file"):
        folder.prepare(save("out", ""), [], command="run")


def test_a_folder_in_place_of_a_file_is_refused(tmp_path):
    (tmp_path / "entry.opm").mkdir()
    with pytest.raises(InputError, match=r"entry\.opm: this is a folder"):
        folder.prepare(tmp_path, RESULT_FILES, command="run")
