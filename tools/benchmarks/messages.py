"""The time and memory of reading a TDM, from the file to phases. It yields a heading, then rows."""

import datetime as dt
import math
import tempfile
import time
import tracemalloc
from pathlib import Path

from ground.formats.ccsds.tdm import read_tdm
from tools.benchmarks.accuracy import Table

_TEN_HOURS = 3600  # counts of 10 s, with no gap
_REPEATS = 5


def _message(counts: int, system: str, xml: bool) -> str:
    metadata = {
        "TIME_SYSTEM": system,
        "PARTICIPANT_1": "APPROACH",
        "PARTICIPANT_2": "ORBITER",
        "PATH": "1,2,1",
        "TURNAROUND_NUMERATOR": "160",
        "TURNAROUND_DENOMINATOR": "147",
        "INTEGRATION_INTERVAL": "10.0",
        "INTEGRATION_REF": "END",
        "FREQ_OFFSET": "437100000.0",
    }
    start = dt.datetime(2010, 10, 6, 2)
    records = [("TRANSMIT_FREQ_1", start.isoformat(), "401585625.0")]
    for k in range(1, counts + 1):
        stamp = f"{(start + dt.timedelta(seconds=10 * k)).isoformat()}.000"
        records.append(("RECEIVE_FREQ_1", stamp, f"{16e3 * math.cos(k / 107):.7f}"))
        records.append(("PC_N0", stamp, f"{21 + k / counts * 20:.1f}"))
    if xml:
        head = "".join(f"<{key}>{value}</{key}>\n" for key, value in metadata.items())
        data = "".join(
            f"<observation>\n  <EPOCH>{stamp}</EPOCH>\n  <{key}>{value}</{key}>\n</observation>\n"
            for key, stamp, value in records
        )
        segment = f"<segment><metadata>{head}</metadata><data>{data}</data></segment>"
        return f'<tdm id="CCSDS_TDM_VERS" version="2.0"><body>{segment}</body></tdm>'
    head = "".join(f"{key} = {value}\n" for key, value in metadata.items())
    data = "".join(f"{key} = {stamp} {value}\n" for key, stamp, value in records)
    return f"CCSDS_TDM_VERS = 2.0\nMETA_START\n{head}META_STOP\nDATA_START\n{data}DATA_STOP\n"


def _cpu_s(path: Path) -> float:
    began = time.process_time()
    read_tdm(path)
    return time.process_time() - began


def _peak_mb(path: Path) -> float:
    tracemalloc.start()
    try:
        read_tdm(path)
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def messages() -> Table:
    """CPU time is the least of five; memory is the peak of what the reading allocates."""
    yield ["TDM", "Ten hours, s", "MB", "Ten times the records: time", "Memory"]
    with tempfile.TemporaryDirectory() as folder:
        for system, xml in (("TDB", False), ("UTC", False), ("TDB", True)):
            paths = [Path(folder, f"{scale}.tdm") for scale in (1, 10)]
            for path in paths:
                path.write_text(_message(int(path.stem) * _TEN_HOURS, system, xml))
            times_s = [[_cpu_s(path) for path in paths] for _ in range(_REPEATS)]
            short_s, long_s = map(min, zip(*times_s, strict=True))
            short_mb, long_mb = map(_peak_mb, paths)
            growth = f"×{long_s / short_s:.1f}", f"×{long_mb / short_mb:.1f}"
            label = f"{'XML' if xml else 'KVN'}, in {system}"
            yield [label, f"{short_s:.3f}", f"{short_mb:.1f}", *growth]
