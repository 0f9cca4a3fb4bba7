"""The EXIT line and the block of statistics that closes a run, in either `Exit style`."""

import math
from collections.abc import Mapping

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.basis import State
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.result import Largest, Result, Solution
from pysnopt_cli.report.fields import known, pair
from pysnopt_cli.report.statistics import nonlinear_columns


def exit_lines(problem: Problem | None, result: Result, options: Options) -> list[str]:
    """The EXIT line, or SNOPT 7's EXIT and INFO lines."""
    if options.exit_style != "snopt7":
        return [f"EXIT -- {result.message}"]
    from pysnopt_cli.model.snopt7 import info_lines, info_of

    interface = "SNOPTC" if options.argument_list == "snoptc" else "SNOPTB"
    return info_lines(info_of(problem, result, options), interface)


def final_lines(
    problem: Problem, result: Result, options: Options, from_method: Mapping[str, str]
) -> list[str]:
    """The final block. `from_method` are lines that only the method could supply."""
    solution, counts = result.solution, result.counts
    if solution is None:
        return []
    n, as_snopt7 = problem.column_count, options.exit_style == "snopt7"
    label = "Objective" if as_snopt7 else "Objective value"
    lines = [
        "",
        f" Problem name                 {problem.name}".rstrip(),
        pair("No. of iterations", str(counts.iterations), label, _long(solution.objective)),
    ]
    if solution.infeasibility_count:
        count, total = solution.infeasibility_count, solution.infeasibility_sum
        lines.append(pair("No. of infeasibilities", str(count), "Sum of infeas", _long(total)))
    nonlinear_lines = _snopt7_nonlinear_lines if as_snopt7 else _nonlinear_lines
    lines += nonlinear_lines(problem, result, solution, from_method)
    if result.superbasics or (problem.functions and not as_snopt7):
        basic = np.count_nonzero(
            nonlinear_columns(problem) & (solution.basis.state[:n] == State.BASIC)
        )
        lines.append(
            pair(
                "No. of superbasics", str(result.superbasics), "No. of basic nonlinears", str(basic)
            )
        )
    share = 100 * counts.degenerate_steps / max(counts.iterations, 1)
    lines.append(
        pair("No. of degenerate steps", str(counts.degenerate_steps), "Percentage", f"{share:.2f}")
    )
    x, pi = solution.basis.value[:n], solution.duals
    primal, dual = solution.primal_infeasibility, solution.dual_infeasibility
    if not as_snopt7:
        lines.append(pair("Norm of x", _short(_norm(x)), "Norm of pi", _short(_norm(pi))))
    lines += [
        pair("Max x", _whose(Largest.of(x)), "Max pi", _whose(Largest.of(pi))),
        pair("Max Primal infeas", _whose(primal), "Max Dual infeas", _whose(dual)),
    ]
    if problem.functions and problem.functions.constraint_count:
        lines.append(pair("Nonlinear constraint violn", _short(solution.nonlinear_violation)))
    return lines


def time_lines(read: float, solve: float, output: float, options: Options) -> list[str]:
    source = "MPS" if options.exit_style == "snopt7" else "model"
    times = {f"{source} input": read, "solving problem": solve, "solution output": output}
    return ["", *(f" Time for {task:<30}{time:12.2f} seconds" for task, time in times.items())]


def _nonlinear_lines(
    problem: Problem, result: Result, solution: Solution, from_method: Mapping[str, str]
) -> list[str]:
    linear, nonlinear = _objective_terms(problem, solution)
    lines = []
    if problem.functions:
        majors, points = result.counts.major_iterations, result.counts.function_evaluations
        lines = [
            pair("No. of major iterations", str(majors), "Linear objective", linear),
            pair("No. of function evaluations", str(points), "Nonlinear objective", nonlinear),
        ]
    elif problem.quadratic:
        lines = [
            pair("", "", "Linear objective", linear),
            pair("", "", "Quadratic objective", nonlinear),
        ]
    return [*lines, *from_method.values()]


def _snopt7_nonlinear_lines(
    problem: Problem, result: Result, solution: Solution, from_method: Mapping[str, str]
) -> list[str]:
    """The count of calls has snOptB's label and snOptA's, since scripts look for either."""
    functions, others = problem.functions, dict(from_method)
    if not functions and not problem.quadratic:
        return list(others.values())
    linear, nonlinear = _objective_terms(problem, solution)
    others.pop("gradients", None)  # SNOPT has no such line
    penalty = others.pop("penalty", "").strip().rpartition(" ")
    majors, points = result.counts.major_iterations, result.counts.function_evaluations
    lines = [
        pair("No. of major iterations", str(majors), "Linear    obj. term", linear),
        pair(penalty[0].rstrip(), penalty[2], "Nonlinear obj. term", nonlinear),
    ]
    if functions:
        funobj = points if functions.objective_variables else 0
        funcon = points if functions.constraint_count else 0
        lines += [
            pair("No. of calls to funobj", str(funobj), "No. of calls to funcon", str(funcon)),
            pair("User function calls (total)", str(points)),
        ]
    return [*lines, *others.values()]


def _objective_terms(problem: Problem, solution: Solution) -> tuple[str, str]:
    """The linear term is known even where the other is not."""
    linear = problem.constant + float(problem.cost @ solution.basis.value[: problem.column_count])
    return _long(linear), _long(solution.nonlinear_objective)


def _long(value: float) -> str:
    return known(value, ".10E")


def _short(value: float) -> str:
    return known(value, ".1E")


def _norm(values: Reals) -> float:
    size = Largest.of(values).size
    return size * float(np.sqrt(np.square(values / size).sum())) if 0 < size < np.inf else size


def _whose(largest: Largest) -> str:
    return "" if math.isnan(largest.size) else f"{largest.variable + 1} {largest.size:7.1E}"
