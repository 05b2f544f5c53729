"""What a simulated navigator was told of its flight's errors, as a settings file for `replay`."""

from dataclasses import asdict

from ground.formats.toml_file import to_toml
from ground.harness.assumptions import QUIET
from ground.harness.commanding import Origin
from ground.harness.settings import Settings
from ground.harness.simulation.onboard import assumptions_of
from ground.harness.simulation.products import relay_names
from sim_env.base.epochs import format_epoch
from sim_env.scenario.keys import VEHICLE
from sim_env.world import World

_HEADING = "# What the navigator was told of this flight's errors, for `replay --settings`."


def known_toml(world: World) -> str:
    """Every error is stated, so that nothing is left to assume."""
    known, names = assumptions_of(world, Origin()), relay_names(world)
    events = [
        {
            "epoch": format_epoch(event.epoch_ns),
            "body": [VEHICLE, *names][event.body],
            "sigma_m_s": event.sigma_m_s,
            "delta_v_m_s": event.delta_v_m_s,
        }
        for event in known.events
    ]
    table = {
        "assume": "quiet",
        "clock": {
            "offset_sigma_s": known.clock_offset_sigma_s,
            "rate_sigma": known.clock_rate_sigma,
        },
        "relays": [
            {"name": name, **asdict(relay)} for name, relay in zip(names, known.relays, strict=True)
        ],
        "events": events,
        "filter": {key: value for key, value in known.parameters.items() if value != QUIET[key]},
    }
    if (link := world.scenario.link).one_way:
        stated = {"offset_sigma", "drift_sigma_per_day", "allan_deviation", "time_dilation"}
        table["one_way"] = link.model_dump(include=stated)
    return f"{_HEADING}\n{to_toml(Settings.model_validate(table))}\n"
