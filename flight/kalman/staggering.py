"""With several relays the factor is large, so a step and its count apply one batch at most.

A count needs only the vehicle's batch and its own relay's. The process noise of whichever has to
wait is allowed for in that count's noise instead.
"""

from flight.arithmetic.alu import Alu
from flight.arithmetic.formats import Q_BEATS, SECONDS_PER_BEAT, Sigma
from flight.kalman.covariance import Covariance
from flight.state import VEHICLE_BODY

# Beats. A batch that no count has needed is applied after this, a twentieth of a low orbit.
IDLE_BATCH_SPAN = (300 << Q_BEATS) // SECONDS_PER_BEAT


def batches_applied(covariance: Covariance, excluded: int) -> int:
    """Since the last step. The batch of an `excluded` relay does not grow."""
    batches = enumerate(covariance.batches)
    return sum([batch.span == 0 and not excluded >> body & 1 for body, batch in batches])


def apply_oldest(alu: Alu, covariance: Covariance) -> None:
    spans = [batch.span for batch in covariance.batches]
    if max(spans) >= IDLE_BATCH_SPAN:
        covariance.apply_batch(alu, spans.index(max(spans)), covariance.rows())


def apply_for_count(
    alu: Alu, covariance: Covariance, excluded: int, relay: int, tolerance: Sigma
) -> Sigma:
    """Returns the σ of range that the covariance still lacks."""
    sigmas = [covariance.batches[body].position_sigma(alu) for body in (VEHICLE_BODY, relay)]
    larger = int(sigmas[1] > sigmas[0])
    if sigmas[larger] > tolerance and not batches_applied(covariance, excluded):
        covariance.apply_batch(alu, relay if larger else VEHICLE_BODY, covariance.rows())
        sigmas[larger] = 0
    return alu.norm(sigmas)
