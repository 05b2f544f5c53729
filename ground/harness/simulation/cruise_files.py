"""A simulated cruise as the files that `od` reads."""

from decimal import Decimal

from ground.formats.ccsds.oem import format_oem
from ground.formats.ccsds.opm import Opm, format_opm
from ground.formats.ccsds.records import Draft, format_segments
from ground.formats.states import Ephemeris, tabulated
from ground.formats.tracking.records import Record
from sim_env.base.constants import M_PER_KM
from sim_env.base.epochs import NS_PER_S
from sim_env.cruise.settings import Errors
from sim_env.cruise.tracking import Pass
from sim_env.cruise.world import CruiseWorld

CRUISE_FILES = ("tracking.tdm", "prior.opm", "truth.oem", "settings.toml")
_TRUTH_STEP_NS = 1800 * NS_PER_S
_NEAR_STEP_NS, _NEAR_NS = 30 * NS_PER_S, 6 * 3600 * NS_PER_S
# The keyword, so many of the world's unit to the file's, and decimals that lose nothing.
_FORMS = {
    "range": ("RANGE", M_PER_KM, 7),
    "doppler": ("DOPPLER_INTEGRATED", M_PER_KM, 12),
    "dor": ("DOR", 1.0, 15),
}


def draft_of(each: Pass, name: str) -> Draft:
    three_way = each.receiver != each.sender
    metadata: dict[str, str | float] = {"PARTICIPANT_1": each.sender, "PARTICIPANT_2": name}
    metadata |= {"PARTICIPANT_3": each.receiver} if three_way else {}
    metadata |= {"TRANSMIT_BAND": "X", "RECEIVE_BAND": "X", "TIMETAG_REF": "RECEIVE"}
    if each.kind == "dor":
        metadata |= {"MODE": "SINGLE_DIFF", "PATH_1": "2,1", "PATH_2": "2,3"}
        comment = "The clocks are calibrated on a quasar"
    else:
        metadata |= {"MODE": "SEQUENTIAL", "PATH": "1,2,3" if three_way else "1,2,1"}
        comment = "Of half the round trip"
    if each.kind == "doppler":
        metadata |= {"INTEGRATION_INTERVAL": each.count_s, "INTEGRATION_REF": "MIDDLE"}
    if each.kind == "range":
        metadata |= {"RANGE_UNITS": "km"}
    keyword, scale, places = _FORMS[each.kind]
    records = [
        Record(keyword, epoch_ns, Decimal(f"{value / scale:.{places}f}"))
        for epoch_ns, value in zip(each.epochs_ns.tolist(), each.values.tolist(), strict=True)
    ]
    return Draft(metadata, records, [comment])


def _cruise_truth(world: CruiseWorld, name: str) -> Ephemeris:
    """Its steps shorten toward the anchor, which a scenario may put close to Mars."""
    near_ns = world.anchor_ns - _NEAR_NS
    epochs_ns = [
        *range(world.start_ns, near_ns - _TRUTH_STEP_NS // 2, _TRUTH_STEP_NS),
        *range(near_ns, world.anchor_ns + 1, _NEAR_STEP_NS),
    ]
    return tabulated(name, epochs_ns, world.flight.states(epochs_ns))


def of_cruise(
    world: CruiseWorld, passes: list[Pass], prior: Opm, approach: Ephemeris
) -> dict[str, str]:
    """`approach` is the truth from the anchor on."""
    segments = [*_cruise_truth(world, prior.name).segments, *approach.segments]
    budget = (
        f"{f'{key} = {getattr(world.cruise, key)!r}':<40}# {field.description}\n"
        for key, field in Errors.model_fields.items()
    )
    return {
        "tracking.tdm": format_segments([draft_of(each, prior.name) for each in passes]),
        "prior.opm": format_opm(prior),
        "truth.oem": format_oem(Ephemeris(segments, name=prior.name)),
        "settings.toml": "".join(["# This cruise's 1σ errors, for `od --settings`.\n", *budget]),
    }
