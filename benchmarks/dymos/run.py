"""One model's first optimization, by one solver, in a process of its own.

Usage: python -m benchmarks.dymos.run MODEL SOLVER CPU_SECONDS FOLDER [SPECS_LINE ...]
"""

import json
import os
import signal
import sys
import time
from dataclasses import asdict
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from benchmarks.dymos.models import MODELS
from benchmarks.dymos.result import RESULT, Run

_SUCCESS = {"SNOPT": (1, 3), "IPOPT": (0, 1)}  # the second of each is "acceptable"


def main(name: str, solver: str, limit: float, folder: Path, lines: list[str]) -> None:
    os.chdir(folder)
    os.environ["OPENMDAO_REPORTS"] = "0"
    if solver == "SNOPT":
        import pysnopt_cli

        pysnopt_cli.as_snopt()
    from openmdao.api import pyOptSparseDriver
    from openmdao.utils import testing_utils

    # A test is skipped without the solver that it names, which is not the one that will run.
    testing_utils.require_pyoptsparse = lambda optimizer=None: lambda test: test
    run, drive = Run(), pyOptSparseDriver.run

    def finish(began: float) -> NoReturn:
        run.seconds = time.process_time() - began
        (folder / RESULT).write_text(json.dumps(asdict(run)))
        os._exit(0)  # the rest of the test simulates and plots

    def drive_once(driver: Any) -> NoReturn:
        if driver.options["optimizer"] != solver:
            driver.opt_settings.clear()
        driver.options["optimizer"], driver.options["print_results"] = solver, False
        driver.options["output_dir"] = str(folder)
        if solver == "SNOPT":
            driver.opt_settings.update(dict.fromkeys(lines))
        _count_calls(driver, run)
        began = time.process_time()
        signal.signal(signal.SIGPROF, lambda *_: finish(began))
        signal.setitimer(signal.ITIMER_PROF, limit)
        drive(driver)
        signal.setitimer(signal.ITIMER_PROF, 0)
        _measure(driver, solver, run)
        finish(began)

    pyOptSparseDriver.run = drive_once
    MODELS[name].optimize()
    sys.exit(f"{name} never ran pyOptSparse's driver")


def _count_calls(driver: Any, run: Run) -> None:
    def counted(method: Any, count: str) -> Any:
        def call(self: Any, *arguments: Any) -> Any:
            setattr(run, count, getattr(run, count) + 1)
            run.variables = sum(part.size for part in arguments[0].values())
            began = time.process_time()
            try:
                return method(self, *arguments)
            finally:
                run.model_seconds += time.process_time() - began

        return call

    kind = type(driver)
    kind._objfunc = counted(kind._objfunc, "values")
    kind._gradfunc = counted(kind._gradfunc, "gradients")


def _measure(driver: Any, solver: str, run: Run) -> None:
    """The driver has run the model again at the point that the solver returned."""
    inform = int(driver.pyopt_solution.optInform["value"])
    run.status, run.claims_optimum = str(inform), inform in _SUCCESS[solver]
    (objective,) = driver.get_objective_values(driver_scaling=False).values()
    run.objective = objective.item()
    largest = []
    for name, violation in driver.get_constraint_values(driver_scaling=False, viol=True).items():
        scale = driver._cons[name]["total_scaler"]
        largest.append(abs(violation if scale is None else violation * scale).max())
    run.violation = float(np.max(largest))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], float(sys.argv[3]), Path(sys.argv[4]), sys.argv[5:])
