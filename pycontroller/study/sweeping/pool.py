"""Long-lived worker processes. ns-3 is a singleton, so runs at the same time need one each."""

from __future__ import annotations

import json
import os
import signal
import subprocess
import sys
import tempfile
from collections import deque
from collections.abc import Generator, Sequence
from contextlib import suppress
from dataclasses import replace
from multiprocessing import Pipe
from multiprocessing.connection import wait

from pycontroller.study.sweeping.jobs import Failure, Job, Outcome

# multiprocessing would import the user's script again in each worker, and so repeat its sweep.
_PROGRAM = """
import json, sys
sys.path[:] = json.loads(sys.argv[1])
from pycontroller.study.sweeping.worker import serve
serve(*map(int, sys.argv[2:]))
"""
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_LOG_TAIL_BYTES = 4000


def available_cores() -> int:
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Worker:
    """One process that runs one job at a time. It dies with the thread that made it."""

    def __init__(self) -> None:
        their_jobs, self._jobs = Pipe(duplex=False)
        self._answers, their_answers = Pipe(duplex=False)
        self._log = tempfile.TemporaryFile("a+b", buffering=0)  # noqa: SIM115 (see close)
        with their_jobs, their_answers:
            fds = (their_jobs.fileno(), their_answers.fileno())
            arguments = (json.dumps(list(map(str, sys.path))), *map(str, (os.getpid(), *fds)))
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-u", "-c", _PROGRAM, *arguments],
                stdin=subprocess.DEVNULL,
                stdout=self._log,
                stderr=self._log,
                pass_fds=fds,
                env=_ONE_THREAD | dict(os.environ),
                # Ctrl-C must not reach a solver, which would answer it with a worse plan.
                process_group=0,
            )

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def fileno(self) -> int:
        """Readable once `finish` would not block."""
        return self._answers.fileno()

    def start(self, job: Job) -> None:
        self._log.truncate(0)
        with suppress(BrokenPipeError):  # `finish` reports the death.
            self._jobs.send(job)

    def finish(self) -> Outcome:
        try:
            outcome: Outcome = self._answers.recv()
        except (EOFError, OSError):
            outcome = Failure.of_death(self._process.wait())
        if isinstance(outcome, Failure):
            return replace(outcome, details=self._output() + outcome.details)
        return outcome

    def kill(self) -> None:
        if self.alive:
            with suppress(ProcessLookupError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()

    def close(self) -> None:
        self.kill()
        self._jobs.close()
        self._answers.close()
        self._log.close()

    def _output(self) -> str:
        size = self._log.seek(0, os.SEEK_END)
        self._log.seek(max(0, size - _LOG_TAIL_BYTES))
        return self._log.read().decode(errors="replace")


def run_locally(jobs: Sequence[Job], processes: int) -> Generator[tuple[Job, Outcome]]:
    """Start the jobs in order and yield each as it ends. Closing this kills the workers."""
    queue = deque(jobs)
    busy: dict[Worker, Job] = {}

    def give_next(worker: Worker) -> None:
        busy[worker] = queue.popleft()
        worker.start(busy[worker])

    try:
        while queue or busy:
            while queue and len(busy) < processes:
                give_next(Worker())
            ready = wait([worker.fileno() for worker in busy])
            for worker in [worker for worker in busy if worker.fileno() in ready]:
                job, outcome = busy[worker], worker.finish()
                if queue and worker.alive:
                    give_next(worker)
                else:
                    worker.close()
                    del busy[worker]
                yield job, outcome
    finally:
        for worker in busy:
            worker.close()
