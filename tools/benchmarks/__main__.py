"""`make figures` prints the tables of docs/figures.md. Name some to get only those."""

import sys

from tools.benchmarks import (
    accuracy,
    cost,
    datapath,
    estimator,
    files,
    messages,
    network,
    orbits,
    receiver,
    recordings,
    replay_profile,
    studies,
    targets,
)

TABLES = {
    "scenarios": accuracy.scenarios,
    "seeds": accuracy.seeds,
    "geometry": accuracy.geometry,
    "handover": accuracy.handover,
    "replays": accuracy.replays,
    "real": accuracy.real,
    "relays": network.relays,
    "bad-relay": network.faults,
    "errors": network.errors,
    "loop": receiver.loop,
    "lock": receiver.lock,
    "levels": receiver.levels,
    "datapath": datapath.datapath,
    "recordings": recordings.recordings,
    "formats": recordings.formats,
    "budget": targets.budget,
    "targets": targets.targets,
    "estimator": estimator.estimator,
    "od": orbits.od,
    "messages": messages.messages,
    "files": files.files,
    "profile": replay_profile.replay_profile,
    "start": cost.start,
    "commands": cost.commands,
    "operations": cost.operations,
    "studies": studies.studies,
}


def main(names: list[str]) -> None:
    if unknown := [name for name in names if name not in TABLES]:
        sys.exit(f"no table {unknown[0]!r}; there are {', '.join(TABLES)}")
    for name in names or TABLES:
        print(f"\n{name}\n")
        for index, row in enumerate(TABLES[name]()):
            print(f"| {' | '.join(row)} |", flush=True)
            if index == 0:
                print("|---" * len(row) + "|")


if __name__ == "__main__":
    main(sys.argv[1:])
