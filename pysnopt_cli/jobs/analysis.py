"""What follows a solve on request: `--diagnose` and `Sensitivity Yes`."""

from collections.abc import Callable

from pysnopt_cli.jobs.job import Job
from pysnopt_cli.jobs.outputs import Outputs
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.result import Result
from pysnopt_cli.report import diagnosis, sensitivity
from pysnopt_cli.report.log import Log
from pysnopt_cli.solver.analysis.diagnose import diagnose
from pysnopt_cli.solver.analysis.sensitivity import find_ranges
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.solve import as_the_options_say

# The searches solve LPs of their own, for which the user's choices of method were not meant.
_INHERITED = ("time_limit", "minor_feasibility_tolerance", "major_feasibility_tolerance")


def analyse(
    result: Result, log: Log, job: Job, outputs: Outputs, interrupted: Callable[[], bool]
) -> dict[str, object]:
    """Write to the logs, and return the fields for the JSON."""
    problem = as_the_options_say(log.problem, log.options)
    options = Options(**{name: getattr(log.options, name) for name in _INHERITED})
    control = RunControl(options, None, interrupted)
    record: dict[str, object] = {}
    diagnosing, conflict = job.diagnose, None
    if diagnosing and result.solution and result.exit is Exit.INFEASIBLE:
        found = diagnose(problem, result.solution, control)
        record |= diagnosis.show_infeasible(problem, found, bool(control.stop_requested()), log)
        conflict = found.conflict
    if job.conflict:
        from pysnopt_cli.jobs.convert import save_conflict

        save_conflict(conflict, job.conflict, log, outputs)
    if diagnosing and result.solution and result.inform == Exit.UNBOUNDED.inform:
        record |= diagnosis.show_unbounded(problem, result.solution, result.ray, log)
    if log.options.sensitivity:
        record["sensitivity"] = _range(problem, result, log, control)
    return record


def _range(problem: Problem, result: Result, log: Log, control: RunControl) -> object:
    if problem.functions is not None or problem.quadratic is not None or problem.complements:
        reason = "the model is not an LP"
    elif result.exit is not Exit.OPTIMAL or not result.solution or log.options.feasible_point:
        reason = "there is no optimum"
    elif ranges := find_ranges(problem, result.solution, control):
        return sensitivity.show_ranges(problem, result.solution, ranges, log)
    else:
        reason = "it was stopped" if control.stop_requested() else "the basis is singular"
    log.both("", f" No sensitivity analysis: {reason}", tone="warning")
    return None
