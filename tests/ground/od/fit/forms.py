"""One short cruise, written in the many forms that a TDM may take."""

import functools
from dataclasses import replace
from decimal import Decimal

import numpy as np

from ground.formats.ccsds.opm import format_opm
from ground.formats.ccsds.records import format_segments
from ground.formats.states import State
from ground.formats.tracking.records import Record
from ground.harness.simulation.cruise_files import draft_of
from ground.harness.simulation.products import prior_of
from sim_env.cruise import light
from sim_env.cruise.tracking import track
from tests.sim_env.cruises import approach, cruise

C, NS = Decimal(299_792_458), 10**9
UPLINK_HZ, RAMP_HZ_S, RAMP_S = Decimal(7_170_000_000), Decimal("0.4"), 7000


def world():
    return cruise(arc_days=3, hours=0)


@functools.cache
def passes():
    return track(world())


def prior(**changes):
    state = State(world().start_ns, world().prior_state, world().prior_covariance)
    return replace(prior_of(approach()), **{"state": state, **changes})


def written(folder, form=None, opm=None):
    """`form` takes a pass and its usual draft, and gives the drafts to write."""
    drafts = [(each, draft_of(each, "APPROACH")) for each in passes()]
    drafts = [new for each, old in drafts for new in (form(each, old) if form else [old])]
    (folder / "tracking.tdm").write_text(format_segments(drafts))
    (folder / "prior.opm").write_text(format_opm(opm or prior()))
    return folder / "tracking.tdm", folder / "prior.opm"


def changed(draft, value=None, keyword=None, later_s=0, **metadata):
    records = [
        Record(keyword or r.keyword, r.epoch_ns + int(later_s * NS), value(r) if value else r.value)
        for r in draft.records
    ]
    return replace(draft, metadata={**draft.metadata, **metadata}, records=records)


def only(kind, **changes):
    return lambda each, draft: [changed(draft, **changes) if each.kind == kind else draft]


def cycles(time_s):
    """Sent since the world's start, by an uplink that ramps up and down in turn."""
    ramps, rest_s = divmod(time_s, RAMP_S)
    top_hz = RAMP_HZ_S * RAMP_S
    rising = RAMP_HZ_S * rest_s**2 / 2
    last = top_hz * rest_s - rising if ramps % 2 else rising
    return UPLINK_HZ * time_s + ramps * top_hz * RAMP_S / 2 + last


def ramps(draft):
    """In a segment of their own: one frequency, and then only rates."""
    start = world().start_ns
    rates = [
        Record("TRANSMIT_FREQ_RATE_1", start + k * RAMP_S * NS, RAMP_HZ_S * (-1) ** k)
        for k in range((draft.records[-1].epoch_ns - start) // (RAMP_S * NS) + 1)
    ]
    metadata = {key: draft.metadata[key] for key in ("PARTICIPANT_1", "PARTICIPANT_2")}
    records = [Record("TRANSMIT_FREQ_1", start, UPLINK_HZ), *rates]
    return replace(draft, metadata={**metadata, "PATH": "1,2"}, records=records)


def since_start_s(epoch_ns):
    return Decimal(epoch_ns - world().start_ns) / NS


def as_the_dsn_gives_it(each, draft, modulus=2**26):
    """Range in range units with a modulus, and received frequency, under a ramped uplink."""
    if each.kind == "dor":
        return [draft]
    if each.kind == "range":

        def units(record):
            now_s = since_start_s(record.epoch_ns)
            return (cycles(now_s) - cycles(now_s - 2000 * record.value / C)) * 221 / 1498 % modulus

        return [ramps(draft), changed(draft, units, RANGE_UNITS="RU", RANGE_MODULUS=modulus)]
    first, last = (world().stations[n].participant(True) for n in (each.sender, each.receiver))
    opens_s = (each.epochs_ns - world().anchor_ns) / NS - 300
    trips_s = light.path_m((first, world().vehicle, last), opens_s) / float(C)
    trip_s = dict(zip(each.epochs_ns.tolist(), trips_s, strict=True))

    def hertz(record):
        sent_s = since_start_s(record.epoch_ns) - 300 - Decimal(trip_s[record.epoch_ns])
        sent = cycles(sent_s + 600 * (1 - 2000 * record.value / C)) - cycles(sent_s)
        return sent * 880 / 749 / 600 - 8_420_000_000

    keyword = "RECEIVE_FREQ_1" if each.sender == each.receiver else "RECEIVE_FREQ_3"
    ratio = {"TURNAROUND_NUMERATOR": 880, "TURNAROUND_DENOMINATOR": 749}
    return [ramps(draft), changed(draft, hertz, keyword, FREQ_OFFSET=8.42e9, **ratio)]


def instantaneous(each, draft):
    if each.kind != "doppler":
        return [draft]
    first, last = (world().stations[n].participant(True) for n in (each.sender, each.receiver))
    path, times_s = (first, world().vehicle, last), (each.epochs_ns - world().anchor_ns) / NS
    short, long = (light.doppler_m_s(path, times_s, count_s) for count_s in (40, 80))
    rates = (4 * short - long) / 3 / 1000  # Richardson's limit of no count at all
    by_epoch = dict(zip(each.epochs_ns.tolist(), np.round(rates, 12), strict=True))
    return [changed(draft, lambda r: Decimal(str(by_epoch[r.epoch_ns])), "DOPPLER_INSTANTANEOUS")]
