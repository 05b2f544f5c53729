"""Flies seeds on a Dask cluster."""

import contextlib
import itertools
import logging
from collections.abc import Generator, Iterator
from concurrent.futures import CancelledError
from typing import Any

from ground.analysis.campaigns.flying import Outcome, failed, fly
from ground.analysis.campaigns.plan import Plan
from ground.analysis.campaigns.software import installed, named
from sim_env.base.errors import InputError

_LOGGERS = ("distributed", "distributed.client")  # Dask gives each a level of its own
_CONNECT_S, _FIRST_WORKER_S = 10, 60
_RUNS_PER_THREAD = 2  # in flight: one being flown, and one at hand for when that ends
_POLL_S = 2.0  # how soon new workers are given runs, and a lost scheduler is noticed


def _refusal(cause: str) -> InputError:
    return InputError(cause, "--scheduler")


@contextlib.contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs a traceback for each fault that we report in a line."""
    levels = {logger: logger.level for logger in map(logging.getLogger, _LOGGERS)}
    for logger in levels:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)


def _connect(dask: Any, address: str) -> Any:
    if not address.strip():  # Dask would start a cluster of its own
        raise _refusal("the address is empty")
    try:
        # A client that fails on the address's form hangs as it is collected.
        dask.comm.get_address_host_port(address)
        return dask.Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError, RuntimeError, ImportError) as error:
        raise _refusal(f"cannot reach a scheduler at {address}: {error}") from None


def _await_a_worker(client: Any) -> None:
    try:
        client.wait_for_workers(1, timeout=_FIRST_WORKER_S)
    except TimeoutError:
        raise _refusal(f"no worker joined the cluster in {_FIRST_WORKER_S} s") from None


def _mismatch(found: object, plan: Plan) -> str | None:
    needed = plan.software, plan.code_sha256
    if not isinstance(found, list | tuple):
        return f"has no electranav, or an older one, and needs {named(*needed)}"
    if tuple(found) != needed:
        return f"has electranav {named(*found)}, and needs {named(*needed)}"
    return None


def _check_workers(client: Any, plan: Plan, checked: set[str]) -> None:
    """Those that have joined since the last call."""
    if new := [worker for worker in client.nthreads() if worker not in checked]:
        for worker, found in client.run(installed, workers=new, on_error="return").items():
            if isinstance(found, OSError):  # it has left again
                continue
            if mismatch := _mismatch(found, plan):
                raise _refusal(f"the worker at {worker} {mismatch}")
            checked.add(worker)


def _fly_if_matched(plan: Plan, seed: int) -> Outcome:
    """A worker may come, take a run and leave between two checks."""
    if mismatch := _mismatch(installed(), plan):
        return failed(seed, f"its worker {mismatch}")
    return fly(plan, seed)


def _outcome(dask: Any, future: Any, seed: int) -> Outcome:
    try:
        outcome: Outcome = future.result()
    except dask.KilledWorker:
        return failed(seed, "the worker died, on each of the scheduler's tries")
    except (CancelledError, OSError):
        raise
    except Exception as error:
        return failed(seed, f"{type(error).__name__}: {error}")
    return outcome


def _fly(
    dask: Any, client: Any, plan: Plan, seeds: Iterator[int], jobs: int | None
) -> Iterator[Outcome]:
    checked: set[str] = set()
    _await_a_worker(client)
    _check_workers(client, plan, checked)
    # A task, so that a gravity file travels once, and is made again if its worker is lost.
    shared = client.submit(Plan, **vars(plan))
    flying: dict[Any, int] = {}
    while client.status == "running":
        room = jobs or _RUNS_PER_THREAD * max(sum(client.nthreads().values()), 1)
        for seed in itertools.islice(seeds, max(room - len(flying), 0)):
            flying[client.submit(_fly_if_matched, shared, seed, pure=False)] = seed
        if not flying:
            return
        with contextlib.suppress(TimeoutError):
            dask.wait(list(flying), _POLL_S, return_when="FIRST_COMPLETED")
        done = [future for future in flying if future.done()]
        _check_workers(client, plan, checked)  # by now, whoever flew those is known
        for future in done:
            yield _outcome(dask, future, flying.pop(future))
    raise ConnectionError


def fly_there(
    plan: Plan, seeds: Iterator[int], jobs: int | None, address: str
) -> Generator[Outcome, None, None]:
    """Outcomes as they finish. Closing the generator withdraws the runs that have not begun."""
    try:
        import distributed
    except ImportError:
        raise _refusal("it needs Dask: install electranav with the extra `cluster`") from None
    with _quiet(), contextlib.closing(_connect(distributed, address)) as client:
        try:
            with client.as_current():
                yield from _fly(distributed, client, plan, seeds, jobs)
        except (CancelledError, OSError, RuntimeError):
            raise _refusal(f"lost the scheduler at {address}") from None
