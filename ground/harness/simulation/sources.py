"""What the ground alone and Electra alone would have known, beside a flight that had both."""

from dataclasses import replace

from ground.harness.backends import open_backend
from ground.harness.commanding import Origin
from ground.harness.results import DECISION_BEFORE_ENTRY_NS, Prediction, Source
from ground.harness.scoring import score
from ground.harness.session import Session
from ground.harness.simulation import onboard, products
from ground.harness.simulation.link import SimulatedLink, predict_entry
from sim_env.world import World


def _from_the_prior(world: World, origin: Origin) -> Prediction:
    """By the flight software, with no burn and no count, and so with nothing to settle."""
    with open_backend("c") as interface:
        session = Session(interface, (world.start_ns, world.entry_ns), None)
        session.send_all(onboard.upload(world, origin))
        estimate = predict_entry(session, world, origin)
    doubts = tuple(doubt for doubt in estimate.doubts if doubt != "unsettled")
    return score(replace(estimate, doubts=doubts), products.truth_of(world))


def ground_alone(link: SimulatedLink, end_ns: int, origin: Origin) -> Source:
    """From the last solution that had gone up by the end, and by the decision."""
    world = link.known_at(end_ns)
    early = link.known_at(min(end_ns, world.entry_ns - DECISION_BEFORE_ENTRY_NS))
    return Source(_from_the_prior(world, origin), _from_the_prior(early, origin))


def electra_alone(world: World, end_ns: int, origin: Origin) -> Source:
    """The same approach again, on back end `c` at level `counts`, from the scenario's [prior]."""
    with open_backend("c") as interface:
        link = SimulatedLink(
            Session(interface, (world.start_ns, end_ns), None), world, end_ns, origin
        )
        link.fly()
        entry = link.predict()
    return Source(score(entry, link.scene().truth), link.scored_decision(entry))
