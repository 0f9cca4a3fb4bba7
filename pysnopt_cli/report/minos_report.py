"""MINOS's `Report file`, as the COBRA Toolbox's readMinosSolution loads it: three numbers a line.

    inform   m               n
    sense    objective row   objective
    0        infeasibilities their sum
    state    value           reduced gradient      for each column, and then for each slack

MINOS has Ax + s = 0, so a slack is minus its row's activity, and its two bounds change places.
"""

from collections.abc import Iterator

import numpy as np

from pysnopt_cli.model.basis import State
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.result import Result

_RECORD = "%2d%24.14E%24.14E\n"


def report_lines(problem: Problem, result: Result) -> Iterator[str]:
    solution = result.solution
    assert solution is not None
    m, n = problem.matrix.shape
    is_slack = np.arange(n + m) >= n
    state, value = solution.basis.state, solution.basis.value
    state = np.where(is_slack & (state <= State.AT_UPPER), State.AT_UPPER - state, state)
    value = np.where(is_slack, -value, value) + 0.0
    row = 0 if problem.objective_row is None else problem.objective_row + 1
    heading = [
        (result.inform, m, n),
        (-1 if problem.maximize else 1, row, solution.objective + 0.0),
        (0, solution.infeasibility_count, solution.infeasibility_sum),
    ]
    reduced = solution.reduced_gradient + 0.0
    for records in (heading, zip(state.tolist(), value.tolist(), reduced.tolist(), strict=True)):
        yield "".join([_RECORD % record for record in records]).replace("NAN", "NaN")
