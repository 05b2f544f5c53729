"""Flies a simulated approach: counts, or in a window a signal, with the burns and the faults."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from operator import itemgetter
from typing import TYPE_CHECKING

import numpy as np

from flight.state import RELAY_BODY
from ground.formats.states import State
from ground.harness import telemetry
from ground.harness.commanding import Origin
from ground.harness.results import DECISION_BEFORE_ENTRY_NS, Burn, Delivery, Prediction, Scene
from ground.harness.scoring import score
from ground.harness.session import ONBOARD_CHOICE, Session
from ground.harness.simulation import onboard, products
from ground.harness.simulation.handover import Update, with_prior
from ground.harness.simulation.orders import orders_of, outlook_of
from ground.harness.simulation.trouble import FaultInjector
from ground.od.models.b_plane import b_vector
from sim_env.base.epochs import format_epoch, to_ns
from sim_env.base.vectors import Array, length
from sim_env.link.reading import Count
from sim_env.link.transceiver import Transceiver
from sim_env.vehicle.burns import after_burn, executed
from sim_env.world import World

if TYPE_CHECKING:
    from ground.harness.simulation.closed_loop import ClosedLoop
    from ground.harness.simulation.levels import Radio


def predict_entry(session: Session, world: World, origin: Origin) -> telemetry.Estimate:
    radius_m = float(np.linalg.norm(world.scenario.approach.position_m))
    return session.predict(radius_m, None, origin)


# What happens at a set time without ending a leg.
_Stop = tuple[int, Callable[[int], None]]


class SimulatedLink:
    """It sends the initial upload at once. `decision` is set when the flight gets that far.

    The flight is in legs, from one burn opportunity to the next. Each ends the arc of counts.
    """

    def __init__(
        self,
        session: Session,
        world: World,
        end_ns: int,
        origin: Origin,
        update: Update | None = None,
    ) -> None:
        self._session, self._end_ns, self._origin = session, end_ns, origin
        self._worlds = [(world.start_ns, world)]  # each from a burn on
        if world.scenario.faults.on_board:
            session.interface = FaultInjector(session.interface, world, lambda: session.now_ns)
        session.send_all(onboard.upload(world, origin))
        before_s = world.scenario.guidance.burns_before_entry_s
        self._burn_epochs = deque(
            sorted(t for s in before_s if (t := world.entry_ns - to_ns(s)) <= end_ns)
        )
        self._burns: list[Burn] = []
        self._commanded: list[tuple[int, Array]] = []
        self.counts: list[Count] = []
        self._transceiver = Transceiver(world)
        self._sent = self._arc = 0  # how many of the counts have gone, and the last one's arc
        self._signal: tuple[Radio, tuple[int, int]] | None = None
        self._loop: ClosedLoop | None = None
        self.decision: telemetry.Estimate | None = None
        self._decided = 0  # how many of the worlds there were then
        self._update = update
        decision_ns = min(world.entry_ns - DECISION_BEFORE_ENTRY_NS, end_ns)
        stops: list[_Stop] = [(update.uplink_ns, self._uplink)] if update else []
        stops += [
            (relay.update.uplink_ns, partial(self._refresh, k))
            for k, relay in enumerate(world.relays)
            if relay.update
        ]
        stops += [(decision_ns, self._decide)]
        orders = [order for order in orders_of(world) if order.time_ns < end_ns]
        # An order at the very start goes before the first count, and costs no hail.
        self._opening = orders.pop(0) if orders and orders[0].time_ns == world.start_ns else None
        stops += [(time_ns, partial(self._listen, relay)) for time_ns, relay in orders]
        self._stops = deque(sorted(stops, key=itemgetter(0)))
        self._begin_leg(world.start_ns)

    @property
    def _world(self) -> World:
        return self._worlds[-1][1]

    def close_loop(self, level: str, window_ns: tuple[int, int], backend: str) -> None:
        from ground.harness.simulation.levels import open_level

        self._signal = open_level(level, self._world.random("noise"), backend), window_ns
        self._tune(self._world.start_ns)

    def _leg_end_ns(self) -> int:
        return self._burn_epochs[0] if self._burn_epochs else self._end_ns

    def _tune(self, start_ns: int) -> None:
        self._loop = None
        if self._signal:
            from ground.harness.simulation.closed_loop import ClosedLoop

            radio, (first_ns, last_ns) = self._signal
            window_ns = max(first_ns, start_ns), min(last_ns, self._leg_end_ns())
            if window_ns[0] < window_ns[1]:
                self._loop = ClosedLoop(self._session, self._world, radio, window_ns, self._origin)
                self._loop.listen(self._transceiver.relay, self._transceiver.hailed_s)

    def _begin_leg(self, start_ns: int) -> None:
        # With no burn to come the whole leg is made, so that where it stops changes no fault.
        last_ns = self._burn_epochs[0] if self._burn_epochs else self._world.entry_ns
        self._transceiver.begin_leg(self._world, last_ns)
        self._sent = len(self.counts)
        self._tune(start_ns)

    def _send_counts(self, until_ns: int) -> None:
        for count in self.counts[self._sent :]:
            if count.time_ns > until_ns:
                return
            self._sent += 1
            self._arc += count.locked and not count.continuous
            commands = onboard.sensor_commands(self._world, self._arc, count, self._origin)
            self._session.report(count.time_ns, commands)

    def _fly_until(self, until_ns: int) -> None:
        self.counts += self._transceiver.counts(until_ns)
        if self._loop:
            first_ns, last_ns = self._loop.window_ns
            self._send_counts(min(until_ns, first_ns - 1))
            self._loop.fly(min(until_ns, last_ns), self.counts)
            now_ns = self._loop.now_ns
            self._sent += sum(c.time_ns < now_ns <= until_ns for c in self.counts[self._sent :])
            if until_ns <= last_ns:
                return
        self._send_counts(until_ns)

    def _listen(self, relay: int | None, time_ns: int) -> None:
        """Turn the radio to this relay, or with None to the navigator's choice."""
        session, loop, transceiver = self._session, self._loop, self._transceiver
        # Among dumps the receiver keeps the navigator's time, and the command must not move it.
        among_dumps = loop and loop.window_ns[0] <= time_ns <= loop.window_ns[1]
        if time_ns > session.now_ns and not among_dumps:
            session.report(time_ns, [])
        choice = session.listen(
            ONBOARD_CHOICE if relay is None else RELAY_BODY + relay,
            outlook_of(self._world.scenario, relay is None),
            session.start_ns if among_dumps else time_ns,
        )
        if choice.relay - RELAY_BODY != transceiver.relay:
            transceiver.listen(choice.relay - RELAY_BODY, time_ns)
            # A count that falls after the last whole block of dumps is lost with its relay.
            lost = self.counts[self._sent :]
            self.counts[self._sent :] = [replace(count, locked=False) for count in lost]
            if loop:
                loop.listen(transceiver.relay, transceiver.hailed_s)

    def _guide(self, time_ns: int) -> None:
        session, world = self._session, self._world
        session.wait(time_ns)
        verdict, delta_v, miss_m = telemetry.read_burn(
            session.send(onboard.target_of(world, time_ns, self._origin))
        )
        session.reach(time_ns)
        size_m_s = 0.0
        if verdict == "fired":
            session.send(onboard.manoeuvre_of(world, time_ns, delta_v, self._origin))
            change = executed(world, delta_v, len(self._burns))
            self._worlds.append((time_ns, after_burn(world, time_ns, change)))
            self._commanded.append((time_ns, delta_v))
            size_m_s = float(length(change))
        self._burns.append(Burn(format_epoch(time_ns), verdict, size_m_s, float(length(miss_m))))

    def known_at(self, time_ns: int) -> World:
        """The world before any burn, with the prior and the ephemerides on board at this time."""
        world, update = self._worlds[0][1], self._update
        relays = tuple(
            replace(r, predicted=r.update) if r.update and r.update.uplink_ns <= time_ns else r
            for r in world.relays
        )
        world = replace(world, relays=relays)
        return (
            with_prior(world, update.solution) if update and update.uplink_ns <= time_ns else world
        )

    def _uplink(self, time_ns: int) -> None:
        self._session.send(onboard.prior_command(self.known_at(time_ns), self._origin))

    def _refresh(self, relay: int, time_ns: int) -> None:
        known = self.known_at(time_ns)
        self._session.send_all(onboard.ephemeris_commands(known, relay, self._origin))

    def _decide(self, _: int) -> None:
        """If a burn is due just then, this is the knowledge that it is made from."""
        self.decision, self._decided = self.predict(), len(self._worlds)

    def _fly_leg(self, until_ns: int) -> None:
        while self._stops and self._stops[0][0] <= until_ns:
            time_ns, act = self._stops.popleft()
            self._fly_until(time_ns)
            act(time_ns)
        self._fly_until(until_ns)

    def fly(self) -> None:
        if self._opening:
            self._listen(self._opening.relay, self._opening.time_ns)
        while self._burn_epochs:
            self._fly_leg(self._burn_epochs[0])
            time_ns = self._burn_epochs.popleft()
            self._guide(time_ns)
            self._begin_leg(time_ns)
        self._fly_leg(self._end_ns)

    def predict(self) -> telemetry.Estimate:
        """At the entry radius, from the data so far."""
        return predict_entry(self._session, self._world, self._origin)

    def scene(self) -> Scene:
        world = self._world
        counts = [count for count in self.counts if count.time_ns <= self._session.now_ns]
        target = State(world.entry_ns, world.target) if self._guided else None
        truth = products.truth_of(self._worlds[0][1], self._worlds[1:])
        known = self.known_at(self._session.now_ns)
        orbiter, *others = (products.orbiter_of(known, k) for k in range(len(world.relays)))
        radius_m = world.scenario.link.occulting_radius_m
        return Scene(truth, orbiter, counts, target, self._commanded, radius_m, others)

    def scored_decision(self, otherwise: telemetry.Estimate) -> Prediction:
        """Against the path that the vehicle was on then, which a later burn takes it off."""
        worlds = self._worlds[: self._decided] if self.decision else self._worlds
        return score(self.decision or otherwise, products.truth_of(worlds[0][1], worlds[1:]))

    @property
    def _guided(self) -> bool:
        return bool(self._world.scenario.guidance.burns_before_entry_s)

    def delivery(self) -> Delivery | None:
        if not self._guided:
            return None
        world = self._world
        true = world.vehicle.states([world.entry_ns])[0]
        ours, aim = (b_vector(state, world.entry_ns) for state in (true, world.target))
        return Delivery(
            miss_m=float(length(true[:3] - world.target[:3])),
            b_plane_miss_m=float(np.linalg.norm(ours[0] - aim[0])) if ours and aim else None,
            delta_v_m_s=sum(burn.delta_v_m_s for burn in self._burns),
            burns=self._burns,
        )
