"""The parameter table and announced events, and the doubts that what was uploaded can raise."""

import numpy as np
import pytest

import electranav
from flight.arithmetic.formats import FACTOR_ONE, SECOND
from flight.packets import codec, layouts
from ground.formats.scenario_file import load_scenario
from ground.harness.commanding import Encoder
from ground.harness.recovery import refusal_in
from ground.harness.telemetry import read_prediction
from tests.flight.flying import uplink_of


def _flight(until):
    """Without its predictions."""
    orders = [
        codec.decode(layouts.UPLINK, codec.TELECOMMAND, p)[::2] for p in uplink_of("mro", until)
    ]
    return [(layout, message) for layout, message in orders if layout is not layouts.PREDICT]


def _first(flight, kind):
    return next(message for layout, message in flight if layout is kind)


class CommandInterface:
    def __init__(self, flight, backend="c"):
        self._interface, self._encoder = electranav.open_backend(backend), Encoder()
        for layout, message in flight:
            assert not refusal_in(self.send(layout, **vars(message)))

    def send(self, layout, **fields):
        return self._interface(self._encoder.pack(layout, layout.words(codec.Message(**fields))))

    def predict(self, after_entry_s=0):
        time = load_scenario("mro").approach.entry_ns + after_entry_s * SECOND
        return read_prediction(self.send(layouts.PREDICT, time=time, radius=0))


@pytest.mark.parametrize("backend", ["c", "python"])
def test_a_table_with_one_value_out_of_range_is_refused_whole_and_the_old_one_stays(backend):
    flight = _flight("E-598min")
    interface, table = CommandInterface(flight, backend), vars(_first(flight, layouts.PARAMETERS))
    before, heavier = interface.predict(), table | {"gm": table["gm"] + 10**7}
    refusal = refusal_in(interface.send(layouts.PARAMETERS, **heavier | {"gate": 2 * FACTOR_ONE}))
    assert refusal == codec.OUT_OF_RANGE
    assert np.array_equal(interface.predict().state, before.state)
    assert not refusal_in(interface.send(layouts.PARAMETERS, **heavier))
    assert not np.array_equal(interface.predict().state, before.state)


def test_a_table_or_an_event_that_comes_late_ends_as_if_it_had_been_there_from_the_start():
    # Ten minutes into an occultation, a pass has taken in every count.
    flight = _flight("E-410min")
    table = codec.Message(**vars(_first(flight, layouts.PARAMETERS)) | {"relay_noise": 10**14})
    time = _first(flight, layouts.PRIOR).time + 8400 * SECOND
    event = codec.Message(time=time, body=1, delta_v=[0, 0, 0], sigma=100 << 36)
    start = next(k for k, (layout, _) in enumerate(flight) if layout is layouts.ATTITUDE)
    never = CommandInterface(flight).predict()
    for order in ((layouts.PARAMETERS, table), (layouts.EVENT, event)):
        early, late = (
            CommandInterface([*flight[:at], order, *flight[at:]]).predict()
            for at in (start, len(flight) - 100)
        )
        assert early.sigma3_m > 1.1 * never.sigma3_m
        assert late.sigma3_m == pytest.approx(early.sigma3_m, rel=0.02)


def test_an_event_before_the_prior_or_a_seventeenth_is_refused():
    flight = _flight("E-599min")
    interface, epoch = CommandInterface(flight), _first(flight, layouts.PRIOR).time
    reasons = [
        refusal_in(interface.send(layouts.EVENT, time=epoch + k, body=0, delta_v=[0] * 3, sigma=0))
        for k in range(-1, 17)
    ]
    assert reasons == [codec.OUT_OF_ORDER] + [codec.TAKEN] * 16 + [codec.NO_ROOM]


@pytest.mark.parametrize(("sigmas", "doubts"), [(3, ()), (12, ("outside-prior",))])
def test_a_solution_far_outside_its_prior_is_in_doubt(sigmas, doubts):
    flight = _flight("E-3h")
    prior = _first(flight, layouts.PRIOR)
    prior.position[0] += sigmas * prior.position_root[0] >> 4
    assert CommandInterface(flight).predict().doubts == doubts


def test_counts_that_never_form_an_arc_are_in_doubt():
    flight = _flight("E-9h")
    for arc, (layout, message) in enumerate(flight):
        if layout is layouts.COUNT:
            message.arc = arc
    assert "no-arc" in CommandInterface(flight).predict().doubts


@pytest.mark.parametrize("after_entry_s", [60, 90, 120])
def test_a_prediction_into_the_atmosphere_covers_an_error_of_its_drag(after_entry_s):
    flight = _flight("E-5min")
    nominal = CommandInterface(flight).predict(after_entry_s)
    forces = _first(flight, layouts.FORCES)
    forces.drag = forces.drag * 13 // 10
    error = CommandInterface(flight).predict(after_entry_s).state[:3] - nominal.state[:3]
    assert np.linalg.norm(error) > 100
    assert np.linalg.norm(np.linalg.solve(nominal.covariance_root[:3, :3], error)) < 2
