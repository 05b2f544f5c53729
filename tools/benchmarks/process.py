"""Measures a command as a whole process."""

import json
import subprocess
import sys
from typing import NamedTuple

# A child's peak memory starts at its parent's, so a small process stands between it and us.
_METER = """
import json, resource, subprocess, sys, time
began = time.perf_counter()
output = subprocess.run(sys.argv[1:], stdout=subprocess.PIPE, text=True, check=True).stdout
wall_s, used = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN)
json.dump([wall_s, used.ru_utime + used.ru_stime, used.ru_maxrss * 1.024e-3, output], sys.stdout)
"""


class Cost(NamedTuple):
    wall_s: float
    cpu_s: float
    peak_mb: float
    output: str


def cost_of(*arguments: str) -> Cost:
    """Of `electranav` with these arguments, start-up included."""
    command = [sys.executable, "-c", _METER, sys.executable, "-m", "electranav", *arguments]
    return Cost(*json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout))
