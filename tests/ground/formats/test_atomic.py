import errno
import os
import re
import signal
import subprocess
import sys

import pytest

from ground.formats.atomic import write_files
from sim_env.base.errors import InputError
from tests.conftest import ROOT


def held(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def test_text_bytes_and_lines_are_written(tmp_path):
    long = "n" * 255
    write_files({tmp_path / "a": "σ\udcff", tmp_path / "b": b"2", tmp_path / long: iter("34")})
    assert held(tmp_path) == {"a": "σ\\udcff", "b": "2", long: "3\n4\n"}


@pytest.mark.parametrize(
    ("fault", "raised"),
    [
        (OSError(errno.ENOSPC, "No space left"), InputError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_full_disk_or_ctrl_c_leaves_the_earlier_files_and_no_others(tmp_path, fault, raised):
    def lines():
        yield "new"
        raise fault

    write_files({tmp_path / "a": "old", tmp_path / "b": b"old"})
    message = "b: cannot write the file: No space left" if raised is InputError else None
    with pytest.raises(raised, match=message):
        write_files({tmp_path / "a": "new", tmp_path / "b": lines()})
    assert held(tmp_path) == {"a": "old", "b": "old"}


def test_a_writer_that_is_killed_leaves_the_earlier_file(tmp_path):
    (tmp_path / "a").write_text("old")
    script = """if True:
        import os, pathlib, signal, sys
        from ground.formats.atomic import write_files
        lines = (str(k < 99_999 or os.kill(os.getpid(), signal.SIGKILL)) for k in range(100_000))
        write_files({pathlib.Path(sys.argv[1]): lines})
    """
    done = subprocess.run([sys.executable, "-c", script, tmp_path / "a"], cwd=ROOT)
    assert (done.returncode, (tmp_path / "a").read_text()) == (-signal.SIGKILL, "old")


def test_a_new_file_follows_the_umask_and_a_replaced_one_keeps_its_mode(tmp_path):
    (tmp_path / "old").touch(0o600)
    umask = os.umask(0o022)
    try:
        write_files({tmp_path / "old": "", tmp_path / "new": ""})
    finally:
        os.umask(umask)
    assert [(tmp_path / name).stat().st_mode & 0o777 for name in ("old", "new")] == [0o600, 0o644]


def test_nothing_else_writes_a_users_file():
    writing = re.compile(r"""\.(write_text|write_bytes|tofile)\(|open\(.*["'][wax]\+?b?["']""")
    parts = "electranav", "ground", "sim_env"
    sources = [path for part in parts for path in (ROOT / part).rglob("*.py")]
    found = {str(p.relative_to(ROOT)) for p in sources if writing.search(p.read_text("utf-8"))}
    scratch = {"ground/analysis/campaigns/flying.py", "ground/harness/targets/image.py"}
    pipes = {"ground/analysis/campaigns/worker.py"}
    assert found - scratch - pipes == {
        "ground/formats/atomic.py",
        "ground/analysis/campaigns/journal.py",
    }
