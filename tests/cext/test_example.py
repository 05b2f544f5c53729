import subprocess

import numpy as np
import pytest

import electranav
from tests.conftest import EXAMPLES, ROOT


def test_the_c_example_navigates_without_python(tmp_path):
    core, program = ROOT / "cext" / "core", tmp_path / "navigate"
    flags = ["-std=c11", "-O1", "-Wall", "-Wextra", "-Wconversion", "-Werror", f"-I{core}"]
    subprocess.run(
        ["cc", *flags, EXAMPLES / "navigate.c", *core.rglob("*.c"), "-o", program], check=True
    )
    last = electranav.run(until="E-9h", out=tmp_path).estimates()[-1]
    done = subprocess.run(
        [program], input=(tmp_path / "commands.bin").read_bytes(), capture_output=True, check=True
    )
    assert done.stdout == (tmp_path / "telemetry.bin").read_bytes()
    first, *_, final = (line.split() for line in done.stderr.decode().splitlines())
    assert (first[-1], final[-1]) == ("doubt", "valid")
    assert np.array(final[:3], float) == pytest.approx(last.state[:3], abs=1e-3)
