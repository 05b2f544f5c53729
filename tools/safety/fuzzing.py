"""Builds and runs the fuzzer of the command interface."""

import os
import re
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ground.harness.targets.tools import output_of
from tools.safety.seeds import Stage, as_input
from tools.safety.toolchain import COMPILER, CORE, ROOT, SANITIZERS, CheckError, emptied

# Room for a whole snapshot, and some packets after it.
LONGEST_INPUT_BYTES = 12_000
# An input that takes longer counts as a hang.
_PATIENCE_S = 60
# libFuzzer's other probes, of comparisons and stack depth, are slow and depend on addresses.
_PROBES = "-fsanitize-coverage=inline-8bit-counters,pc-table"
_REPORT_LINES = 40


@dataclass(frozen=True)
class Fuzzer:
    """Its folder holds the program, `stages`, `corpus`, the `log` and any input that failed."""

    folder: Path

    @property
    def corpus(self) -> Path:
        return self.folder / "corpus"

    def run(self, arguments: Sequence[str | Path], **settings: str) -> str:
        """Returns what the target printed."""
        options = [f"-artifact_prefix={self.folder}/", f"-timeout={_PATIENCE_S}", "-detect_leaks=0"]
        settings |= {"FUZZ_STAGES": str(self.folder / "stages")}
        settings |= {"UBSAN_OPTIONS": "print_stacktrace=1", "ASAN_OPTIONS": "detect_leaks=0"}
        with (self.folder / "log").open("w") as log:
            done = subprocess.run(
                [self.folder / "command_interface", *options, *arguments],
                env=os.environ | settings,
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
                check=False,
            )
        if done.returncode:
            lines = [line for line in self._log().splitlines() if not re.match(r"#\d+\t", line)]
            raise CheckError("the fuzzer has found a fault:\n" + "\n".join(lines[-_REPORT_LINES:]))
        return done.stdout

    def _log(self) -> str:
        return (self.folder / "log").read_text(errors="replace")

    def explore(self, seed: int, limit: str) -> str:
        """`limit` is libFuzzer's -runs or -max_total_time. Returns its closing figures."""
        # The mutator does not cross inputs over, and the corpus changes only from within.
        options = [f"-max_len={LONGEST_INPUT_BYTES}", "-cross_over=0", "-reload=0"]
        self.run([f"-seed={seed}", limit, *options, self.corpus])
        return str(re.findall(r"#\d+\s+DONE.*", self._log())[-1])


def build(folder: Path, stages: Sequence[Stage]) -> Fuzzer:
    fuzzer, whole = Fuzzer(emptied(folder)), folder / "core.c"
    # As one translation unit the core is inlined. Only it has probes, so only it guides the search.
    sources = (path for path in sorted(CORE.rglob("*.c")) if path.parent.name != "fpga")
    whole.write_text("".join(f'#include "{path}"\n' for path in sources), encoding="utf-8")
    compiler = [*COMPILER, *SANITIZERS, "-O2"]
    output_of([*compiler, _PROBES, "-c", whole, "-o", folder / "core.o"])
    target = sorted((ROOT / "tools" / "safety" / "fuzz").glob("*.c"))
    output_of([*compiler, "-c", *target], folder)
    output_of(
        [*compiler, "-fsanitize=fuzzer", *folder.glob("*.o"), "-o", folder / "command_interface"]
    )
    (folder / "stages").mkdir()
    fuzzer.corpus.mkdir()
    for index, stage in enumerate(stages):
        (folder / "stages" / str(index)).write_bytes(b"".join(stage.packets))
        for k, seed in enumerate(stage.seeds):
            (fuzzer.corpus / f"seed-{index}-{k}").write_bytes(as_input(index, seed))
    return fuzzer
