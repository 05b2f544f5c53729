"""What the sdist and the wheel would hold. `make packages` builds, installs and flies them."""

import os
import shutil
import subprocess
import sys
import tarfile

import pytest

from tests.conftest import ROOT

PACKAGES = ("electranav", "flight", "cext", "ground", "sim_env")
FOLDERS = (*PACKAGES, "tests", "docs", "examples", "tools", ".ci")
FILES = ("pyproject.toml", "setup.py", "MANIFEST.in", "README.md", "LICENSE", "Makefile")
FILES += ("constraints.txt", ".clang-format")


def names_under(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def lists(tmp_path_factory):
    """Of the sources, the sdist, and the wheel but for its two compiled files."""
    copy, made = tmp_path_factory.mktemp("sources"), tmp_path_factory.mktemp("made")
    litter = shutil.ignore_patterns("__pycache__", "*.so", "*.o", ".*", "*~", "*.orig")
    for name in FOLDERS:
        shutil.copytree(ROOT / name, copy / name, ignore=litter)
    for name in FILES:
        shutil.copy(ROOT / name, copy)
    sources = names_under(copy)
    steps = ["sdist", "--formats=tar", "-d", made, "build_py", "-d", made / "wheel"]
    plain = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    subprocess.run([sys.executable, "setup.py", "-q", *steps], cwd=copy, env=plain, check=True)
    with tarfile.open(next(made.glob("*.tar"))) as sdist:
        packed = {name.partition("/")[2] for name in sdist.getnames()}
    return sources, packed, names_under(made / "wheel")


def test_the_sdist_holds_every_source(lists):
    sources, sdist, _ = lists
    assert "cext/core/executive.c" in sources
    assert sources - sdist == set()


def test_the_wheel_holds_every_file_of_the_packages_and_nothing_else(lists):
    sources, _, wheel = lists
    assert wheel == {name for name in sources if name.partition("/")[0] in PACKAGES}
