"""Runs tests on builds of both extensions that have sanitizers and count their branches."""

import contextlib
import io
import os
import runpy
import subprocess
import sys
import sysconfig
from collections.abc import Sequence
from pathlib import Path

from ground.harness.targets.tools import output_of
from tools.safety.toolchain import (
    COMPILER,
    ROOT,
    SANITIZERS,
    WORLD,
    CheckError,
    address_runtime,
    emptied,
)

CORE_MODULE, WORLD_MODULE = "cext._core", "sim_env.native._world"
# These count the source's conditions, so neither the optimiser nor a sanitizer adds or hides one.
_COUNTERS = ["-fprofile-instr-generate", "-fcoverage-mapping"]


def _build(module: str, folder: Path, extra: Sequence[str | Path]) -> None:
    recipe, glue = ROOT.joinpath(*module.split(".")).with_name("build.py"), folder / f"{module}.c"
    with contextlib.chdir(ROOT), contextlib.redirect_stdout(io.StringIO()):
        runpy.run_path(str(recipe))["builder"].emit_c_code(str(glue))
    shared = ["-shared", "-fPIC", "-fno-semantic-interposition", "-shared-libsan"]
    flags = [*SANITIZERS, *_COUNTERS, *shared, "-O1", f"-I{sysconfig.get_path('include')}"]
    output_of([*COMPILER, *flags, glue, *extra, "-o", glue.with_suffix(".so")])


def build(folder: Path) -> None:
    """The ordinary extensions are left as they are."""
    _build(CORE_MODULE, emptied(folder), [])
    _build(WORLD_MODULE, folder, ["-ffp-contract=off", f"-I{WORLD}", *WORLD.glob("*.c"), "-lm"])


def run_python(folder: Path, arguments: Sequence[str]) -> None:
    """Reports go to files, so that one from a child process fails the run whatever a test says."""
    paths = [str(ROOT / "tools" / "safety" / "hook"), str(ROOT)]
    report = f"log_path='{folder / 'report'}'"
    settings = {
        "PYTHONPATH": os.pathsep.join(paths),
        "ELECTRANAV_INSTRUMENTED": str(folder),
        "LD_PRELOAD": str(address_runtime()),
        # Our C allocates nothing, and Python does not free all at its exit.
        "ASAN_OPTIONS": f"detect_leaks=0:malloc_context_size=0:{report}",
        "UBSAN_OPTIONS": f"print_stacktrace=1:{report}",
        "LLVM_PROFILE_FILE": str(folder / "%m.profraw"),
    }
    done = subprocess.run(
        [sys.executable, *arguments], cwd=ROOT, env=os.environ | settings, check=False
    )
    if reports := [path.read_text(errors="replace") for path in sorted(folder.glob("report.*"))]:
        raise CheckError("a sanitizer has found a fault:\n" + "\n".join(reports))
    if done.returncode:
        raise CheckError("the tests have failed on the instrumented builds")
    if not any(folder.glob("*.profraw")):
        raise CheckError("no test has loaded an instrumented build")
