"""The time and memory that reading an FCD file takes, by its size.

python -m benchmarks.traces [MEGABYTES ...]
"""

from __future__ import annotations

import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from pycontroller.simulator.inputs import Scenario, draw_workload

_VEHICLE = (
    '        <vehicle id="veh{}" x="{:.2f}" y="{:.2f}" angle="90.00" type="DEFAULT_VEHTYPE" '
    'speed="13.89" pos="5.10" lane="B1C1_1" slope="0.00"/>\n'
)


def write_fcd(path: Path, megabytes: float) -> None:
    """As SUMO lays it out: a car enters each second, and drives for 100 s."""
    with path.open("w", encoding="utf-8") as file:
        file.write("<fcd-export>\n")
        step = 0
        while file.tell() < megabytes * 1e6:
            file.write(f'    <timestep time="{step}.00">\n')
            for car in range(max(step - 99, 0), step + 1):
                file.write(_VEHICLE.format(car, 13.89 * (step - car), car % 10 * 100))
            file.write("    </timestep>\n")
            step += 1
        file.write("</fcd-export>\n")


def read(path: Path) -> str:
    started = time.process_time()
    ues = len(draw_workload(Scenario(mobility_trace=path, trace_start_s=100)).positions)
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return f"{time.process_time() - started:.1f} s of CPU, {peak_mb:.0f} MB at most, {ues} UEs"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for megabytes in map(float, sys.argv[1:] or (3, 30, 300)):
            write_fcd(path := Path(folder, "fcd.xml"), megabytes)
            with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
                print(f"{megabytes:g} MB: {fresh.submit(read, path).result()}")


if __name__ == "__main__":
    main()
