"""What a simulation takes: the settings, and the UEs, flows and movement that they stand for."""

from pycontroller.simulator.inputs.flows import FlowSpec
from pycontroller.simulator.inputs.scenario import Scenario
from pycontroller.simulator.inputs.warning import InputWarning
from pycontroller.simulator.inputs.workload import Workload, draw_workload

__all__ = ["FlowSpec", "InputWarning", "Scenario", "Workload", "draw_workload"]
