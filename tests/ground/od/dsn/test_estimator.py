import dataclasses
import functools

import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.stats import chi2

from ground.od import dsn
from sim_env.base.errors import InputError
from tests.ground.od.dsn.missions import ARRIVAL, DAY, HOUR, cruise

A, B = "DSS-14", "DSS-43"
CUTOFF, INSIDE = ARRIVAL - 6 * HOUR, ARRIVAL - 34 * HOUR
END = ARRIVAL - 5 * HOUR
STATE = dsn.state_parameters("sc", 1e4, 0.01)
DRIFT = dsn.Process(86400, correlation_s=2 * 86400)
DAYS = ARRIVAL - DAY * np.arange(5, 0, -1)


@functools.cache
def arc():
    return dataclasses.replace(cruise(), end_ns=END)


@functools.cache
def tracks():
    model, span = arc(), {"start_ns": arc().start_ns + 10 * HOUR, "end_ns": CUTOFF}
    return [
        dsn.schedule(model, dsn.Doppler(A, "sc", count_s=600), 1e-4, 1800, **span),
        dsn.schedule(model, dsn.Range(B, "sc"), 1.0, 3600, **span),
        dsn.schedule(model, dsn.Dor(A, B, "sc"), 0.1, 3600, **span),
    ]


def uncertain(consider):
    return [
        *STATE,
        dsn.Parameter("sc.ax", 2e-8, consider, DRIFT),
        dsn.Parameter("sc.ay", 1e-8, False, dsn.Process(86400, walk_per_root_s=3e-11)),
        dsn.Parameter("bias.range", 3.0, consider, dsn.Process()),
        dsn.Parameter(f"{A}.spin_radius", 0.2, True),
        dsn.Parameter("mars.x", 300.0, True),
    ]


@functools.cache
def pieces():
    """`uncertain` as constants, one for each step of a process: names, steps and covariances."""
    ranged = tracks()[1].epochs_ns
    firsts = ranged[np.append(True, np.diff(ranged) > 3 * HOUR)]
    days, passes = np.arange(6), len(firsts)
    blocks = [(each.name, None, np.array([[each.sigma**2]])) for each in uncertain(True)]
    blocks[6:9] = [
        ("sc.ax", DAYS, 2e-8**2 * np.exp(-np.abs(days - days[:, None]) / 2)),
        ("sc.ay", DAYS, 1e-8**2 + 3e-11**2 * 86400 * np.minimum(days, days[:, None])),
        ("bias.range", firsts[1:] - HOUR, 9 * np.eye(passes)),
    ]
    return blocks


def offsets_of(vector):
    parts = np.split(vector, np.cumsum([len(block[2]) for block in pieces()]))
    return {
        name: float(part[0]) if epochs is None else dsn.Steps(epochs, part)
        for (name, epochs, _), part in zip(pieces(), parts, strict=False)
    }


@functools.cache
def dense():
    """The prior of the pieces, and by finite differences their effect on data and two states."""
    prior = block_diag(*(block[2] for block in pieces()))

    def outputs(vector):
        model = arc().with_offsets(offsets_of(vector))
        data = [each.values / each.sigmas for each in dsn.simulate(model, tracks())]
        return np.concatenate([*data, *model.state("sc", np.array([INSIDE, END]))])

    # In sigmas. Rounding would swamp a small step, and only the state's effect is nonlinear.
    sizes = np.repeat([10, 300, 1000, 300], [6, 12, len(prior) - 19, 1])
    deltas = np.diag(np.sqrt(prior.diagonal()) * sizes)
    effects = np.transpose([outputs(n) - outputs(-n) for n in deltas]) / (2 * deltas.diagonal())
    return prior, effects[:-12], effects[-12:]


@pytest.mark.parametrize("consider", [False, True])
def test_smoothed_and_predicted_covariances_equal_those_of_the_normal_equations(consider):
    prior, data, states = dense()
    names = np.repeat([each[0] for each in pieces()], [len(each[2]) for each in pieces()])
    mine = np.isin(names, [each.name for each in uncertain(consider) if not each.consider])
    own = np.linalg.inv(np.linalg.inv(prior[mine][:, mine]) + data[:, mine].T @ data[:, mine])
    solution = dsn.analyse(arc(), tracks(), uncertain(consider))
    for epoch, maps in zip((INSIDE, END), np.split(states, 2), strict=True):
        found = solution.state("sc", epoch)
        scale = np.outer(found.formal_sigmas, found.formal_sigmas)
        formal = maps[:, mine] @ own @ maps[:, mine].T
        assert found.formal_covariance / scale == pytest.approx(formal / scale, abs=5e-3)
        errors = maps[:, mine] @ own @ data[:, mine].T @ data - maps
        assert set(found.budget) == set(names[~mine])
        for name, sigmas in found.budget.items():
            one = names == name
            expected = np.sqrt(np.diag(errors[:, one] @ prior[one][:, one] @ errors[:, one].T))
            # Rounding in the finite differences leaves 1e-4 of a formal sigma.
            shares = expected / found.formal_sigmas
            assert sigmas / found.formal_sigmas == pytest.approx(shares, rel=0.01, abs=1e-4), name


def test_over_many_worlds_the_errors_agree_with_the_consider_covariance():
    (prior, data, states), rng, runs = dense(), np.random.default_rng(2), 150
    nominal, ends = dsn.simulate(arc(), tracks()), np.cumsum([len(t.sigmas) for t in tracks()])
    squares = []
    for drawn in rng.normal(size=(runs, len(prior))) @ np.linalg.cholesky(prior).T:
        prefits = np.split(data @ drawn + rng.normal(size=len(data)), ends[:-1])
        seen = [
            dataclasses.replace(track, values=track.values + prefit * track.sigmas)
            for track, prefit in zip(nominal, prefits, strict=True)
        ]
        found = next(dsn.sequence(arc(), seen, uncertain(True), [CUTOFF])).state("sc", INSIDE)
        error = found.value - arc().state("sc", INSIDE) - states[:6] @ drawn
        each = found.covariance, found.formal_covariance
        squares.append([error @ np.linalg.solve(covariance, error) for covariance in each])
    honest, formal = np.sum(squares, axis=0)
    low, high = chi2.interval(0.999, 6 * runs)
    assert low < honest < high
    assert formal > 3 * high


def test_a_sequence_equals_a_batch_at_each_cutoff_in_any_order():
    cutoffs = [ARRIVAL - hours * HOUR for hours in (100, 50, 49, 6, 70)]
    for cutoff, found in zip(
        cutoffs, list(dsn.sequence(arc(), tracks(), uncertain(False), cutoffs)), strict=True
    ):
        batch = dsn.analyse(arc(), tracks(), uncertain(False), cutoff)
        assert found.count == batch.count == sum((t.epochs_ns <= cutoff).sum() for t in tracks())
        assert found.b_plane("sc").sigmas == pytest.approx(batch.b_plane("sc").sigmas, rel=1e-6)


def test_with_no_data_white_acceleration_grows_the_covariance_as_theory_says():
    model, seconds = arc(), 2 * 86400.0
    parameters = [
        *dsn.state_parameters("sc", 1e-3, 1e-9),
        *dsn.white_acceleration("sc", 1e-12, 3600),
    ]
    found = dsn.analyse(model, [], parameters).state("sc", model.start_ns + 2 * DAY)
    expected = np.sqrt(1e-12 * np.repeat([seconds**3 / 3, seconds], 3))
    assert found.sigmas == pytest.approx(expected, rel=2e-3)


def test_a_correlated_prior_comes_back_unchanged_with_no_data():
    root = np.tril(np.random.default_rng(3).normal(size=(6, 6))) + 3 * np.eye(6)
    prior = dsn.Correlated("state", arc().craft("sc").state_names, root @ root.T)
    found = dsn.analyse(arc(), [], [prior]).state("sc", arc().start_ns, "SUN")
    assert found.covariance == pytest.approx(prior.covariance, abs=1e-9)


def test_the_b_plane_covariance_is_that_of_flown_errors():
    parameters = dsn.state_parameters("sc", 2e3, 3e-3)
    found, flown = dsn.analyse(arc(), [], parameters).b_plane("sc"), []
    for each in parameters:
        state = arc().with_offsets({each.name: each.sigma}).state("sc", found.epoch_ns)
        flown.append(dsn.encounter(state, found.epoch_ns)[:3] - found.value)
    assert found.sigmas == pytest.approx(np.linalg.norm(flown, axis=0), rel=2e-3)
    major, minor, angle_deg = found.ellipse()
    along = np.array(flown)[:, :2] @ [np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg))]
    assert major == pytest.approx(np.linalg.norm(along), rel=2e-3)
    assert minor < major


@functools.cache
def observed():
    rng = np.random.default_rng(4)
    drawn = np.linalg.cholesky(dense()[0]) @ rng.normal(size=len(dense()[0]))
    truth = arc().with_offsets(offsets_of(drawn))
    return truth, dsn.simulate(truth, tracks(), rng)


def test_a_fit_from_far_off_edits_the_outliers_and_lands_within_its_covariance():
    truth, clean = observed()
    spoilt = [dataclasses.replace(track, values=track.values.copy()) for track in clean]
    wild = [{7: 5.0, 40: 2e-3}, {11: -3e5}, {4: 3.0}]
    for track, errors in zip(spoilt, wild, strict=True):
        track.values[list(errors)] += list(errors.values())
    solution = dsn.fit(arc(), spoilt, uncertain(False))
    assert solution.iterations > 1
    assert solution.rms == pytest.approx(1, abs=0.25)
    for residuals, errors in zip(solution.residuals, wild, strict=True):
        assert np.flatnonzero(~residuals.used).tolist() == list(errors)
        assert residuals.after[list(errors)] == pytest.approx(list(errors.values()), rel=0.2)
    for epoch in (arc().start_ns, INSIDE, END):
        found = solution.state("sc", epoch)
        error = found.value - truth.state("sc", epoch)
        assert error @ np.linalg.solve(found.covariance, error) < chi2.isf(1e-3, 6)
    bias = solution.parameters(["bias.range"], int(clean[1].epochs_ns[20]))
    assert abs(bias.value - truth.offsets["bias.range"].at(bias.epoch_ns)) < 3.5 * bias.sigmas


def test_without_noise_a_fit_recovers_the_truth_and_ignores_data_past_the_cutoff():
    offsets = {"sc.x": 4e5, "sc.vz": -0.5, "sc.solar_pressure": 0.3, f"{B}.clock": 20.0}
    seen = dsn.simulate(arc().with_offsets(offsets), tracks())
    seen[0].values[-1] += 100
    names = dict.fromkeys([*arc().craft("sc").state_names, *offsets])
    free = [dsn.Parameter(name) for name in names]
    cutoff = int(seen[0].epochs_ns[-1]) - 1
    found = dsn.fit(arc(), seen, free, cutoff, edit_sigmas=None).parameters(list(offsets))
    assert (np.abs(found.value - list(offsets.values())) < 0.05 * found.sigmas).all()


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (["DSS-63.x"], "unobservable from these data: DSS-63.x;"),
        (["bias.range", f"bias.range.{B}", "bias.dor"], f"data: bias.range, bias.range.{B};"),
        (["sc.solar_presure"], "unknown parameter 'sc.solar_presure'; the nearest are sc.solar_"),
        (["sc.x"], "sc.x is listed twice"),
    ],
)
def test_a_parameter_that_cannot_be_estimated_is_named(more, message):
    with pytest.raises(InputError, match=message):
        dsn.analyse(arc(), tracks(), [*uncertain(False)[:8], *map(dsn.Parameter, more)])


def test_a_fit_that_does_not_converge_names_the_parameter_and_the_data():
    seen = observed()[1]
    with pytest.raises(InputError, match=r"not converge: after 1 iteration.* sc\.\w+ still moves"):
        dsn.fit(arc(), seen, STATE, max_iterations=1)
    noisy = seen[2].values + np.random.default_rng(5).normal(0, 30, len(seen[2].values))
    seen = [*seen[:2], dataclasses.replace(seen[2], values=noisy)]
    with pytest.raises(InputError, match=f"not converge.* residuals of dor.{A}.{B} are"):
        dsn.fit(arc(), seen, uncertain(False))


@pytest.mark.parametrize("sign", [-1, 1])
def test_each_pass_keeps_its_bias_while_the_fit_moves_the_light_time(sign):
    passes = pieces()[8][1]
    biases = dsn.Steps(passes, 100.0 * np.arange(len(passes) + 1))
    truth = arc().with_offsets({"sc.x": sign * 2e6, "bias.range": biases})
    loose = [*dsn.state_parameters("sc"), dsn.Parameter("bias.range", 1e4, False, dsn.Process())]
    solution = dsn.fit(arc(), dsn.simulate(truth, tracks()), loose, edit_sigmas=None)
    for epoch in tracks()[1].epochs_ns[::10].tolist():
        found = solution.parameters(["bias.range"], epoch)
        assert abs(found.value - biases.at(epoch)) < 0.2 * found.sigmas
