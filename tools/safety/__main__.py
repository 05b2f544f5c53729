"""The checks behind `make lint`, `make coverage`, `make sanitize` and `make fuzz`."""

import argparse
import os
import sys
from pathlib import Path

from ground.harness.targets.tools import TargetError
from tools.safety import branches, cross_check, fuzzing, instrumented, seeds, toolchain
from tools.safety.toolchain import BUILD, CheckError

# Those that hold the C against the reference. The rest of them spend their time in Python, or
# in a build of their own.
_COMPARISONS = [
    "tests/equivalence",
    "tests/cext/test_buffers.py",
    "-k",
    "not (portable or from_a_cold_start or every_error_on or unclean_memory or floating_point"
    " or twin or baseband)",
]
# The emulators and the compiler's own checks load neither extension.
_SUITE = [
    "--ignore=tests/targets",
    "--ignore=tests/tools",
    "--ignore=tests/cext/test_freestanding.py",
]


def _test(name: str, selection: list[str]) -> None:
    folder = BUILD / name
    instrumented.build(folder)
    instrumented.run_python(folder, ["-m", "pytest", *selection])
    print(branches.judge(branches.measured(folder), folder / "missed.txt"))


def _fuzz(seconds: int, seed: int, inputs: list[Path]) -> None:
    stages = seeds.stages()
    # Inputs that are to be run again may lie in the last search's folder.
    fuzzer = fuzzing.build(BUILD / ("replay" if inputs else "fuzz"), stages)
    if not inputs:
        print(f"Fuzzing for {seconds} s; the log is {fuzzer.folder / 'log'}", flush=True)
        print(fuzzer.explore(seed, f"-max_total_time={seconds}"), flush=True)
        inputs = sorted(fuzzer.corpus.iterdir())
    cross_check.compare(cross_check.traced(fuzzer, inputs), stages)
    print(f"No fault, and the reference answers all {len(inputs)} inputs alike")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("python -m tools.safety", description=__doc__)
    parser.add_argument(
        "--optional", action="store_true", help="outside CI, skip a check whose tools cannot be had"
    )
    checks = parser.add_subparsers(dest="check", required=True)
    checks.add_parser("cppcheck", help="analyse all of the C")
    checks.add_parser("coverage", help="sanitizers and the coverage gate; the rest goes to pytest")
    checks.add_parser("sanitize", help="the same over the whole suite; the rest goes to pytest")
    fuzz = checks.add_parser("fuzz", help="fuzz the command interface")
    fuzz.add_argument("--seconds", type=int, default=600)
    fuzz.add_argument("--seed", type=int, default=1)
    fuzz.add_argument("inputs", nargs="*", type=Path, help="run only these again")
    return parser


def main() -> None:
    parser = _parser()
    options, rest = parser.parse_known_args()
    if rest and options.check in ("cppcheck", "fuzz"):
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    if absent := toolchain.provide(
        ("cppcheck",) if options.check == "cppcheck" else toolchain.CLANG
    ):
        cause = f"{options.check} cannot run without {', '.join(absent)}"
        if not options.optional or os.environ.get("CI") == "true":
            raise CheckError(cause)
        print(f"Skipped: {cause}")
    elif options.check == "cppcheck":
        toolchain.check_statically()
    elif options.check == "fuzz":
        _fuzz(options.seconds, options.seed, options.inputs)
    else:
        _test(options.check, (_COMPARISONS if options.check == "coverage" else _SUITE) + rest)


if __name__ == "__main__":
    try:
        main()
    except (CheckError, TargetError) as error:
        sys.exit(f"safety: {error}")
