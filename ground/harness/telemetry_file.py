"""The estimates in a stored file of telemetry."""

from collections.abc import Iterable
from pathlib import Path

from flight.packets import codec
from ground.formats.packet_file import read_packets
from ground.harness import telemetry
from sim_env.base.errors import InputError


def read_estimates(path: str | Path) -> list[telemetry.LiveEstimate]:
    """The navigator's answer to each count or tick, from a `telemetry.bin`."""
    return estimates_in(read_packets(path), path)


def estimates_in(packets: Iterable[bytes], path: str | Path) -> list[telemetry.LiveEstimate]:
    try:
        return telemetry.read_estimates(packets)
    except (codec.RefusalError, KeyError):
        raise InputError("an estimate holds a value that its layout does not allow", path) from None
