"""What keeps the program quick to start. `make figures ARGS=start` has the times."""

import subprocess
import sys

import pytest

import electranav


def imported_by(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "electranav", *arguments]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    return {line.rpartition("|")[2].strip() for line in lines}


def test_help_loads_no_heavy_library():
    assert imported_by("--help") & {"typer", "numpy", "pydantic", "rich"} == {"typer"}


def test_a_flight_loads_neither_scipy_nor_matplotlib():
    loaded = imported_by("run", "--set", "approach.duration_s=7200")
    assert loaded & {"numpy", "scipy", "matplotlib"} == {"numpy"}


def test_the_package_lists_its_exports_and_has_no_others():
    assert {"run", "InputError"} <= set(dir(electranav)) == set(electranav.__all__)
    with pytest.raises(AttributeError, match="no attribute 'fly'"):
        _ = electranav.fly
