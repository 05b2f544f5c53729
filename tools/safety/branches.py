"""Branch coverage of the core. Every condition has two branches, one for each of its outcomes."""

import json
from dataclasses import dataclass
from pathlib import Path

from ground.harness.targets.tools import output_of
from tools.safety.instrumented import CORE_MODULE
from tools.safety.toolchain import CORE, CheckError

LEAST_SHARE = 0.95


@dataclass(frozen=True, order=True)
class Branch:
    source: str
    line: int
    column: int
    outcome: bool
    taken: bool


def measured(folder: Path) -> list[Branch]:
    """From the counts that `instrumented.run_python` has left there."""
    profile = folder / "merged.profdata"
    output_of(["llvm-profdata", "merge", *folder.glob("*.profraw"), "-o", profile])
    export: list[str | Path] = ["llvm-cov", "export", f"-instr-profile={profile}"]
    files = json.loads(output_of([*export, folder / f"{CORE_MODULE}.so", CORE]))["data"][0]["files"]
    return sorted(
        Branch(
            Path(file["filename"]).relative_to(CORE).as_posix(), line, column, outcome, count > 0
        )
        for file in files
        for line, column, _, _, true, false, *_ in file["branches"]
        for outcome, count in ((True, true), (False, false))
    )


def judge(branches: list[Branch], listing: Path) -> str:
    """Lists the branches that no test took, and returns a summary if there are few enough."""
    missed = [branch for branch in branches if not branch.taken]
    lines = (f"{CORE / b.source}:{b.line}:{b.column}: never {b.outcome}\n" for b in missed)
    listing.write_text("".join(lines), encoding="utf-8")
    taken = len(branches) - len(missed)
    share = taken / len(branches)
    summary = f"{taken} of {len(branches)} branches taken, {share:.1%}; the rest are in {listing}"
    if share < LEAST_SHARE:
        raise CheckError(f"coverage is under {LEAST_SHARE:.0%}: {summary}")
    return summary
