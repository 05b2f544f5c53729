"""The command interface: each packet in gets exactly one packet out."""

from flight.guidance.targeting import plan_burn
from flight.kalman.filter import Filter
from flight.kalman.problem import Problem
from flight.kalman.solution import Solution
from flight.listening.choice import listen
from flight.measurements.spin import Spin
from flight.navigator import Navigator
from flight.packets import codec, layouts
from flight.packets.codec import (
    OUT_OF_ORDER,
    OUT_OF_RANGE,
    OUTSIDE_EPHEMERIS,
    SEQUENCE_MASK,
    TAKEN,
    TELECOMMAND,
    Message,
    RefusalError,
)
from flight.packets.fields import Layout
from flight.packets.layouts import LINK_ONE_WAY, PACKET_VERSION
from flight.protection import checkpoint
from flight.protection.scrubber import HIT_RESET, Scrubber
from flight.radio.receiver import Receiver
from flight.telemetry import report_estimate, report_findings, report_prediction

REFUSED_PACKETS_MAX = 0x7FFFFFFF

_SETTINGS = (layouts.PARAMETERS, layouts.RELAY, layouts.CLOCK)
# After one of these, the scrubber must seal the upload again.
_UPLOADS = (layouts.ORBIT, layouts.EPHEMERIS, layouts.PRIOR) + _SETTINGS


class Executive:
    """`kind` is the filter to fly: the fixed-point one, or its float twin."""

    def __init__(self, kind: "type[Filter]" = Filter) -> None:
        self._kind = kind
        self._reset()

    def _reset(self) -> None:
        self._scrubber: Scrubber | None = None
        self._radio: Message | None = None
        self._has_forces = False
        self._settings: Message | None = None
        self._receiver: Receiver | None = None
        self._spin: Spin | None = None
        self._problem = Problem()
        self.navigator: Navigator | None = None
        self._refused = 0
        self._next: dict[int, int] = {}  # the sequence count due, by APID

    def handle(self, packet: bytes) -> bytes:
        """A refused packet changes nothing but the number of refusals."""
        try:
            layout, sequence, message = codec.decode(layouts.UPLINK, TELECOMMAND, packet)
            # Packets may be lost, so a count may jump ahead, by up to half its range.
            ahead = (sequence - self._next.get(layout.apid, sequence)) & SEQUENCE_MASK
            if ahead > SEQUENCE_MASK // 2:
                raise RefusalError(OUT_OF_ORDER)
            answer = self._guarded(layout, message)
        except RefusalError as refusal:
            self._refused = min(self._refused + 1, REFUSED_PACKETS_MAX)
            return self._status(refusal.reason)
        self._next[layout.apid] = (sequence + 1) & SEQUENCE_MASK
        return answer

    def _send(self, layout: Layout, message: Message) -> bytes:
        sequence = self._next.get(layout.apid, 0)
        self._next[layout.apid] = (sequence + 1) & SEQUENCE_MASK
        return codec.encode(layout, 0, sequence, message)

    def _status(self, refusal: int) -> bytes:
        status = Message(version=PACKET_VERSION, refusal=refusal, refused=self._refused)
        status.repairs = self._scrubber.repairs if self._scrubber else 0
        return self._send(layouts.STATUS, status)

    def _guarded(self, layout: Layout, message: Message) -> bytes:
        """Checks the state before a packet is obeyed, and keeps it afterward."""
        scrubber = self._scrubber
        if layout is layouts.UPSET and message.region == HIT_RESET:
            self._reset()
            return self._status(TAKEN)
        if scrubber is None:
            return self._obey(layout, message)
        scrubber.check()
        if layout is layouts.SAVE:
            return self._send(layouts.CHECKPOINT, checkpoint.save(scrubber, message.part))
        if layout is layouts.RESTORE:
            checkpoint.restore(scrubber, message)
        elif layout is layouts.UPSET:
            scrubber.upset(message)
        else:
            answer = self._obey(layout, message)
            if layout in _UPLOADS:
                scrubber.seal()
            scrubber.keep()
            return answer
        return self._status(TAKEN)

    def _obey(self, layout: Layout, message: Message) -> bytes:
        navigator = self.navigator
        if layout in _SETTINGS:
            self._set(layout, message)
        elif layout is layouts.ATTITUDE and self._spin:
            self._spin.take_attitude(message)
        elif navigator is None:
            self._prepare(layout, message)
        elif layout is layouts.COUNT:
            navigator.count(message, self._spin)
            return self._send(layouts.ESTIMATE, report_estimate(navigator))
        elif layout is layouts.TICK:
            navigator.tick(message.time)
            return self._send(layouts.ESTIMATE, report_estimate(navigator))
        elif layout is layouts.RECALL and message.time == navigator.live.filter.time:
            return self._send(layouts.ESTIMATE, report_estimate(navigator))
        elif layout is layouts.DUMPS and self._receiver:
            return self._send(layouts.STEER, self._receiver.take(message, self._spin))
        elif layout is layouts.PREDICT:
            doubts = navigator.predict(self._ahead, message)
            return self._send(layouts.PREDICTION, report_prediction(navigator, self._ahead, doubts))
        elif layout is layouts.LISTEN:
            return self._send(layouts.CHOICE, listen(navigator, self._ahead, message))
        elif layout is layouts.TARGET:
            navigator.ready_for_burn(message)
            return self._send(layouts.BURN, plan_burn(navigator, message))
        elif layout is layouts.PRIOR:
            navigator.replace_prior(message)
        elif layout is layouts.ORBIT:
            navigator.begin_ephemeris(message)
        elif layout is layouts.EPHEMERIS:
            navigator.extend_ephemeris(message)
        elif layout is layouts.MANOEUVRE:
            navigator.problem.events.add_burn(message, navigator.live.filter.time)
        elif layout is layouts.EVENT:
            navigator.announce(message)
        elif layout is layouts.SURVEY:
            self._problem.check_number(message.relay)
            return self._send(layouts.FINDINGS, report_findings(navigator, message.relay))
        else:
            raise RefusalError(OUT_OF_ORDER)
        return self._status(TAKEN)

    def _set(self, layout: Layout, message: Message) -> None:
        if layout is layouts.PARAMETERS:
            self._problem.environment.take_parameters(message)
        elif layout is layouts.RELAY:
            self._problem.check_number(message.relay)
            self._problem.relay(message.relay).craft = message
        else:
            self._problem.clock = message
        if self.navigator:
            self.navigator.revise()

    def _prepare(self, layout: Layout, message: Message) -> None:
        if layout is layouts.RADIO:
            self._radio = message
        elif layout is layouts.FORCES:
            self._problem.environment.forces, self._has_forces = message, True
        elif layout is layouts.RECEIVER:
            self._settings = message
        elif layout is layouts.ANTENNAS:
            self._spin = Spin(message)
        elif layout is layouts.ORBIT:
            self._problem.declare(message)
        elif layout is layouts.EPHEMERIS:
            self._problem.relay(self._problem.uploading).ephemeris.extend(message)
        elif layout is layouts.PRIOR and self._radio and self._has_forces:
            self._start(self._radio, message)
        else:
            raise RefusalError(OUT_OF_ORDER)

    def _start(self, radio: Message, prior: Message) -> None:
        """One-way, the oscillator's states are those of the relay, so there can be no other."""
        problem = self._problem
        if problem.uncovered(prior.time) & (2 << problem.declared) - 1:
            raise RefusalError(OUTSIDE_EPHEMERIS)
        if prior.one_way & LINK_ONE_WAY and problem.declared > 1:
            raise RefusalError(OUT_OF_RANGE)
        problem.take_prior(prior)
        self.navigator = Navigator(problem, radio, self._kind)
        self._ahead = Solution(self._kind(problem, False))  # for predictions and the choice
        self._scrubber = Scrubber(self.navigator, self._spin or Spin(Message()))
        if self._settings:
            self._receiver = Receiver(self._settings, self.navigator)
