"""What the force models work from."""

from flight.dynamics.gravity_weights import GravityWeights
from flight.packets.codec import Message


class Environment:
    def __init__(self, forces: Message, parameters: Message) -> None:
        self.forces = forces
        self.take_parameters(parameters)

    def take_parameters(self, parameters: Message) -> None:
        self.parameters, self.gravity = parameters, GravityWeights(parameters)
