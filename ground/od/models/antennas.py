"""Where the DSN's antennas stand, and stood: ITRF93 at 2003.0.

The present ones are those of the DSN Telecommunications Link Design Handbook (810-005), module 301,
revision P, table 2, as NAIF's kernel earth_topo_260717.tf quotes it. The former ones are from
NAIF's earth_topo_050714.tf. DSS-69 is from dss_69_prelim_itrf93_201215.tf, taken back to 2003.0 at
the velocity given there.
"""

from typing import NamedTuple

from sim_env.base.epochs import parse_epoch

Position = tuple[float, float, float]

_PRESENT_M = {
    "DSS-13": (-2351112.659, -4655530.636, 3660912.728),
    "DSS-14": (-2353621.420, -4641341.472, 3677052.318),
    "DSS-15": (-2353538.958, -4641649.429, 3676669.984),
    "DSS-23": (-2354702.027, -4646969.709, 3669213.211),
    "DSS-24": (-2354906.711, -4646840.095, 3669242.325),
    "DSS-25": (-2355022.014, -4646953.204, 3669040.567),
    "DSS-26": (-2354890.797, -4647166.328, 3668871.755),
    "DSS-33": (-4461103.0, 2682649.0, -3674286.0),
    "DSS-34": (-4461147.093, 2682439.239, -3674393.133),
    "DSS-35": (-4461273.090, 2682568.925, -3674152.093),
    "DSS-36": (-4461168.415, 2682814.657, -3674083.901),
    "DSS-43": (-4460894.917, 2682361.507, -3674748.152),
    "DSS-45": (-4460935.578, 2682765.661, -3674380.982),
    "DSS-53": (4849338.209, -360657.812, 4114746.173),
    "DSS-54": (4849434.488, -360723.8999, 4114618.835),
    "DSS-55": (4849525.256, -360606.0932, 4114495.084),
    "DSS-56": (4849421.679, -360549.659, 4114646.987),
    "DSS-63": (4849092.518, -360180.348, 4115109.251),
    "DSS-65": (4849339.634, -360427.6637, 4114750.733),
    "DSS-69": (4865183.324, 791922.283, 4035136.020),  # the Sardinia Radio Telescope
}
_FORMER_M = {
    "DSS-12": (-2350444.0057, -4651980.7620, 3665630.9322),
    "DSS-16": (-2354763.3257, -4646787.3837, 3669387.0099),
    "DSS-17": (-2354730.5247, -4646751.6975, 3669440.5998),
    "DSS-23": (-2354757.7341, -4646934.5965, 3669207.7651),
    "DSS-27": (-2349915.4275, -4656756.4059, 3660096.4693),
    "DSS-28": (-2350102.0169, -4656673.3686, 3660103.5180),
    "DSS-33": (-4461083.8425, 2682281.6961, -3674569.9725),
    "DSS-42": (-4460981.3463, 2682413.4680, -3674581.6534),
    "DSS-46": (-4460828.9473, 2682129.5071, -3674975.0884),
    "DSS-49": (-4554232.1933, 2816758.9161, -3454035.6434),  # Parkes
    "DSS-53": (4849330.0161, -360337.8678, 4114758.9123),
    "DSS-61": (4849245.0787, -360277.9478, 4114884.5772),
    "DSS-64": (4849339.6448, -360427.6560, 4114750.7428),  # a name for DSS-65 once it had moved
    "DSS-65": (4849336.6176, -360488.6349, 4114748.9218),
    "DSS-66": (4849148.4311, -360474.6175, 4114995.1679),
}
DSN_POSITIONS_M = dict(sorted((_FORMER_M | _PRESENT_M).items()))
"""Of the latest antenna to bear each number."""

_FORMER_SIGMA_M = 0.1  # of a station that took no regular part in VLBI
# Our figures for what the sources call "good to a few meters", and "preliminary".
_ESTIMATED_SIGMAS_M = {"DSS-33": 5.0, "DSS-69": 1.0}

# NAIF's kernels of October 2020 drop the 11 m antennas, and first place the new DSS-23 and 53.
RENUMBERED_NS = parse_epoch("2020-10-01")
_PRESENT_FROM_NS = {
    **dict.fromkeys(("DSS-23", "DSS-33", "DSS-53"), RENUMBERED_NS),
    "DSS-65": parse_epoch("2005-07-03"),  # moved by 61 m
}


class Antenna(NamedTuple):
    """`sigma_m` is on each axis, and 0 for a position that is surveyed as well as any."""

    position_m: Position
    sigma_m: float


def antenna(name: str, epoch_ns: int) -> Antenna:
    """The one that bore this name, a key of `DSN_POSITIONS_M`, at the epoch."""
    if name in _PRESENT_M and epoch_ns >= _PRESENT_FROM_NS.get(name, epoch_ns):
        return Antenna(_PRESENT_M[name], _ESTIMATED_SIGMAS_M.get(name, 0.0))
    return Antenna(_FORMER_M[name], _FORMER_SIGMA_M)
