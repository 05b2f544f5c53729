"""`replay --settings`, and the same table of parameters in a scenario."""

import re

import numpy as np
import pytest

import electranav
from electranav import InputError
from flight.packets import layouts
from ground.formats.packets import is_a, read_fields
from ground.harness.assumptions import QUIET, TYPICAL
from ground.harness.parameter_keys import PARAMETERS
from ground.harness.replay import trials
from ground.harness.replay.inputs import read_inputs
from ground.harness.telemetry import in_si
from tests.conftest import EXAMPLES, ROOT
from tests.docs import manual
from tests.ground.samples import edited, example

FILES = [EXAMPLES / name for name in ("tracking.tdm", "prior.opm", "orbiter.oem")]
ENTRY, EARLY = "2010-10-06T12:00:00", "2010-10-06T02:30:00"
RELAY = '[[relays]]\nname = "ORBITER"\n'
SHORT = {"approach.duration_s": 600.0, "gravity.degree": 4}


def event(epoch="2010-10-06T11:50:00", body="vehicle", sigma_m_s=0.05):
    return f'[[events]]\nepoch = "{epoch}"\nbody = "{body}"\nsigma_m_s = {sigma_m_s}\n'


@pytest.fixture
def replay(save):
    def fly(text, files=FILES, **options):
        return electranav.replay(*files, settings=save("s.toml", text), **options)

    return fly


@pytest.fixture
def assumed(save):
    return lambda text, files=FILES: read_inputs(*files, save("s.toml", text)).assumed


def uploaded(out, layout, name):
    (packet,) = (p for p in electranav.read_packets(out / "commands.bin") if is_a(layout, p))
    return in_si(layout, read_fields(packet), name)


def test_without_settings_a_replay_is_typical_and_says_so(replay):
    bare, typical = electranav.replay(*FILES, until=EARLY), replay("# nothing", until=EARLY)
    assert bare.packets == typical.packets
    assert (bare.summary()["assumed"], bare.settings, bare.warnings) == ("typical", None, [])
    assert replay('assume = "quiet"', until=EARLY).summary()["assumed"] == "quiet"


@pytest.mark.parametrize(
    ("text", "table", "rate_sigma", "antenna_sigma_m"),
    [
        ("# nothing", TYPICAL, 2e-7, 1.0),
        (RELAY + "antenna_m = [1, 0, 0]", TYPICAL, 2e-7, 0.03),
        (RELAY + "antenna_sigma_m = 0\n[clock]\nrate_sigma = 0", TYPICAL, 0, 0),
        (f'assume = "quiet"\n{RELAY}antenna_m = [1, 0, 0]', QUIET, 0, 0),
        ('assume = "quiet"\nfilter.gate = 4', {**QUIET, "gate": 4}, 0, 0),
    ],
)
def test_assume_decides_what_is_not_stated(assumed, text, table, rate_sigma, antenna_sigma_m):
    found = assumed(text)
    assert (found.parameters, found.clock_offset_sigma_s) == (table, 0)
    assert (found.clock_rate_sigma, found.relays[0].antenna_sigma_m) == (
        rate_sigma,
        antenna_sigma_m,
    )


def test_the_typical_ionosphere_falls_as_the_square_of_the_carrier(assumed, save, tmp_path):
    key, tdm = "ionosphere_advance_m", example("tracking.tdm")
    tdm = edited(edited(tdm, "401585625.0", "803171250.0"), "437100000.0", "874200000.0")
    doubled = [save("a.tdm", tdm), *FILES[1:]]
    assert assumed("# nothing", doubled).parameters[key] == pytest.approx(TYPICAL[key] / 4)
    assert assumed(f"filter.{key} = 2", doubled).parameters[key] == 2
    changes = {"link.uplink_hz": 803_171_250, "ionosphere.peak_density_m3": 1e11}
    electranav.run(overrides=SHORT | changes, out=tmp_path)
    advance_m = uploaded(tmp_path, layouts.PARAMETERS, "ionosphere_advance")
    assert advance_m == pytest.approx(TYPICAL[key] / 4, rel=1e-6)


def test_what_is_stated_is_uploaded(replay, tmp_path):
    text = f"{RELAY}antenna_m = [1, -2, 3]\ntransponder_delay_s = 2e-6\ndrag_m2_kg = 0.1\n"
    text += "drag_sigma = 0.5\n[clock]\noffset_sigma_s = 1e-3\n[filter]\nionosphere_time_s = 50\n"
    replay(text + event(body="orbiter") + "delta_v_m_s = [0.5, 0, 0]", until=EARLY, out=tmp_path)
    for layout, name, value in [
        (layouts.RELAY, "antenna", [1, -2, 3]),
        (layouts.RELAY, "delay", 2e-6),
        (layouts.RELAY, "drag", 0.1),
        (layouts.RELAY, "drag_sigma", 0.5),
        (layouts.CLOCK, "offset_sigma", 1e-3),
        (layouts.PARAMETERS, "ionosphere_time", 50),
        (layouts.EVENT, "body", 1),
        (layouts.EVENT, "delta_v", [0.5, 0, 0]),
    ]:
        assert uploaded(tmp_path, layout, name) == pytest.approx(value, rel=1e-6)


@pytest.mark.parametrize("side", [0, 1])
def test_each_limit_itself_is_taken(replay, side):
    limits = {key: [float(p.limits[side])] * p.count for key, p in PARAMETERS.items()}
    lines = [f"{key} = {value if value[1:] else value[0]}" for key, value in limits.items()]
    replay("\n".join(["[filter]", *lines]), until="2010-10-06T02:01:00", at=EARLY)


def test_a_relay_goes_by_either_files_name_for_it(assumed, save):
    files = [*FILES[:2], save("a.oem", edited(example("orbiter.oem"), "= ORBITER", "= Mro"))]
    for name in (" mro ", "Orbiter"):
        found = assumed(f'[[relays]]\nname = "{name}"\ndrag_sigma = 2\n{event(body=name)}', files)
        assert (found.relays[0].drag_sigma, found.events[0].body) == (2, 1)
    with pytest.raises(InputError, match=r"s\.toml:4: relay 'MRO' is given twice"):
        assumed(f'{RELAY}[[relays]]\nname = "MRO"', files)


def test_an_epoch_may_be_a_toml_date_time(assumed):
    quoted, bare, utc = (
        assumed(event().replace('"2010-10-06T11:50:00"', epoch)).events[0].epoch_ns
        for epoch in ('"2010-10-06T11:50:00"', "2010-10-06 11:50:00", "2010-10-06T11:50:00Z")
    )
    assert quoted == bare == pytest.approx(utc - 66.184e9, abs=2e6)


def test_an_event_after_the_data_moves_and_widens_the_entry_by_its_flight_time(replay):
    """In its last minute gravity bends a change of velocity by under a percent."""
    kick = event("2010-10-06T11:59:00", sigma_m_s=10) + "delta_v_m_s = [2, 0, 0]"
    plain, kicked = (replay(text, until="2010-10-06T11:00", at=ENTRY).entry for text in ("#", kick))
    assert (kicked.state - plain.state)[:3] == pytest.approx([120, 0, 0], abs=1.2)
    added_m2 = np.diag(kicked.covariance - plain.covariance)[:3]
    assert added_m2 == pytest.approx([600**2] * 3, rel=0.02)


def test_an_event_before_the_ephemeris_is_put_into_the_prior(save):
    oem = re.sub(r"(?m)^2010-10-06T02:0.*\n", "", example("orbiter.oem"))
    files = [*FILES[:2], save("a.oem", oem.partition("COVARIANCE_START")[0])]
    kick = event("2010-10-06T02:05:00", sigma_m_s=1) + "delta_v_m_s = [2, 0, 0]"
    plain, kicked = (
        trials.prepared(read_inputs(*files, save("s.toml", text)), None).initial_upload[-1]
        for text in ("#", kick)
    )
    assert kicked.layout is layouts.PRIOR
    moved_m = kicked.values["position"] - plain.values["position"]
    assert moved_m == pytest.approx([2 * 570, 0, 0], abs=0.1)  # the first count is at 02:14:30


def test_events_up_to_entry_are_in_the_arc_of_tracking_that_stops_early(replay, save):
    tdm = re.sub(r"(?m)^\w+ = 2010-10-06T(0[4-9]|1).*\n", "", example("tracking.tdm"))
    assert replay(event(), [save("a.tdm", tdm), *FILES[1:]], at=EARLY).assumed


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("asume = 'quiet'", "1: unknown key 'asume'; did you mean 'assume'"),
        ("assume = 'loud'", "1: assume = 'loud': input should be 'typical' or 'quiet'"),
        ("[filter]\n\nrelay_noise = 1", "3: .* did you mean 'filter.relay_noise_m2_s3'"),
        ("rate_sigma = 1e-7", "1: .* did you mean 'clock.rate_sigma'"),
        ("[filter]\ngate = '5'", "2: filter.gate = '5': input should be a valid number"),
        ("[filter]\ngate = true", "2: filter.gate = True"),
        ("[filter]\ngate = nan", "2: filter.gate = nan: .* finite"),
        ("[filter]\ngate = 11", "2: filter.gate: 11 is outside the limits of 3 to 10"),
        ("[filter]\ngravity_sines = [0]", "2: .* a list of 12 numbers, not of 1"),
        ("[clock]\nrate_sigma = -1e-7", "2: clock.rate_sigma: -1e-07 is outside"),
        (RELAY + "antenna_m = [1, 2]", "3: relays.antenna_m: .* 3 numbers, not of 2"),
        (RELAY + "antenna_m = [1, 2, 99]", "3: relays.antenna_m: 99 is outside .* 50 m"),
        ("[relays]\nname = 'ORBITER'", r"1: .* write \[\[relays\]\]"),
        ("[[relays]]\nname = 'TGO'", "2: unknown relay 'TGO'; .* 'ORBITER'"),
        (RELAY * 2, "4: relay 'ORBITER' is given twice"),
        (event() + event(body="TGO"), "7: unknown body 'TGO'"),
        (event() * 17, "65: events: 17 are announced, .* room for 16"),
        (event("noon"), "2: events.epoch: "),
        (event().partition("sigma")[0], "1: events.sigma_m_s is missing"),
        (event("2010-10-06T01:59:59"), "2: .* outside the arc, which starts at the prior's"),
        (event("2010-10-06T12:30:00") + event(), "2: .* outside the arc, which ends at"),
        ("format_version = 2", "1: the settings's format version is 2"),
    ],
    ids=lambda value: value[:24],
)
def test_bad_settings_are_refused_at_their_line(replay, text, message):
    with pytest.raises(InputError, match=rf"s\.toml:{message}"):
        replay(text)


def test_the_settings_are_never_overwritten(save, tmp_path):
    path = save("summary.json", 'assume = "quiet"')
    with pytest.raises(InputError, match="--out would overwrite this input"):
        electranav.replay(*FILES, settings=path, out=tmp_path)
    assert path.read_text() == 'assume = "quiet"'


def test_the_manuals_example_is_a_settings_file(save):
    ((_, text),) = manual.fences(ROOT / "docs" / "settings.md")
    found = electranav.inspect(save("s.toml", text))
    assert (found.kind, found.details["relays"]) == ("settings", ["MRO"])


ANNOUNCED = "[[events]]\nbefore_entry_s = 60\nsigma_m_s = 0\n"


@pytest.mark.parametrize("command", [electranav.run, lambda s: electranav.montecarlo(s, runs=1)])
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[filter]\ngaet = 4", "2: unknown key 'filter.gaet'; did you mean 'filter.gate'"),
        ("[filter]\ngate = 2", "2: filter.gate: 2 is outside the limits of 3 to 10"),
        ("[filter]\ngate = [4]", "2: filter.gate = .* valid number"),
        ("[filter]\ngravity_sines = 0", "2: filter.gravity_sines = 0: .* valid list"),
        (ANNOUNCED + "announced = false\n" + ANNOUNCED * 17, "53: events: 17 are announced"),
    ],
    ids=lambda value: value[:20],
)
def test_a_scenarios_filter_and_events_are_checked_alike(save, command, text, message):
    with pytest.raises(InputError, match=rf"s\.toml:{message}"):
        command(save("s.toml", text))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"filter.gaet": 4}, "--set: unknown key 'filter.gaet'; did you mean 'filter.gate'"),
        ({"filter.gate": 2}, "--set: filter.gate: 2 is outside"),
        ({"orbiter.antenna_m": [60.0, 0.0, 0.0]}, "mro: orbiter.antenna_m gives 60 m"),
        ({"orbiter.area_m2": 1e4}, "mro: orbiter.drag_coefficient with orbiter.area_m2"),
        ({"antennas.place_sigma_m": 0.9}, "mro: .*antennas.place_sigma_m"),
    ],
)
def test_a_value_that_no_packet_holds_is_named_by_its_scenario_key(change, message):
    with pytest.raises(InputError, match=message):
        electranav.run(overrides=SHORT | change)
