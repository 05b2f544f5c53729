"""The ground's other work, with every error of a real flight on."""

import numpy as np
import pytest

import electranav
from flight.packets import layouts
from flight.protection import scrubber
from flight.protection.snapshot import snapshot_words
from ground.formats.packets import is_a, read_fields
from ground.formats.scenario_file import load_scenario
from ground.harness.simulation.trouble import FaultInjector
from sim_env.world import build_world

# χ² with three degrees of freedom exceeds this once in a thousand.
MOST_NEES = 16.3
BURNS = {
    "guidance.burns_before_entry_s": [18_000.0, 3600.0],
    "guidance.delivery_sigma3_m": [9000.0, 1500.0],
}


@pytest.fixture(scope="module")
def flight(tmp_path_factory):
    out = tmp_path_factory.mktemp("disturbed")
    return electranav.run("disturbed", out=out), out


def bodies(packets):
    """Without the sequence counts, which a reset starts again."""
    return [packet[6:-2] for packet in packets]


def test_its_files_replay_with_known_toml_as_it_flew(flight):
    result, out = flight
    files = (out / name for name in ("tracking.tdm", "prior.opm", "orbiter.oem"))
    again = electranav.replay(*files, settings=out / "known.toml", out=out / "again")
    assert (again.valid, again.warnings) == (True, [])
    assert again.entry.sigma3_m == pytest.approx(result.entry.sigma3_m, rel=0.05)
    apart_m = np.linalg.norm(again.entry.state[:3] - result.entry.state[:3])
    assert apart_m < result.entry.sigma3_m / 3
    told = layouts.PARAMETERS, layouts.RELAY, layouts.CLOCK, layouts.EVENT
    flown, replayed = (electranav.read_packets(f / "commands.bin") for f in (out, out / "again"))
    for layout in told:
        first, second = (
            [word for p in packets if is_a(layout, p) for word in layout.words(read_fields(p))]
            for packets in (flown, replayed)
        )
        assert second == pytest.approx(first, rel=1e-6)
        assert first


@pytest.mark.parametrize("every_s", [600.0, 1e6], ids=["with checkpoints", "with none"])
def test_resets_change_no_answer(flight, every_s):
    """An event that was lost, or announced twice, would change the covariance after it."""
    faults = {"faults.resets": 3, "faults.checkpoint_every_s": every_s}
    result = electranav.run("disturbed", overrides=faults)
    assert bodies(result.packets) == bodies(flight[0].packets)


def test_a_stored_checkpoint_holds_the_settings_and_each_event_once(flight, tmp_path):
    result, out = flight
    commands = electranav.read_packets(out / "commands.bin")
    middle = [k for k, packet in enumerate(commands) if is_a(layouts.ATTITUDE, packet)][-300]
    interface = electranav.Guardian(electranav.open_backend("c"))
    for command in commands[:middle]:
        interface(command)
    electranav.save_checkpoint(interface, tmp_path / "saved.bin")
    interface = electranav.restore_checkpoint(electranav.open_backend("c"), tmp_path / "saved.bin")
    interface.restart()
    assert bodies(map(interface, commands[middle:])) == bodies(result.packets[middle:])


def test_bit_flips_reach_every_part_of_the_snapshot():
    keys = {"faults.bit_flips": 4000, "approach.duration_s": 300.0, "gravity.degree": 4}
    world = build_world(load_scenario("mro", keys))
    hits = FaultInjector(bytes, world, int)._events
    parts = {word // layouts.PART_WORDS for _, r, word, _ in hits if r == scrubber.HIT_STATE}
    assert parts == set(range(snapshot_words(1) // layouts.PART_WORDS))


def test_the_dsn_hands_over_and_each_source_is_honest():
    sources = electranav.run("disturbed", overrides={"dsn.enabled": True}).sources
    for source in sources.values():
        assert source.entry.valid
        assert max(source.entry.nees, source.decision.nees) < MOST_NEES
    assert sources["both"].entry.sigma3_m < sources["electra"].entry.sigma3_m < 400


def test_burns_deliver_within_the_goal():
    result = electranav.run("disturbed", overrides=BURNS)
    assert [burn.verdict for burn in result.delivery.burns] == ["fired", "fired"]
    assert (result.valid, result.entry.nees < MOST_NEES) == (True, True)
    assert result.delivery.miss_m < 300
