"""One reading of the radio's phase counter."""

from dataclasses import dataclass

from sim_env.base.vectors import Array


@dataclass(frozen=True)
class Count:
    """One report of the radio, with the attitude solution for the same instant.

    Times are by the vehicle's clock. Phase is received less nominal, so it rises as the range
    closes. `continuous` says that lock has held since the last count. Until the first switch,
    `previous_patch` is `patch` and the age runs from the start. The last two fields are for ground
    files, not for the navigator: they describe this count as if the vehicle's antenna sat still at
    its centre of mass.
    """

    time_ns: int
    relay: int  # the one that the radio is set for, as an index into the world's
    locked: bool
    continuous: bool
    phase_cycles: float
    cn0_dbhz: float
    tsys_k: float
    patch: int
    previous_patch: int
    since_switch_ns: int
    spin_axes: Array
    spin_turns: float
    despun_cycles: float
    two_way_cn0_dbhz: float
