"""What spin adds to a count: each leg's lever arm, and the wind-up of a circular polarisation."""

from flight.arithmetic.alu import Alu
from flight.arithmetic.elementary import arctangent, cos_sin, to_beats, turn_about_z, wrap
from flight.arithmetic.formats import Q_BEATS, Q_RATIO, SECOND, Metres, Nanos, Ratio, Turns
from flight.measurements.light_time import LineOfSight
from flight.packets.codec import Message

# Nanos: how far an attitude solution may be extrapolated.
ATTITUDE_AGE_MAX = 120 * SECOND


class Leg:
    def __init__(self, lever: list[Metres], wind_up: Turns):
        self.lever = lever  # from the centre of mass to the phase centre, on ICRF axes
        self.wind_up = wind_up


def patches_in_use(antenna: int, previous: int, since_switch: Nanos, trip: Nanos) -> list[int]:
    """Up and down. The signal left a round trip ago, perhaps from another patch."""
    return [previous if since_switch < age else antenna for age in (trip, 0)]


class Spin:
    def __init__(self, antennas: Message) -> None:
        self.antennas = antennas
        self.has_attitude = False
        self.attitude = Message()
        # The wind-up less whole spin. It changes by well under half a turn between counts, so the
        # last value settles the whole turns of the next.
        self.twist: Turns = 0

    def take_attitude(self, attitude: Message) -> None:
        self.has_attitude, self.attitude = True, attitude

    def knows_attitude(self, time: Nanos) -> bool:
        return self.has_attitude and abs(time - self.attitude.time) <= ATTITUDE_AGE_MAX

    def legs(
        self, alu: Alu, time: Nanos, patches: list[int], los: LineOfSight, pole: list[Ratio]
    ) -> tuple[Leg, Leg]:
        """Up and down, for the signal that arrives at `time`."""
        # The orbiter's antenna looks back at us, with its y dipole toward Mars's pole.
        _, x = alu.unit(alu.cross(los.direction, pole, Q_RATIO))
        y = alu.cross(x, los.direction, Q_RATIO)
        theirs = alu.onto(self.attitude.axes, x) + alu.onto(self.attitude.axes, y)
        up = self._leg(alu, patches[0], time - los.trip, theirs)
        if los.trip == 0:
            # One-way, the lever arm counts whole and the wind-up once.
            up.wind_up = 0
        return up, self._leg(alu, patches[1], time, theirs)

    def _leg(self, alu: Alu, antenna: int, time: Nanos, theirs: list[Ratio]) -> Leg:
        attitude = self.attitude
        elapsed = to_beats(alu, time - attitude.time)
        angle = alu.mul_add(attitude.spin, attitude.spin_rate, elapsed, Q_BEATS)
        cos, sin = cos_sin(alu, angle)
        x, y = turn_about_z(alu, [cos, sin], theirs[:3]), turn_about_z(alu, [cos, sin], theirs[3:])
        ours = self.antennas.dipoles[6 * antenna : 6 * antenna + 6]
        # Both antennas are right-handed, so the coupling is (x - iy)·(x' - iy').
        real = alu.sub(alu.dot(ours[:3], x, Q_RATIO), alu.dot(ours[3:], y, Q_RATIO))
        imaginary = -alu.dot(ours, y + x, Q_RATIO)
        faces_aft = alu.mul_pair(ours[0], ours[4], -ours[1], ours[3], Q_RATIO) < 0
        whole = -angle if faces_aft else angle
        change = wrap(alu.sub(alu.sub(arctangent(imaginary, real), whole), self.twist))
        self.twist = alu.add(self.twist, change)
        centre = self.antennas.centres[3 * antenna : 3 * antenna + 3]
        lever = alu.back_from(attitude.axes, turn_about_z(alu, [cos, -sin], centre))
        return Leg(lever, alu.add(whole, self.twist))
