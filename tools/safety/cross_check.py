"""Puts the fuzzer's inputs to the Python reference, which must answer each packet as the C did."""

import functools
import pickle
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from flight.executive import Executive
from tools.safety.fuzzing import Fuzzer
from tools.safety.seeds import Stage
from tools.safety.toolchain import CheckError


@dataclass(frozen=True)
class Trace:
    """The packets as the target sent them, each with its reply."""

    source: Path
    stage: int
    exchanges: list[tuple[bytes, bytes]]


def traced(fuzzer: Fuzzer, inputs: Sequence[Path]) -> list[Trace]:
    traces: list[Trace] = []
    for line in fuzzer.run(inputs, FUZZ_TRACE="1").splitlines():
        packet, _, reply = line.partition(" ")
        if reply:
            traces[-1].exchanges.append((bytes.fromhex(packet), bytes.fromhex(reply)))
        else:
            traces.append(Trace(inputs[len(traces)], int(line), []))
    return traces


def compare(traces: Sequence[Trace], stages: Sequence[Stage]) -> None:
    @functools.cache
    def frozen(stage: int) -> bytes:
        executive = Executive()
        for packet in stages[stage].packets:
            executive.handle(packet)
        return pickle.dumps(executive)

    faults = []
    for trace in traces:
        executive = pickle.loads(frozen(trace.stage))
        for index, (packet, reply) in enumerate(trace.exchanges):
            try:
                fault = "" if executive.handle(packet) == reply else "answers otherwise"
            except Exception as error:  # on any bytes, the reference may raise nothing
                fault = f"raises {error!r}"
            if fault:
                faults.append(f"{trace.source}: at packet {index} the reference {fault}")
                break
    if faults:
        raise CheckError("\n".join(faults))
