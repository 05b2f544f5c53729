"""How long each study takes."""

import os
import subprocess
import sys

from benchmarks.accuracy import Table
from ground.commands.study import _STUDIES


def studies() -> Table:
    """Each is a whole process, start-up included."""
    yield ["Command", "CPU time, s", "Peak memory, MB"]
    for arguments in (*([name] for name in _STUDIES), ["baseline", "--full"]):
        command = [sys.executable, "-m", "electranav", "study", *arguments]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise subprocess.CalledProcessError(os.waitstatus_to_exitcode(status), command)
        label, cpu_s = f"`electranav study {' '.join(arguments)}`", usage.ru_utime + usage.ru_stime
        yield [label, f"{cpu_s:.0f}", f"{usage.ru_maxrss * 1.024e-3:.0f}"]
