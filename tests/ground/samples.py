"""Small messages whose meaning can be worked out by hand, and the example approach."""

import re

import numpy as np

from tests.conftest import EXAMPLES

S = 10**9
NOON_NS = (2_455_476 - 2_451_545) * 86_400 * S  # 2010-10-06T12:00:00 TDB, by Julian dates
GM = 4.282837565e13

TDM = """\
CCSDS_TDM_VERS = 2.0
META_START
TIME_SYSTEM = TDB
PARTICIPANT_1 = LANDER
PARTICIPANT_2 = RELAY
PATH = 1,2,1
TURNAROUND_NUMERATOR = 160
TURNAROUND_DENOMINATOR = 147
INTEGRATION_INTERVAL = 10
INTEGRATION_REF = END
FREQ_OFFSET = 437100000
META_STOP
DATA_START
TRANSMIT_FREQ_1 = 2010-10-06T12:00:00 401585625
RECEIVE_FREQ_1 = 2010-10-06T12:00:10 100.5
PC_N0 = 2010-10-06T12:00:10 30
RECEIVE_FREQ_1 = 2010-10-06T12:00:20 -40.25
PC_N0 = 2010-10-06T12:00:20 32
DATA_STOP
"""

_OBJECT = "OBJECT_NAME = RELAY\nCENTER_NAME = MARS\nREF_FRAME = ICRF\nTIME_SYSTEM = TDB\n"
_AXES = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
# On +y, climbing, and moving toward +z. The variances are 1 to 6 in km and km/s.
OPM = (
    f"CCSDS_OPM_VERS = 2.0\n{_OBJECT}EPOCH = 2010-10-06T12:00:00\n"
    "X = 0\nY = 4000\nZ = 0\nX_DOT = 0\nY_DOT = 0.3\nZ_DOT = 3\n"
) + "".join(
    f"C{_AXES[i]}_{_AXES[j]} = {i + 1 if i == j else 0}\n" for i in range(6) for j in range(i + 1)
)

OEM = f"""\
CCSDS_OEM_VERS = 2.0
META_START
{_OBJECT}META_STOP
2010-10-06T12:00:00 0 4000 0 0 0 3
2010-10-06T12:00:10 0 4000 30 0 0 3
COVARIANCE_START
EPOCH = 2010-10-06T12:00:00
1
0.5 2
0 0 3
0 0 0 4
0 0 0 0 5
0 0 0 0 0 6
COVARIANCE_STOP
"""


def edited(text, old, new):
    assert old in text
    return text.replace(old, new)


def example(name):
    return (EXAMPLES / name).read_text()


def with_doppler_scaled(tdm, factor):
    return re.sub(r"(RECEIVE_FREQ_1 = \S+) (\S+)", lambda m: f"{m[1]} {float(m[2]) * factor}", tdm)


def circle(times_s, radius_m=4e6):
    """States on a circular orbit about a point mass, on +x at time 0."""
    rate = np.sqrt(GM / radius_m**3)
    cos, sin = np.cos(rate * np.asarray(times_s)), np.sin(rate * np.asarray(times_s))
    return radius_m * np.column_stack([cos, sin, 0 * cos, -rate * sin, rate * cos, 0 * cos])


def last_state(oem):
    """An OEM's last epoch and state in SI, without the reader under test."""
    stamp, *km = [line for line in oem.splitlines() if re.match(r"\d{4}-", line)][-1].split()
    return stamp, 1000 * np.array(km, dtype=float)
