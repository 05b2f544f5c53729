"""A simulated flight with three relays, as commands, for the fuzzer's seeds and for the tests."""

from collections.abc import Callable, Mapping
from typing import Any

from flight.state import RELAY_BODY
from ground.formats.scenario_file import load_scenario
from ground.harness.backends import CommandInterface, open_backend
from ground.harness.commanding import Command, Origin
from ground.harness.session import ONBOARD_CHOICE, Outlook, Session
from ground.harness.simulation import onboard
from sim_env.base.epochs import NS_PER_S
from sim_env.link.reading import Count
from sim_env.link.transceiver import Transceiver
from sim_env.scenario.keys import Scenario
from sim_env.world import World, build_world

NAMES = "MRO", "TGO", "MAVEN"
_SCENARIOS = "disturbed", "tgo", "maven"


def network_world(overrides: Mapping[str, object], worse: Mapping[int, float] = {}) -> World:
    """`disturbed` with all three. `worse` multiplies the errors of an ephemeris, by its number."""
    table: dict[str, Any] = load_scenario("disturbed", overrides).model_dump(exclude={"orbiter"})
    table["relays"] = []
    for number, (name, scenario) in enumerate(zip(NAMES, _SCENARIOS, strict=True), RELAY_BODY):
        relay = load_scenario(scenario, overrides).model_dump()["orbiter"] | {"name": name}
        table["relays"].append(relay | {"ephemeris_factor": worse.get(number, 1.0)})
    return build_world(Scenario.model_validate(table))


def relay_upload(world: World, relay: int) -> list[Command]:
    """Its `orbit` and `ephemeris`, by its number."""
    return onboard.ephemeris_commands(world, relay - RELAY_BODY, Origin())


class NetworkFlight:
    """It sends the initial upload, and is then told stretch by stretch whom to hear."""

    def __init__(self, world: World, interface: CommandInterface | None = None) -> None:
        self.world, self._radio, self._arc = world, Transceiver(world), 0
        span_ns = world.start_ns, world.entry_ns
        self.session = Session(interface or open_backend("c"), span_ns, None)
        self.session.send_all(onboard.upload(world, Origin()))

    def fly(
        self,
        seconds: int,
        relay: int = ONBOARD_CHOICE,
        spoil: Callable[[int, Count], Count] = lambda _, count: count,
        every_s: int = 300,
    ) -> None:
        """Listening to this relay, or asking so often. `spoil` takes a relay and its count."""
        session, end_ns = self.session, self.session.now_ns + seconds * NS_PER_S
        outlook = Outlook(span_s=900.0 * (relay == ONBOARD_CHOICE))
        while session.now_ns < end_ns:
            self._radio.listen(session.listen(relay, outlook).relay - 1, session.now_ns)
            for count in self._radio.counts(min(session.now_ns + every_s * NS_PER_S, end_ns)):
                heard = spoil(session.relay, count)
                self._arc += heard.locked and not heard.continuous
                commands = onboard.sensor_commands(self.world, self._arc, heard, Origin())
                session.report(heard.time_ns, commands)
