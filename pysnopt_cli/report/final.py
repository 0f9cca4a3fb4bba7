"""The EXIT line and the block of statistics that closes a run."""

from collections.abc import Iterable

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.basis import State
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.result import Largest, Result, Solution
from pysnopt_cli.report.fields import pair
from pysnopt_cli.report.statistics import nonlinear_columns


def exit_line(result: Result) -> str:
    return f"EXIT -- {result.message}"


def final_lines(problem: Problem, result: Result, from_method: Iterable[str] = ()) -> list[str]:
    """The final block. `from_method` are lines that only the method could supply."""
    solution, counts = result.solution, result.counts
    if solution is None:
        return []
    n = problem.column_count
    lines = [
        "",
        f" Problem name                 {problem.name}".rstrip(),
        pair(
            "No. of iterations",
            str(counts.iterations),
            "Objective value",
            _long(solution.objective),
        ),
    ]
    if solution.infeasibility_count:
        count, total = solution.infeasibility_count, solution.infeasibility_sum
        lines.append(pair("No. of infeasibilities", str(count), "Sum of infeas", _long(total)))
    if problem.functions or problem.quadratic:
        lines += _nonlinear_lines(problem, result, solution)
    lines += from_method
    if result.superbasics or problem.functions:
        basic = np.count_nonzero(
            nonlinear_columns(problem) & (solution.basis.state[:n] == State.BASIC)
        )
        lines.append(
            pair(
                "No. of superbasics", str(result.superbasics), "No. of basic nonlinears", str(basic)
            )
        )
    share = 100 * counts.degenerate_steps / max(counts.iterations, 1)
    x, pi = solution.basis.value[:n], solution.duals
    primal, dual = solution.primal_infeasibility, solution.dual_infeasibility
    lines += [
        pair("No. of degenerate steps", str(counts.degenerate_steps), "Percentage", f"{share:.2f}"),
        pair("Norm of x", f"{_norm(x):.1E}", "Norm of pi", f"{_norm(pi):.1E}"),
        pair("Max x", _whose(Largest.of(x)), "Max pi", _whose(Largest.of(pi))),
        pair("Max Primal infeas", _whose(primal), "Max Dual infeas", _whose(dual)),
    ]
    if problem.functions and problem.functions.constraint_count:
        lines.append(pair("Nonlinear constraint violn", f"{solution.nonlinear_violation:.1E}"))
    return lines


def time_lines(read: float, solve: float, output: float) -> list[str]:
    times = {"model input": read, "solving problem": solve, "solution output": output}
    return ["", *(f" Time for {task:<30}{time:12.2f} seconds" for task, time in times.items())]


def _nonlinear_lines(problem: Problem, result: Result, solution: Solution) -> list[str]:
    linear = _long(solution.objective - solution.nonlinear_objective)
    nonlinear = _long(solution.nonlinear_objective)
    if not problem.functions:
        return [
            pair("", "", "Linear objective", linear),
            pair("", "", "Quadratic objective", nonlinear),
        ]
    majors, points = result.counts.major_iterations, result.counts.function_evaluations
    return [
        pair("No. of major iterations", str(majors), "Linear objective", linear),
        pair("No. of function evaluations", str(points), "Nonlinear objective", nonlinear),
    ]


def _long(value: float) -> str:
    return f"{value + 0.0:.10E}"


def _norm(values: Reals) -> float:
    size = Largest.of(values).size
    return size * float(np.sqrt(np.square(values / size).sum())) if 0 < size < np.inf else size


def _whose(largest: Largest) -> str:
    return f"{largest.variable + 1} {largest.size:7.1E}"
