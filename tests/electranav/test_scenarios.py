import pytest

from electranav import scenario_toml, scenarios
from ground.formats.scenario_file import load_scenario

NAMES = ["mro", "mro-180", "mro-225", "mro-270", "mgs", "odyssey", "mex", "mto", "cold-start"]


@pytest.mark.parametrize("name", NAMES)
def test_a_scenario_is_listed_and_prints_as_a_file_that_means_the_same(save, name):
    assert scenarios()[name]
    assert load_scenario(save("a.toml", scenario_toml(name))) == load_scenario(name)
