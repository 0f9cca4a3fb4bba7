"""`check --functions`: the solver's own check of the derivatives, and no iteration after it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pysnopt_cli.jobs.job import Job
from pysnopt_cli.jobs.routines import solve_connected
from pysnopt_cli.jobs.settings import Settings
from pysnopt_cli.model.events import Event, Note
from pysnopt_cli.model.events.nonlinear import CheckedDerivative, DerivativesChecked
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.result import Result
from pysnopt_cli.report.verification import verification_lines
from pysnopt_cli.solver.solve import solve

_EVERY_ENTRY = 3  # Verify level


def verify_functions(
    problem: Problem, job: Job, settings: Settings, say: Callable[..., None]
) -> int:
    """The status is 0, or that of the EXIT which names the fault."""
    options = settings.options.replace(verify_level=_EVERY_ENTRY, major_iterations_limit=0)
    entries: list[CheckedDerivative] = []
    notes: list[str] = []

    def listen(event: Event) -> None:
        if isinstance(event, DerivativesChecked):
            entries.extend(event.entries)
        elif isinstance(event, Note) and not event.detail and event.iteration is None:
            notes.append(f" {event.text}")

    def reach_first_point() -> Result:
        result = solve(problem, options, listener=listen)
        if result.counts.function_evaluations or result.exit is Exit.UNDEFINED_FUNCTIONS:
            return result
        say("", " No point was found that meets the linear rows, so the check ignores them.")
        notes.clear()
        return solve(_without_linear_rows(problem), _unlimited(options), listener=listen)

    result = solve_connected(
        reach_first_point, problem, job, settings, lambda _: None, lambda it: say("", f" {it}")
    )
    if result.exit is Exit.UNDEFINED_FUNCTIONS or not result.counts.function_evaluations:
        say("", *notes, f" The derivatives could not be checked: {result.message}.")
        return Exit.UNDEFINED_FUNCTIONS.inform
    say(*verification_lines(problem, entries))
    bad = {entry.row is None for entry in entries if entry.bad}
    if not bad:
        return 0
    return (Exit.BAD_OBJECTIVE_GRADIENT if True in bad else Exit.BAD_CONSTRAINT_GRADIENT).inform


def _without_linear_rows(problem: Problem) -> Problem:
    assert problem.functions
    kept = np.arange(len(problem.lower)) < problem.column_count + problem.functions.constraint_count
    lower, upper = np.where(kept, problem.lower, -np.inf), np.where(kept, problem.upper, np.inf)
    return replace(problem, lower=lower, upper=upper)


def _unlimited(options: Options) -> Options:
    return options.replace(iterations_limit=None, time_limit=None, starts=None)
