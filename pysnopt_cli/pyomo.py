"""Importing this module gives `pyomo.contrib.solver`'s factory a "pysnopt" that solves in place.

Pyomo writes a .nl file, as for the command, but no process is started. The older factory offers
the same solver as "pysnopt_v2"; its "pysnopt" stays the command.
"""

import datetime
import io
import logging
import os
import re
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyomo.environ as pyo
from pyomo.common.errors import ApplicationError, InfeasibleConstraintException
from pyomo.common.timing import HierarchicalTimer
from pyomo.contrib.solver.common.base import Availability, SolverBase
from pyomo.contrib.solver.common.config import SolverConfig
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.util import NoOptimalSolutionError, NoSolutionError
from pyomo.contrib.solver.solvers.asl_sol_reader import (
    ASLSolFileSolutionLoader,
    parse_asl_sol_file,
)
from pyomo.core.staleflag import StaleFlagManager
from pyomo.mpec import Complementarity
from pyomo.repn.plugins.nl_writer import NLWriter

from pysnopt_cli.jobs.ampl.keys import WRITE_SOL, Keys, read_keys
from pysnopt_cli.jobs.ampl.run import Answer, job_for, run_for_caller
from pysnopt_cli.jobs.job import Console
from pysnopt_cli.jobs.status import RefusedError
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.model.version import __version__

__all__ = ["Pysnopt"]

logger = logging.getLogger("pyomo.solvers.pysnopt")  # under Pyomo's, which shows its warnings

_ENDINGS = {
    Exit.OPTIMAL: (TerminationCondition.convergenceCriteriaSatisfied, SolutionStatus.optimal),
    Exit.ACCURACY_NOT_ACHIEVED: (
        TerminationCondition.convergenceCriteriaSatisfied,
        SolutionStatus.optimal,
    ),
    Exit.INFEASIBLE: (TerminationCondition.locallyInfeasible, SolutionStatus.infeasible),
    Exit.UNBOUNDED: (TerminationCondition.unbounded, SolutionStatus.unknown),
    Exit.ITERATION_LIMIT: (TerminationCondition.iterationLimit, SolutionStatus.unknown),
    Exit.MAJOR_ITERATION_LIMIT: (TerminationCondition.iterationLimit, SolutionStatus.unknown),
    Exit.MINOR_ITERATION_LIMIT: (TerminationCondition.iterationLimit, SolutionStatus.unknown),
    Exit.TIME_LIMIT: (TerminationCondition.maxTimeLimit, SolutionStatus.unknown),
    Exit.CANNOT_IMPROVE: (TerminationCondition.minStepLength, SolutionStatus.unknown),
}
_FAILURE = TerminationCondition.error, SolutionStatus.unknown
_PARTS_OF_A_PAIR = ("c", "bc", "e", "bv", "v")  # what the transformation mpec.nl adds to each


class PysnoptConfig(SolverConfig):
    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        writer = NLWriter.CONFIG()
        for name in ("linear_presolve", "scale_model"):  # we do both, and keep the duals right
            writer.get(name).set_default_value(False)
            writer.get(name).reset()
        self.writer_config = self.declare("writer_config", writer)


class Pysnopt(SolverBase):
    """`solver_options` are the keys of the AMPL solver: `pysnopt -=` lists them."""

    CONFIG = PysnoptConfig()

    def available(self) -> Availability:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return tuple(map(int, re.findall(r"\d+", __version__)[:3]))

    def solve(self, model: Any, **keywords: Any) -> Results:
        """A bad option raises `ValueError`, and a model that is refused `ApplicationError`."""
        started = time.perf_counter()
        config = self.config(value=keywords, preserve_implicit=True)
        results = Results()
        results.solver_name, results.solver_version = self.name, self.version()
        results.timing_info.start_timestamp = datetime.datetime.now(datetime.UTC)
        results.timing_info.timer = config.timer = config.timer or HierarchicalTimer()
        results.solver_config = config
        StaleFlagManager.mark_all_as_stale()
        with _stub(config.working_dir) as stub:
            _solve(model, config, _keys(config), stub, results)
        is_optimal = results.solution_status == SolutionStatus.optimal
        if config.raise_exception_on_nonoptimal_result and not is_optimal:
            raise NoOptimalSolutionError
        if config.load_solutions:
            if results.solution_status == SolutionStatus.noSolution:
                raise NoSolutionError
            results.solution_loader.load_solution()
        results.timing_info.wall_time = time.perf_counter() - started
        return results


def _keys(config: PysnoptConfig) -> Keys:
    options = config.solver_options.value()
    if config.time_limit is not None:
        options["time_limit"] = max(config.time_limit, 1e-9)  # for us, 0 is no limit
    if config.threads:
        options["threads"] = config.threads
    try:
        keys = read_keys((), options)
    except RefusedError as error:
        raise ValueError(str(error)) from None
    if config.working_dir:
        keys.wantsol |= WRITE_SOL
    return keys


@contextmanager
def _stub(kept: str | None) -> Iterator[str]:
    """A path that is free for this solve's files."""
    if kept:
        os.makedirs(kept, exist_ok=True)
        handle, path = tempfile.mkstemp(".nl", "pysnopt", kept)
        os.close(handle)
        yield path.removesuffix(".nl")
    else:
        with tempfile.TemporaryDirectory() as folder:
            yield os.path.join(folder, "model")


@contextmanager
def _timed(timer: HierarchicalTimer, name: str) -> Iterator[None]:
    timer.start(name)
    try:
        yield
    finally:
        timer.stop(name)


def _solve(model: Any, config: PysnoptConfig, keys: Keys, stub: str, results: Results) -> None:
    try:
        with _timed(config.timer, "write_nl_file"):
            written = _write(model, config, stub)
    except InfeasibleConstraintException:
        results.termination_condition = TerminationCondition.provenInfeasible
        return
    if not written.variables and not written.eliminated_vars:
        results.termination_condition = TerminationCondition.emptyModel
        return
    log = io.StringIO()

    def show(text: str, tone: str) -> None:
        for stream in (log, *config.tee):
            stream.write(text)

    keys.libraries = written.external_function_libraries
    try:
        with _timed(config.timer, "solve"):
            answer = run_for_caller(job_for(stub, keys), keys, Console(show, show), None)
    except RefusedError as error:
        raise ApplicationError(f"pysnopt: {error}") from None
    results.solver_log = log.getvalue()
    sol = parse_asl_sol_file(io.StringIO("".join(answer.sol())))
    results.solution_loader = ASLSolFileSolutionLoader(sol, written, model)
    _report(answer, written, results)


def _write(model: Any, config: PysnoptConfig, stub: str) -> Any:
    """Returns what the writer says of the file."""
    names = {".row": io.StringIO(), ".col": io.StringIO()}
    with (
        _pairs_as_rows(model) as has_pairs,
        open(stub + ".nl", "w", encoding="utf-8", newline="\n") as file,
    ):
        settings = config.writer_config(
            {"symbolic_solver_labels": config.symbolic_solver_labels}
            | ({"linear_presolve": False, "scale_model": False} if has_pairs else {})
        )
        written = NLWriter().write(model, file, *names.values(), config=settings)
    for suffix, text in names.items():
        if text.tell():
            with open(stub + suffix, "w", encoding="utf-8") as file:
                file.write(text.getvalue())
    return written


@contextmanager
def _pairs_as_rows(model: Any) -> Iterator[bool]:
    """Meanwhile, complementarity conditions are blocks that the writer knows. Yields if any are."""
    components = list(model.component_objects(Complementarity, active=True))
    for pair in (pair for component in components for pair in component.values()):
        for name in _PARTS_OF_A_PAIR:  # left by an earlier solve
            if pair.component(name) is not None:
                pair.del_component(name)
    if components:
        pyo.TransformationFactory("mpec.nl").apply_to(model)
    try:
        yield bool(components)
    finally:
        for component in components:
            component.parent_block().reclassify_component_type(component, Complementarity)


def _report(answer: Answer, written: Any, results: Results) -> None:
    result = answer.result
    results.termination_condition, results.solution_status = _ENDINGS.get(result.exit, _FAILURE)
    if not result.solution:
        results.solution_status = SolutionStatus.noSolution
    elif results.solution_status == SolutionStatus.optimal and answer.model.objective is not None:
        factor = written.scaling.objectives[answer.model.objective] if written.scaling else 1
        results.incumbent_objective = result.solution.objective / factor
    results.extra_info.solver_message = "; ".join(answer.message)
    results.extra_info.inform = result.inform
    results.extra_info.iteration_count = result.counts.major_iterations or result.iterations
    results.timing_info.pysnopt_time = result.seconds
    doubts = [result.message] if result.exit is Exit.ACCURACY_NOT_ACHIEVED else []
    for text in (*doubts, *answer.warnings, *answer.outcome.errors):
        logger.warning("pysnopt: %s", text)


SolverFactory.register("pysnopt", "pysnopt_v2", "pysnopt, in this process")(Pysnopt)
