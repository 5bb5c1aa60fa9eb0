"""The same jobs on a Dask cluster, whose workers need the package but none of our files.

Each of Dask's threads hands its jobs to a process of its own, as a local sweep does. Threads
cannot share ns-3, a long solve would silence the worker's heartbeat, and Dask would answer a
crash by trying the run on other workers.
"""

from __future__ import annotations

import threading
import uuid
from collections.abc import Generator, Sequence
from contextlib import suppress

from pycontroller.problem import InputError
from pycontroller.study.sweeping.jobs import Failure, Job, Outcome
from pycontroller.study.sweeping.pool import Worker

_CONNECT_TIMEOUT_S = 10

_workers: dict[int, tuple[str, Worker]] = {}
"""On a Dask worker: each thread's process, and the sweep that it was started for."""


def run_on_dask(jobs: Sequence[Job], address: str) -> Generator[tuple[Job, Outcome]]:
    """Yield each job as it ends. Closing this withdraws the rest."""
    try:
        import distributed
    except ImportError:
        raise InputError("a scheduler needs Dask: pip install distributed") from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    sweep_id = uuid.uuid4().hex
    with client:
        pending = {
            client.submit(_run, job, sweep_id, key=f"d2d-{sweep_id}-{i}", priority=-i): job
            for i, job in enumerate(jobs)
        }
        try:
            for future in distributed.as_completed(pending, loop=client.loop):
                job = pending.pop(future)
                if future.cancelled():
                    raise InputError(
                        f"the Dask scheduler at {address} dropped the sweep; run it again to resume"
                    )
                try:
                    outcome = future.result()
                except Exception as error:
                    outcome = Failure(f"Dask could not run it: {error!r}", "")
                future.release()
                yield job, outcome
        finally:
            if client.status == "running":
                with suppress(OSError):
                    client.cancel(list(pending))
                    client.run(_stop, sweep_id, on_error="ignore")


def _run(job: Job, sweep_id: str) -> Outcome:
    thread = threading.get_ident()
    owner, worker = _workers.get(thread, (None, None))
    # An earlier sweep's process may hold an earlier version of the package.
    if worker is None or owner != sweep_id or not worker.alive:
        if worker is not None:
            worker.close()
        worker = Worker()
        _workers[thread] = sweep_id, worker
    worker.start(job)
    return worker.finish()


def _stop(sweep_id: str) -> None:
    for owner, worker in list(_workers.values()):
        if owner == sweep_id:
            worker.kill()
