"""The program of a worker process: it reads jobs from one pipe and answers on another.

The worker loads ns-3 once, which takes seconds, and never runs a user's code. Each job runs in a
fork of it, so that nothing a run does to a module, a class or ns-3 reaches the next run.
"""

from __future__ import annotations

import ctypes
import os
import pickle
import signal
import sys
import tempfile
import traceback
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path

import numpy as np

from pycontroller.controllers import load_controller
from pycontroller.problem import InputError, PlanError
from pycontroller.simulator import FlowSpec, Scenario, simulate
from pycontroller.study.sweeping.code import CodeWatch, product_code
from pycontroller.study.sweeping.constants import constants_in
from pycontroller.study.sweeping.jobs import Failure, Job, Outcome, Success

_PR_SET_PDEATHSIG = 1


def serve(parent_pid: int, jobs_fd: int, answers_fd: int) -> None:
    _die_with(parent_pid)
    jobs, answers = Connection(jobs_fd, writable=False), Connection(answers_fd, readable=False)
    code = product_code()
    _warm_up()
    while True:
        try:
            job = jobs.recv()
        except EOFError:
            return
        with tempfile.TemporaryFile() as answer:
            worker_pid = os.getpid()
            if (child := os.fork()) == 0:
                try:
                    _die_with(worker_pid)
                    # A controller's own child processes must not keep the pipes open.
                    jobs.close()
                    answers.close()
                    pickle.dump(_run(job, code), answer)
                    answer.flush()
                    os._exit(0)
                finally:
                    traceback.print_exc()
                    os._exit(1)
            exit_code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
            answer.seek(0)
            pickled = answer.read() if exit_code == 0 else b""
        answers.send_bytes(pickled or pickle.dumps(Failure.of_death(exit_code)))


def _die_with(parent_pid: int) -> None:
    """Ask the kernel to do it: a watching thread would starve while C++ holds the GIL.

    Elsewhere than on Linux, an orphan ends after its run, when it finds the pipes closed.
    """
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL), 0, 0, 0)
    if os.getppid() != parent_pid:
        sys.exit()


def _warm_up() -> None:
    """cppyy compiles each call on its first use, which every fork would otherwise repeat."""
    flow = FlowSpec(0, 0.2, 0, (1,), 50)
    with suppress(InputError):  # Each job then reports it.
        simulate(Scenario(duration=0.1, ues=[(0, 0), (9, 0)], flows=[flow]), load_controller("bfs"))


def _run(job: Job, code: dict[str, str]) -> Outcome:
    np.random.seed()  # Or every fork would draw the same numbers. Python's `random` sees to itself.
    watch = CodeWatch(job.controller.home)
    try:
        with job.controller.loaded() as (controller, file):
            at_first = constants_in(watch.files)
            result = simulate(job.scenario, controller)
        constants = constants_in(watch.files) | at_first
        watch.files.pop(file or Path(), None)  # The controller's own digest covers it.
        # Part of the package is imported late, so an edit since the worker's start may have run.
        now = product_code()
        ran = {part: content if content == now[part] else "" for part, content in code.items()}
        return Success(result, ran, watch.by_key(), constants)
    except (InputError, PlanError) as error:
        return Failure(str(error), "", type(error))
    except (Exception, SystemExit) as error:
        return Failure(f"{type(error).__name__}: {error}", traceback.format_exc())
