from hypothesis import given
from hypothesis import strategies as st

from flight.dynamics.ephemeris import EPHEMERIS_CAPACITY, EPHEMERIS_WINDOW
from ground.harness.initial_upload import table_epochs
from tests.ground.samples import NOON_NS, S


@given(
    st.integers(10 * S, 86_400 * S) | st.integers(1, 2880).map(lambda steps: steps * 30 * S),
    st.integers(0, 60 * S) | st.integers(0, 10**6 * S),
)
def test_the_table_fits_on_board_and_covers_the_counts(needed_ns, spare_ns):
    epochs_ns = table_epochs(NOON_NS, NOON_NS + needed_ns, NOON_NS + needed_ns + spare_ns)
    assert EPHEMERIS_WINDOW <= len(epochs_ns) <= EPHEMERIS_CAPACITY
    assert S <= epochs_ns.step <= 60 * S
    assert epochs_ns[0] == NOON_NS
    assert needed_ns <= epochs_ns[-1] - NOON_NS <= needed_ns + spare_ns + 2_000
