"""How long each study takes."""

from electranav.api.study import _STUDIES
from tools.benchmarks.accuracy import Table
from tools.benchmarks.process import cost_of


def studies() -> Table:
    yield ["Command", "Wall time, s", "Peak memory, MB"]
    for arguments in (*([name] for name in _STUDIES), ["baseline", "--full"]):
        cost, label = cost_of("study", *arguments), f"`electranav study {' '.join(arguments)}`"
        yield [label, f"{cost.wall_s:.0f}", f"{cost.peak_mb:.0f}"]
