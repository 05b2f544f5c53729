import errno
from pathlib import Path

import pytest

from ground.reports import files
from sim_env.errors import InputError


def test_a_full_disk_leaves_the_earlier_files_and_no_others(tmp_path, monkeypatch):
    files.write(tmp_path, {"a": "old", "b": b"old"})
    write_bytes = Path.write_bytes

    def fill(path, content):
        write_bytes(path, content[:3])
        if len(content) > 3:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill)
    with pytest.raises(InputError, match="b: cannot write the file: No space left"):
        files.write(tmp_path, {"a": "new", "b": b"too long"})
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old", "b": "old"}


def test_a_file_in_place_of_the_folder_is_refused(save):
    with pytest.raises(InputError, match="out: this is a file"):
        files.prepare(save("out", ""), [])


def test_a_folder_in_place_of_a_file_is_refused(tmp_path):
    (tmp_path / "entry.opm").mkdir()
    with pytest.raises(InputError, match=r"entry\.opm: this is a folder"):
        files.prepare(tmp_path, files.RESULT_FILES)
