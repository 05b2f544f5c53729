"""The processor time of the ground's estimator, on sixty days of cruise."""

import time

import numpy as np

from ground.od import dsn
from sim_env.base.epochs import DAY_S, NS_PER_S, parse_epoch
from tools.benchmarks.accuracy import Table

_DAY_NS = DAY_S * NS_PER_S
_STATIONS = ("DSS-14", "DSS-43", "DSS-63")


def estimator() -> Table:
    yield ["Step", "Processor time, s"]
    began = time.process_time()

    def lap(step: str) -> list[str]:
        nonlocal began
        spent_s, began = time.process_time() - began, time.process_time()
        return [step, f"{spent_s:.2f}"]

    arrival = parse_epoch("2004-01-25")
    start, cutoff = arrival - 60 * _DAY_NS, arrival - _DAY_NS // 4
    state = dsn.periapsis_state(
        dsn.transfer(parse_epoch("2003-07-08"), arrival)[1], 4e6, 0, arrival
    )
    craft = dsn.Spacecraft("sc", arrival, state, origin="MARS", area_to_mass_m2_kg=0.01)
    model = dsn.Model(start, arrival, (craft,)).rebased("sc", start)
    model.trajectory("sc")
    yield lap("The trajectory, back and forth")
    plan: list[tuple[dsn.Link, float, float]] = [(dsn.Dor(*_STATIONS[:2], "sc"), 0.06, 3600)]
    plan += [(dsn.Doppler(name, "sc"), 1e-4, 720) for name in _STATIONS]
    plan += [(dsn.Range(name, "sc"), 1.0, 3600) for name in _STATIONS]
    tracks = [dsn.schedule(model, *each, end_ns=cutoff) for each in plan]
    yield lap(f"Scheduling {sum(len(each.epochs_ns) for each in tracks):,} points")
    constant = dsn.state_parameters("sc", 1e6, 1.0)
    constant += [p for s in _STATIONS for p in dsn.vector_parameters(f"{s}.", 0.03, consider=True)]
    dsn.analyse(model, tracks, constant).b_plane("sc")
    yield lap("The B-plane covariance")
    drift = dsn.vector_parameters("sc.a", 1e-9, process=dsn.Process(DAY_S, 5 * DAY_S))
    biases = [dsn.Parameter(f"bias.range.{s}", 2.0, process=dsn.Process()) for s in _STATIONS]
    parameters = [*constant, *drift, *biases]
    dsn.analyse(model, tracks, parameters).b_plane("sc")
    yield lap("The same with six processes")
    for each in dsn.sequence(model, tracks, parameters, range(start, arrival, _DAY_NS)):
        each.b_plane("sc")
    yield lap("The same at sixty cut-offs")
    truth = model.with_offsets({"sc.x": 3e5, "sc.vy": 0.1})
    observed = dsn.simulate(truth, tracks, np.random.default_rng(0))
    lap("")
    yield lap(f"A fit in {dsn.fit(model, observed, parameters).iterations} iterations")
