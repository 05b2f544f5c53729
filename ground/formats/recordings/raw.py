"""Samples with no header, as from gqrx or rtl_sdr. The user or the file's name describes them."""

import re
from pathlib import Path

from ground.formats.recordings.layout import Layout
from ground.formats.recordings.recording import (
    RATE_LIMITS_HZ,
    Recording,
    opened,
    parse_datatype,
)
from sim_env.base.errors import InputError

# The date, the time, the tuning in Hz and the sample rate; `fc` is complex float.
_GQRX = re.compile(r"gqrx_\d{8}_\d{6}_(-?\d{1,15})_(\d{1,15})_fc.*\.raw$", re.IGNORECASE)
# SigMF's names for what SDR programs call these, as a suffix or in a flag.
_DATATYPES = {
    **{name: name for name in ("cu8", "ci8", "ci16", "cf32")},
    **{"cs8": "ci8", "cs16": "ci16", "sc16": "ci16", "fc32": "cf32", "cfile": "cf32"},
}
_EXAMPLES = "such as cu8 (rtl_sdr), ci8 (HackRF), ci16_le or cf32_le (gqrx, GNU Radio)"


def _named_datatype(path: Path) -> str | None:
    return "cf32_le" if _GQRX.search(path.name) else _DATATYPES.get(path.suffix[1:].lower())


def is_named_raw(path: Path) -> bool:
    return _named_datatype(path) is not None


def read_raw(path: Path, rate_hz: float | None, datatype: str | None) -> Recording:
    """What is given overrides what the name says."""
    low, high = RATE_LIMITS_HZ
    if rate_hz is not None and not low <= rate_hz <= high:
        raise InputError(f"{rate_hz:g} is not from {low:,.0f} to {high:,.0f} Hz", "--sample-rate")
    gqrx = _GQRX.search(path.name)
    if rate_hz is None and gqrx:
        rate_hz = float(gqrx[2])
    if (name := _named_datatype(path) if datatype is None else datatype) is None:
        raise InputError(f"raw samples need --datatype, {_EXAMPLES}", path)
    if (parsed := parse_datatype(_DATATYPES.get(name.lower(), name))) is None:
        raise InputError(f"{name!r:.40} is no SigMF datatype, {_EXAMPLES}", "--datatype")
    if rate_hz is None:
        raise InputError("raw samples need --sample-rate, in samples a second", path)
    encoding, is_complex = parsed
    layout = Layout(encoding.size * (1 + is_complex))
    with opened(path) as (_, size):
        count, spare = divmod(size, layout.frame_bytes)
    layout.append(0, count)
    return Recording(
        path,
        layout,
        float(rate_hz),
        encoding,
        is_complex,
        container="raw",
        tuned_hz=float(gqrx[1]) if gqrx else None,
        warnings=(f"the file ends inside a sample: it was cut off, or is not {name}",)
        * bool(spare),
    )
