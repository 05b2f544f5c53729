"""Ten hours of a low orbiter in a field of degree 95, beside Orekit's numerical propagator."""

from functools import partial

from ground.analysis.bench.contest import Contest, Peer, Trial, clock_s
from ground.analysis.bench.peers import orekit
from sim_env.base.vectors import Array, length
from sim_env.dynamics.gravity import built_in_field
from sim_env.dynamics.trajectory import STEP_S, Surfaces, propagate
from sim_env.world import World

_DEGREE = 95
_LIMIT_M = 0.01
_REFERENCE_STEP_S = 4.0
_MATCHED_STEP_S = 40.0
_OREKIT_STEP_S = 70.0  # at 75 s its error reaches the limit
_NOTES = {
    False: (
        "Ten hours of a low orbiter at degree 95, with the Sun. Ours is `propagate` as it is "
        "shipped; Orekit has the integrator and step that are quickest within 1 cm. Errors are "
        "from our path at a step of 4 s."
    ),
    True: "The same at equal accuracy: our step is 40 s instead of 10 s.",
}


def contest(world: World, *, matched: bool) -> Contest:
    field, span_ns = built_in_field(highest_degree=_DEGREE), (world.start_ns, world.entry_ns)
    state = world.orbiter.states([world.start_ns])[0]

    def end_m(step_s: float) -> Array:
        return propagate(state, *span_ns, field, Surfaces(), step_s).last_state[:3]

    reference_m = end_m(_REFERENCE_STEP_S)

    def trial(began_s: float, position_m: Array) -> Trial:
        return Trial(clock_s() - began_s, float(length(position_m - reference_m)))

    def ours() -> Trial:
        return trial(clock_s(), end_m(_MATCHED_STEP_S if matched else STEP_S))

    def theirs() -> Trial:
        return trial(clock_s(), orekit.propagate(state, *span_ns, field, _OREKIT_STEP_S))

    peer = Peer("Orekit", partial(orekit.warmed, theirs))
    return Contest("ms", ours, peer, "m", _LIMIT_M, _NOTES[matched])
