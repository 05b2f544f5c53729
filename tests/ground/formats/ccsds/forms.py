"""The example approach, rewritten in other forms without the code under test."""

import datetime as dt
import itertools
import math
import random
import re
from decimal import Decimal, localcontext

import erfa
import numpy as np
from scipy.linalg import block_diag
from scipy.spatial.transform import Rotation

STAMP = re.compile(r"2010-\d\d-\d\dT[\d:.]+")
AXES = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
TERMS = [f"C{AXES[i]}_{AXES[j]}" for i in range(6) for j in range(i + 1)]
LIGHT_M_S, DOWN_HZ, UP_HZ = 299_792_458, 437_100_000, 401_585_625
_J2000 = dt.datetime(2000, 1, 1, 12)
_RECEIVED = re.compile(r"RECEIVE_FREQ_1 = (\S+) (\S+)")
_ROW = re.compile(r"(?m)^(2010\S+) (.*)$")
_BEHIND_TT_S = {"TT": 0, "TAI": 32.184, "GPS": 51.184, "UTC": 66.184}


def seconds(stamp):
    return (dt.datetime.fromisoformat(stamp) - _J2000).total_seconds()


def later(stamp, by_s, places=9):
    whole_s, fraction = divmod(round(by_s * 10**places), 10**places)
    moment = dt.datetime.fromisoformat(stamp) + dt.timedelta(seconds=whole_s)
    return f"{moment.isoformat()}.{fraction:0{places}d}"


def in_system(text, system, places=9):
    def converted(match):
        periodic_s = erfa.dtdb(2_451_545.0, seconds(match[0]) / 86_400, 0, 0, 0, 0)
        return later(match[0], -periodic_s - _BEHIND_TT_S[system], places)

    return STAMP.sub(converted, text).replace("= TDB", f"= {system}")


def odd_epochs(text):
    spellings = itertools.cycle(["2010-279T{}Z", "2010-10-06 {}000000000000", "2010-279 {}"])
    return STAMP.sub(lambda match: next(spellings).format(match[0][11:]), text)


def odd_layout(text):
    def fortran(match):
        sign, digits, exponent = Decimal(match[0]).as_tuple()
        return f"{'+-'[sign]}.{''.join(map(str, digits))}D{exponent + len(digits):+04d}"

    head, body = text.split("\n", 1)
    body = re.sub(r"(?<= )-?\d+\.\d+(e[+-]\d+)?(?=\s)", fortran, body)
    body = body.replace(" = ", "=\t").replace("\n", " \r\n\r\n  COMMENT é = 1\r\n\t")
    return f"\ufeffCOMMENT first\n{head}\n{body}".lower().rstrip()


def with_units(text):
    text = _RECEIVED.sub(lambda m: f"RECEIVE_FREQ_1 = {m[1]} {Decimal(m[2]) / 1000}[kHz]", text)
    text = re.sub(r"(?m)^([XYZ]) = (\S+)", lambda m: f"{m[1]} = {Decimal(m[2]) * 1000} [m]", text)
    text = re.sub(r"(?m)^[XYZ]_DOT = \S+", r"\g<0> [km/s]", text)
    text = re.sub(r"(?m)^C._DOT_._DOT = \S+", r"\g<0> [km².s⁻²]", text)
    return _ROW.sub(r"\g<0> [KM/S]", text)


def shuffled(text):
    """Every seventh record twice."""
    lines = text.splitlines()
    places = [k for k, line in enumerate(lines) if re.match(r"2010|RECEIVE_F|PC_N0|TRANS", line)]
    records = [lines[k] for k in places]
    records += records[::7]
    random.Random(0).shuffle(records)
    return "\n".join([*lines[: places[0]], *records, *lines[places[-1] + 1 :], ""])


def _element(key, value):
    return f"<{key}>{value}</{key}>"


def _grouped(name, pairs):
    return _element(name, "".join(itertools.starmap(_element, pairs))) + "\n"


def as_xml(text, prefix=""):
    pairs = re.findall(r"(?m)^(\w+) = (.*)", text)
    kind, version = pairs[0][0][6:9].lower(), pairs[0][1]
    body = ""
    for segment in text.split("META_START")[1:] or [text]:
        meta, data = segment.split("META_STOP") if kind != "opm" else (text, "")
        keyed = re.findall(r"(?m)^(\w+) = (.*)", meta)
        if kind == "opm":
            keyed, data = keyed[3:8], _grouped("stateVector", keyed[8:15])
            data += _grouped("covarianceMatrix", pairs[15:])
        elif kind == "tdm":
            records = re.findall(r"(\w+) = (\S+) (\S+)", data)
            data = "".join(_grouped("observation", [("EPOCH", t), (k, v)]) for k, t, v in records)
        else:
            rows, _, matrix = data.partition("COVARIANCE_START")
            states = [zip(("EPOCH", *AXES), m[0].split(), strict=True) for m in _ROW.finditer(rows)]
            data = "".join(_grouped("stateVector", state) for state in states)
            if matrix:
                terms = zip(TERMS, matrix.split()[6:-1], strict=True)
                data += _grouped("covarianceMatrix", [*re.findall(r"(\w+) = (.*)", matrix), *terms])
        body += _element("segment", _grouped("metadata", keyed) + _element("data", data))
    xml = f'<{kind} id="CCSDS_{kind.upper()}_VERS" version="{version}">\n'
    xml += f"{_grouped('header', pairs[1:3])}{_element('body', body)}</{kind}>"
    if prefix:
        xml = re.sub("<(/?)", rf"<\1{prefix}:", f"<ndm>{xml}</ndm>")
        xml = xml.replace("ndm>", f'ndm xmlns:{prefix}="urn:ccsds:schema:ndmxml">', 1)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{xml}\n'


# States


def mars_axes(time_s):
    """ICRF to Mars's equator, by the IAU 2000 pole."""
    centuries = time_s / 86_400 / 36_525
    ra, dec = 317.68143 - 0.1061 * centuries, 52.88650 - 0.0609 * centuries
    return Rotation.from_euler("ZX", [90 + ra, 90 - dec], degrees=True).as_matrix().T


def bias_axes(_):
    """ICRF to EME2000, by the angles of the IERS Conventions, in milliarcseconds."""
    return Rotation.from_rotvec(np.array([-6.8192, 16.617, 14.6]) / 3.6e6, degrees=True).as_matrix()


def _first_state(text):
    if row := _ROW.search(text):
        return np.array(row[2].split(), dtype=float)
    return np.array([re.search(rf"(?m)^{key} = (.*)", text)[1] for key in AXES], dtype=float)


def _turned_covariance(text, rotation, frame):
    is_oem = "COVARIANCE_START" in text
    head, _, tail = text.partition("COV_REF_FRAME = ICRF\n" if is_oem else "CX_X")
    matrix = np.zeros((6, 6))
    matrix[np.tril_indices(6)] = re.findall(r"\S+e[+-]\d+", tail)
    turn = block_diag(rotation, rotation)
    matrix = turn @ (matrix + np.tril(matrix, -1).T) @ turn.T
    rows = [[f"{x:.15e}" for x in matrix[i, : i + 1]] for i in range(6)]
    terms = zip(TERMS, itertools.chain(*rows), strict=True)
    lines = [*map(" ".join, rows), "COVARIANCE_STOP"] if is_oem else map(" = ".join, terms)
    return "\n".join([f"{head}COV_REF_FRAME = {frame}", *lines, ""])


def in_rtn(text):
    position, velocity = _first_state(text).reshape(2, 3)
    normal = np.cross(position, velocity)
    axes = np.array([position, np.cross(normal, position), normal])
    return _turned_covariance(text, axes / np.linalg.norm(axes, axis=1)[:, None], "RTN")


def in_frame(text, frame, axes_at):
    def turned(stamp, km):
        vectors = np.array(km, dtype=float).reshape(2, 3) @ axes_at(seconds(stamp)).T
        return [f"{x:.12f}" for x in vectors.ravel()]

    epoch = re.search(r"EPOCH = (.*)", text)[1]
    for key, word in zip(AXES, turned(epoch, _first_state(text)), strict=True):
        text = re.sub(rf"(?m)^{key} = .*", f"{key} = {word}", text)
    text = _ROW.sub(lambda m: " ".join([m[1], *turned(m[1], m[2].split())]), text)
    return _turned_covariance(text, axes_at(seconds(epoch)), frame).replace("= ICRF", f"= {frame}")


def in_segments(oem, cuts=(300, 700)):
    """Each reaches four states past its useable times, and then has one that is wrong."""
    head, rest = oem.split("META_START")
    meta, rows = rest.partition("META_STOP")[0], [match[0] for match in _ROW.finditer(rest)]
    covariance = "".join(rest.partition("COVARIANCE_START")[1:])
    for first, last in itertools.pairwise([0, *cuts, len(rows) - 1]):
        start, stop = (rows[k].split()[0] for k in (first, last))
        head += f"META_START{meta}USEABLE_START_TIME = {start}\nUSEABLE_STOP_TIME = {stop}\n"
        wrong = f"{later(stop, 150)} 4000 0 0 0 3 0" if last in cuts else ""
        head += "\n".join(["META_STOP", *rows[max(first - 4, 0) : last + 5], wrong, covariance])
        covariance = ""
    return head


# Tracking


def split(tdm, every=501):
    head, rest = tdm.split("META_START")
    meta, data = rest.removesuffix("DATA_STOP\n").split("DATA_START\n")
    lines = data.splitlines(keepends=True)
    parts = ["".join(lines[k : k + every]) for k in range(0, len(lines), every)]
    return head + "".join(f"META_START{meta}DATA_START\n{part}DATA_STOP\n" for part in parts[::-1])


def with_offset(tdm, offset_hz):
    tdm = tdm.replace(f"= {DOWN_HZ}.0", f"= {offset_hz}")
    shift_hz = DOWN_HZ - offset_hz
    return _RECEIVED.sub(lambda m: f"RECEIVE_FREQ_1 = {m[1]} {Decimal(m[2]) + shift_hz}", tdm)


def tagged_at(tdm, reference, keywords="RECEIVE_FREQ_1|PC_N0"):
    by_s = {"START": -10, "MIDDLE": -5}[reference]
    tdm = re.sub(rf"({keywords}) = (\S+)", lambda m: f"{m[1]} = {later(m[2], by_s)}", tdm)
    return tdm.replace("= END", f"= {reference}")


def as_range_rate(tdm):
    def record(match):
        return f"DOPPLER_INTEGRATED = {match[1]} {float(match[2]) * -LIGHT_M_S / DOWN_HZ / 2e3!r}"

    return _RECEIVED.sub(record, tdm)


def as_phase(tdm, offset_hz=0, first=Decimal("12345678901234.567")):
    """The counter runs on through the gaps."""
    last_s, total = -math.inf, first

    def record(match):
        nonlocal last_s, total
        start = f"RECEIVE_PHASE_CT_1 = {later(match[1], -10)} {total}\n"
        begins, last_s = seconds(match[1]) - last_s > 10, seconds(match[1])
        total += 10 * (Decimal(match[2]) + DOWN_HZ - offset_hz)
        return f"{start * begins}RECEIVE_PHASE_CT_1 = {match[1]} {total}"

    with localcontext(prec=40):
        return _RECEIVED.sub(record, tdm.replace(f"= {DOWN_HZ}.0", f"= {offset_hz}"))


def retuned_in_gaps(tdm, step_hz=1_470_000):
    """Another channel for each arc, which scales its Doppler shift."""
    last_s, up_hz = math.inf, UP_HZ

    def record(match):
        nonlocal last_s, up_hz
        retuning = ""
        if seconds(match[1]) - last_s > 100:
            up_hz += step_hz if up_hz == UP_HZ else -step_hz
            retuning = f"TRANSMIT_FREQ_1 = {later(match[1], -50)} {up_hz}\n"
        last_s = seconds(match[1])
        hz = (Decimal(match[2]) + DOWN_HZ) * up_hz / UP_HZ - DOWN_HZ
        return f"{retuning}RECEIVE_FREQ_1 = {match[1]} {hz:.12f}"

    return _RECEIVED.sub(record, tdm)


def ramped(tdm, ramps, trip_s):
    """`ramps` are a stamp, a step in Hz and a change of rate each; `trip_s` is by reception."""

    def sent_cycles(time_s):
        spans_s = [max(time_s - seconds(stamp) - trip_s(time_s), 0) for stamp, _, _ in ramps]
        return sum(s * (hz + rate * s / 2) for s, (_, hz, rate) in zip(spans_s, ramps, strict=True))

    def record(match):
        end_s = seconds(match[1])
        shift_hz = (sent_cycles(end_s) - sent_cycles(end_s - 10)) / 10 * 160 / 147
        return f"RECEIVE_FREQ_1 = {match[1]} {float(match[2]) + shift_hz:.10f}"

    records = ""
    for k, (stamp, _, _) in enumerate(ramps, 1):
        hz = sum(hz + rate * (seconds(stamp) - seconds(then)) for then, hz, rate in ramps[:k])
        records += f"TRANSMIT_FREQ_1 = {stamp} {UP_HZ + hz}\n"
        records += f"TRANSMIT_FREQ_RATE_1 = {stamp} {sum(ramp[2] for ramp in ramps[:k])}\n"
    return _RECEIVED.sub(record, tdm).replace("DATA_STOP", f"{records}DATA_STOP")


def _all(change, *arguments):
    return [lambda text: change(text, *arguments)] * 3


def _tracking(change):
    return [change, str, str]


def _states(change, *arguments):
    return [str, *_all(change, *arguments)[1:]]


# What each form does to the TDM, the OPM and the OEM.
FORMS = {
    **{system: _all(in_system, system) for system in _BEHIND_TT_S},
    "epochs": _all(odd_epochs),
    "layout": _all(odd_layout),
    "units": _all(with_units),
    "version-1": _all(str.replace, "VERS = 2.0", "VERS = 1.0"),
    "version-3": _states(str.replace, "VERS = 2.0", "VERS = 3.0"),
    "xml": _all(as_xml),
    "ndm": _all(as_xml, "ndm"),
    "shuffled": [shuffled, str, shuffled],
    "segments": [split, str, in_segments],
    "eme2000": _states(in_frame, "EME2000", bias_axes),
    "mci": _states(in_frame, "MCI", mars_axes),
    "marsiau": _states(in_frame, "MARSIAU", lambda _: mars_axes(0)),
    "rtn": _states(in_rtn),
    "no-offset": _tracking(lambda tdm: with_offset(tdm, 0)),
    "other-offset": _tracking(lambda tdm: with_offset(tdm, 437_000_000)),
    "start": _tracking(lambda tdm: tagged_at(tdm, "START")),
    "middle": _tracking(lambda tdm: tagged_at(tdm, "MIDDLE")),
    "start-levels-at-end": _tracking(lambda tdm: tagged_at(tdm, "START", "RECEIVE_FREQ_1")),
    "range-rate": _tracking(as_range_rate),
    "phase": _tracking(as_phase),
    "phase-offset": _tracking(lambda tdm: as_phase(tdm, DOWN_HZ)),
    "phase-segments": _tracking(lambda tdm: split(as_phase(tdm))),
    "phase-utc": _tracking(lambda tdm: in_system(as_phase(tdm), "UTC")),
    "channels": _tracking(retuned_in_gaps),
}
