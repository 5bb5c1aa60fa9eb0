"""One simulation, from start to finish."""

from __future__ import annotations

import json
import os
import time
from collections.abc import Callable, Iterable
from typing import Any

from pycontroller.problem import Controller, Frame, InputError, Plan, Weights
from pycontroller.simulator import native
from pycontroller.simulator.accounts import Accounts
from pycontroller.simulator.bridge import FrameReader, adapt
from pycontroller.simulator.decisions import Decisions
from pycontroller.simulator.experiment import experiment, trace_paths
from pycontroller.simulator.inputs import Scenario, draw_workload
from pycontroller.simulator.inputs.scenario import announce
from pycontroller.simulator.result import Result


def simulate(
    scenario: Scenario,
    controller: Controller | None = None,
    *,
    traces: Iterable[str] = (),
    trace_dir: str | os.PathLike[str] | None = None,
    on_frame: Callable[[Frame, Plan], object] | None = None,
    on_progress: Callable[[float, float], object] | None = None,
) -> Result:
    """Simulate `scenario` packet by packet in ns-3, until every flow has ended and drained.

    Args:
        scenario: The cell, its traffic and the seed.
        controller: Called with a Frame before each SL frame. Mode "lte" needs none.
        traces: Any of "packets", "hops", "blocks" and "pcap".
        trace_dir: The folder for their files.
        on_frame: Called with each frame and its checked plan.
        on_progress: Called with the simulated seconds so far and an estimate of their total.

    Raises:
        InputError: The scenario cannot be run.
        PlanError: The controller broke a rule. Its own exceptions pass through unchanged.
    """
    started = time.perf_counter()
    if not isinstance(scenario, Scenario):
        raise InputError(f"simulate() takes a Scenario first, not {type(scenario).__name__}")
    if scenario.mode != "lte" and (not callable(controller) or isinstance(controller, type)):
        raise InputError(
            f"mode {scenario.mode} needs a controller, such as Jrw() or a function from Frame "
            f"to Plan, not {controller!r}"
        )
    paths = trace_paths(traces, trace_dir)
    workload = draw_workload(scenario)
    announce(scenario)
    total_s = max([0.0, *(flow.start + flow.duration for flow in workload.flows)])

    if controller is None:
        controller = Frame.keep_ongoing  # never called: mode "lte" has no sidelink
    decisions = Decisions(controller, scenario.enforce_sinr, on_frame)
    weights = Weights(scenario.rb_weight, scenario.admission_weight, scenario.sender_weight)
    reader = FrameReader(scenario.sinr_db, scenario.beta, scenario.rb_floor, weights)
    adapter = adapt(decisions, reader)

    def call(method: Callable[..., Any], *args: object) -> Any:
        try:
            return method(*args)
        except BaseException as error:
            message = native.cpp_message(error)
            failure = adapter.error or (error if message is None else InputError(message))
        # Outside the handler, so that a controller's exception arrives just as it was raised.
        raise failure

    with experiment(scenario, workload, paths) as run:
        while not call(run.WarmUp):
            pass
        reader.first_index = run.GetFirstFrame()
        call(run.Start, adapter)
        while not call(run.Step):
            if on_progress is not None:
                done_s = run.GetElapsedS()
                on_progress(done_s, max(done_s, total_s))
        simulated_s = run.GetElapsedS()
        totals = json.loads(str(call(run.Finish)))
        accounts = Accounts()
        for n, spec in enumerate(workload.flows):
            raw = json.loads(str(run.Report(n)))
            accounts.add(spec, raw, decisions.detail(n, raw["source"]["reason"]))

    return Result(
        ues=len(workload.positions),
        **accounts.figures(scenario, totals),
        **decisions.counts(),
        simulated_s=simulated_s,
        timing={
            "wall_s": time.perf_counter() - started,
            "decide_ms_p50": decisions.time_ms(50),
            "decide_ms_p99": decisions.time_ms(99),
        },
        scenario=scenario,
        versions=dict(native.versions()),
        positions=tuple((x, y) for x, y in workload.positions.tolist()),
        flow_records=tuple(accounts.records),
    )
