"""A simulated flight with three relays, as commands, for the fuzzer's seeds and for the tests."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from flight.packets import layouts
from flight.state import RELAY_BODY
from ground.formats.scenario_file import load_scenario
from ground.harness import initial_upload
from ground.harness.backends import CommandInterface, open_backend
from ground.harness.commanding import Command, Origin
from ground.harness.session import ONBOARD_CHOICE, Outlook, Session
from ground.harness.simulation import onboard, products
from sim_env.base.epochs import NS_PER_S
from sim_env.link.reading import Count
from sim_env.link.transceiver import Transceiver
from sim_env.scenario.keys import Scenario
from sim_env.world import World, build_world

NAMES = "MRO", "TGO", "MAVEN"
_SCENARIOS = "disturbed", "tgo", "maven"
_SIGMAS = "position_sigma_m", "velocity_sigma_m_s"


def network_world(overrides: Mapping[str, object], worse: Mapping[int, float] = {}) -> World:
    """`disturbed` with all three. `worse` multiplies the errors of an ephemeris, by its number."""
    table: dict[str, Any] = load_scenario("disturbed", overrides).model_dump(exclude={"orbiter"})
    table["relays"] = []
    for number, (name, scenario) in enumerate(zip(NAMES, _SCENARIOS, strict=True), RELAY_BODY):
        relay = load_scenario(scenario, overrides).model_dump()["orbiter"] | {"name": name}
        wider = {key: [worse.get(number, 1) * part for part in relay[key]] for key in _SIGMAS}
        table["relays"].append(relay | wider)
    return build_world(Scenario.model_validate(table))


def alone(world: World, relay: int) -> World:
    """With this one as its first relay."""
    told = replace(world.a_priori, relays=world.a_priori.relays[relay - 1 :])
    return replace(world, relays=world.relays[relay - 1 :], a_priori=told)


def relay_upload(world: World, relay: int, narrowed: float = 1.0) -> list[Command]:
    """Its `orbit`, `ephemeris` and `relay`. The σ that it claims is `narrowed` this many times."""
    own = alone(world, relay)
    error = products.orbiter_at_start(own)
    assert error.covariance is not None
    error = replace(error, covariance=error.covariance / narrowed**2)
    commands = onboard.upload(own, Origin())
    (known,) = (command for command in commands if command.layout is layouts.RELAY)
    return [
        initial_upload.orbit(relay, error, Origin()),
        *(command for command in commands if command.layout is layouts.EPHEMERIS),
        replace(known, values={**known.values, "relay": relay}),
    ]


class NetworkFlight:
    """It sends the initial upload. `worse` is its world's, and the navigator is not told of it."""

    def __init__(
        self,
        world: World,
        interface: CommandInterface | None = None,
        worse: Mapping[int, float] = {},
    ) -> None:
        self.world, self._radio, self._arc = world, Transceiver(world), 0
        span_ns = world.start_ns, world.entry_ns
        self.session = Session(interface or open_backend("c"), span_ns, None)
        for command in onboard.upload(world, Origin()):
            if command.layout is layouts.PRIOR:
                for relay in range(RELAY_BODY + 1, RELAY_BODY + len(world.relays)):
                    self.session.send_all(relay_upload(world, relay, worse.get(relay, 1)))
                roots = {
                    name: command.values[name] / worse.get(RELAY_BODY, 1)  # type: ignore[operator]
                    for name in ("orbiter_position_root", "orbiter_velocity_root")
                }
                self.session.send(replace(command, values={**command.values, **roots}))
            else:
                self.session.send(command)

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
