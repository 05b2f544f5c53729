"""Small worlds, with scenario keys given by section: `small_world(link={"power_w": 1.0})`."""

from ground.formats.gravity_field import read_field
from ground.formats.scenario_file import load_scenario
from sim_env.world import build_world


def small_world(name="mro", duration_s=300.0, seed=0, events=(), **sections):
    overrides = {"approach.duration_s": duration_s, "gravity.degree": 2, "seed": seed}
    overrides["events"] = list(events)
    for section, keys in sections.items():
        overrides |= {f"{section}.{key}": value for key, value in keys.items()}
    scenario = load_scenario(name, overrides)
    file = scenario.gravity.file
    return build_world(scenario, read_field(file) if file else None)
