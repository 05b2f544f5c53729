"""A local worker's process. In lines of JSON it takes a plan, then seeds, and gives outcomes."""

import json
import os
import queue
import signal
import sys
import threading
from dataclasses import asdict

from ground.analysis.campaigns.flying import fly
from ground.analysis.campaigns.plan import Plan


def _listen(lines: queue.SimpleQueue[bytes]) -> None:
    """The input ends when the campaign does, even if that was killed outright."""
    with open(sys.stdin.fileno(), "rb", closefd=False) as requests:
        for line in requests:
            lines.put(line)
    signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGTERM)


def main() -> None:
    # Leaving by an exception lets a run end its emulator and remove its files.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # stray prints must not garble an answer
    lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=[lines], daemon=True).start()
    plan = Plan(**json.loads(lines.get()))
    while True:
        print(json.dumps(asdict(fly(plan, int(lines.get())))), file=answers, flush=True)


if __name__ == "__main__":
    main()
