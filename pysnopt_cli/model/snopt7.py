"""SNOPT 7's numbers and words for the ways in which a run ends: an INFO, whose tens are an EXIT."""

import math

from pysnopt_cli.model.exits import Exit
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.result import Result

EXIT_TEXTS = {
    0: "finished successfully",
    10: "the problem appears to be infeasible",
    20: "the problem appears to be unbounded",
    30: "resource limit error",
    40: "terminated after numerical difficulties",
    50: "error in the user-supplied functions",
    60: "undefined user-supplied functions",
    70: "user requested termination",
    80: "insufficient storage allocated",
    90: "input arguments out of range",
    140: "system error",
}
# Each INFO's words, and the status with which such a run ends here. We never give some of them.
INFOS = {
    1: ("optimality conditions satisfied", 0),
    2: ("feasible point found", 0),
    3: ("requested accuracy could not be achieved", 4),
    11: ("infeasible linear constraints", 1),
    12: ("infeasible linear equalities", 1),
    13: ("nonlinear infeasibilities minimized", 1),
    14: ("linear infeasibilities minimized", 1),
    21: ("unbounded objective", 2),
    22: ("constraint violation limit reached", 2),
    31: ("iteration limit reached", 3),
    32: ("major iteration limit reached", 3),
    33: ("the superbasics limit is too small", 5),
    34: ("time limit reached", 3),
    41: ("current point cannot be improved", 9),
    42: ("singular basis", 22),
    43: ("cannot satisfy the general constraints", 10),
    44: ("ill-conditioned null-space basis", 10),
    51: ("incorrect objective  derivatives", 7),
    52: ("incorrect constraint derivatives", 8),
    61: ("undefined function at the first feasible point", 6),
    62: ("undefined function at the initial point", 6),
    63: ("unable to proceed into undefined region", 6),
    71: ("terminated during function evaluation", 6),
    72: ("terminated during constraint evaluation", 6),
    73: ("terminated during objective evaluation", 6),
    74: ("terminated from monitor routine", 12),
    81: ("work arrays must have at least 500 elements", 43),
    82: ("not enough character storage", 42),
    83: ("not enough integer storage", 43),
    84: ("not enough real storage", 44),
    91: ("invalid input argument", 64),
    92: ("basis file dimensions do not match this problem", 30),
    141: ("wrong number of basic variables", 32),
    142: ("error in basis package", 21),
}
# Where SNOPT 7 has no such ending (a signal, a basis that it would repair), the nearest.
USUAL_INFO = {
    Exit.OPTIMAL: 1,
    Exit.INFEASIBLE: 11,
    Exit.UNBOUNDED: 21,
    Exit.VIOLATION_LIMIT: 22,
    Exit.ITERATION_LIMIT: 31,
    Exit.MAJOR_ITERATION_LIMIT: 32,
    Exit.MINOR_ITERATION_LIMIT: 31,
    Exit.TIME_LIMIT: 34,
    Exit.ACCURACY_NOT_ACHIEVED: 3,
    Exit.SUPERBASICS_LIMIT: 33,
    Exit.UNDEFINED_FUNCTIONS: 63,
    Exit.BAD_OBJECTIVE_GRADIENT: 51,
    Exit.BAD_CONSTRAINT_GRADIENT: 52,
    Exit.CANNOT_IMPROVE: 41,
    Exit.ROW_CHECK_FAILED: 43,
    Exit.USER_ABORT: 74,
    Exit.INTERRUPTED: 74,
    Exit.FACTOR_STORAGE: 84,
    Exit.BASIS_PACKAGE: 142,
    Exit.SINGULAR_BASIS: 42,
    Exit.BASIS_DIMENSIONS: 92,
    Exit.BASIS_STATES: 91,
    Exit.WRONG_BASIC_COUNT: 141,
    Exit.CHARACTER_STORAGE: 82,
    Exit.INTEGER_STORAGE: 83,
    Exit.REAL_STORAGE: 84,
}
FEASIBLE_POINT, NONLINEAR_INFEASIBLE, UNDEFINED_AT_FIRST, STOPPED_BY_FUNCTION = 2, 13, 61, 71


def info_of(problem: Problem | None, result: Result, options: Options) -> int:
    """The INFO that SNOPT 7 would give. There is no problem if it could not be read."""
    functions, solution = problem and problem.functions, result.solution
    if result.exit is Exit.OPTIMAL and options.feasible_point:
        return FEASIBLE_POINT
    if functions and solution and result.exit is Exit.UNDEFINED_FUNCTIONS:
        if functions.has_stopped:
            return STOPPED_BY_FUNCTION
        if math.isnan(solution.objective + solution.nonlinear_violation):
            return UNDEFINED_AT_FIRST
    # The functions are evaluated only once the linear rows have been met.
    evaluated = result.counts.function_evaluations > 0
    if functions and functions.constraint_count and evaluated and result.exit is Exit.INFEASIBLE:
        return NONLINEAR_INFEASIBLE
    return USUAL_INFO[result.exit]


def info_lines(info: int, interface: str = "SNOPTB") -> list[str]:
    """The EXIT line and the INFO line."""
    exit = info - info % 10
    return [
        f" {interface} EXIT{exit:4d} -- {EXIT_TEXTS[exit]}",
        f" {interface} INFO{info:4d} -- {INFOS[info][0]}",
    ]
