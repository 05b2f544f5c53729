import pytest

from ground.formats.scenario_file import load_scenario
from sim_env.base.errors import InputError
from sim_env.scenario.keys import Scenario, Vehicle
from tests.sim_env.theory import ENTRY_NS, NS


def test_the_default_approach_is_the_ten_hours_before_the_papers_entry():
    approach = Scenario().approach
    assert (approach.start_ns, approach.entry_ns) == (ENTRY_NS - 36_000 * NS, ENTRY_NS)


def test_the_default_link_returns_on_electras_437_1_mhz():
    assert Scenario().link.downlink_hz == pytest.approx(437.1e6, abs=1e-3)


def test_surfaces_are_coefficient_times_area_over_mass():
    craft = Vehicle(mass_kg=100, area_m2=25, drag_coefficient=2, pressure_coefficient=1)
    assert (craft.surfaces.drag_m2_kg, craft.surfaces.pressure_m2_kg) == (0.5, 0.25)


def test_a_whole_number_serves_as_a_real_and_a_seed_may_be_a_long_hash():
    scenario = load_scenario("mro", {"link.power_w": 10, "seed": 2**128})
    assert (scenario.link.power_w, scenario.seed) == (10.0, 2**128)


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("link.power_w", "8.5", "valid number"),
        ("link.power_w", True, "valid number"),
        ("link.power_w", float("nan"), "finite"),
        ("link.power_w", 0, "greater than 0"),
        ("link.power_w", 1e16, "between 1e-30 and 1e\\+15"),
        ("link.power_w", 1e-31, "between 1e-30 and 1e\\+15"),
        ("link", 3, "is a section"),
        ("gravity.degree", 4.5, "valid integer"),
        ("gravity.file", "a\0", "NUL"),
        ("seed", -1, "greater than or equal to 0"),
        ("format_version", 2, "should be 1"),
        ("approach.duration_s", 299, "300"),
        ("approach.duration_s", 72_001, "72000"),
        ("approach.entry_epoch", "2010-13-01", "epoch"),
        ("approach.position_m", [1, 2], "at least 3"),
        ("approach.position_m", [2e8, 0, 0], "within 1e\\+08 m"),
        ("approach.velocity_m_s", [1473, -5335, -1264], "descending"),
        ("approach.velocity_m_s", [-6e4, 0, 0], "50000 m/s"),
        ("vehicle.mass_kg", 0.1, "275 m²/kg"),
        ("orbiter.pressure_coefficient", 1e4, "limit of 100"),
        ("orbiter.eccentricity", 1, "less than 1"),
        ("orbiter.eccentricity", 0.1, "periapsis 3315600 m"),
        ("orbiter.position_sigma_m", [1, 0, 1], "greater than 0"),
        ("orbiter.name", "Vehicle", "stands for the approaching spacecraft"),
        ("orbiter.name", "MRO\n", "only letters"),
        ("receiver.count_time_s", 0.5, "greater than or equal to 1"),
        ("receiver.acquire_dbhz", 10, r"hold_dbhz \(15\) must not exceed"),
    ],
)
def test_a_wrong_value_is_refused_with_its_key_and_the_rule(key, value, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        load_scenario("mro", {key: value})
    assert all(part in str(refusal.value) for part in ["--set", *key.split(".")])
