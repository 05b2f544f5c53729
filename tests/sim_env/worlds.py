"""Small worlds, with scenario keys given by section: `small_world(link={"power_w": 1.0})`."""

from sim_env.scenario_file import load_scenario
from sim_env.world import build_world


def small_world(name="mro", duration_s=300.0, seed=0, events=(), **sections):
    overrides = {"approach.duration_s": duration_s, "gravity.degree": 2, "seed": seed}
    overrides["events"] = list(events)
    for section, keys in sections.items():
        overrides |= {f"{section}.{key}": value for key, value in keys.items()}
    return build_world(load_scenario(name, overrides))
