"""The ways in which a run ends."""

from enum import Enum

_FIRST_WITHOUT_SOLUTION = 30


class Exit(Enum):
    """An EXIT condition: its `inform` number and its message. Several may share a number."""

    OPTIMAL = 0, "optimal solution found"
    INFEASIBLE = 1, "the problem is infeasible"
    UNBOUNDED = 2, "the problem is unbounded (or badly scaled)"
    VIOLATION_LIMIT = 2, "violation limit exceeded -- the problem may be unbounded"
    ITERATION_LIMIT = 3, "too many iterations"
    MAJOR_ITERATION_LIMIT = 3, "major iteration limit exceeded"
    MINOR_ITERATION_LIMIT = 3, "minor iteration limit exceeded"
    TIME_LIMIT = 3, "time limit exceeded"
    ACCURACY_NOT_ACHIEVED = 4, "requested accuracy could not be achieved"
    SUPERBASICS_LIMIT = 5, "the superbasics limit is too small:   {count}"
    UNDEFINED_FUNCTIONS = 6, "constraint and objective values could not be calculated"
    BAD_OBJECTIVE_GRADIENT = 7, "subroutine funobj seems to be giving incorrect gradients"
    BAD_CONSTRAINT_GRADIENT = 8, "subroutine funcon seems to be giving incorrect gradients"
    CANNOT_IMPROVE = 9, "the current point cannot be improved upon"
    ROW_CHECK_FAILED = 10, "cannot satisfy the general constraints"
    USER_ABORT = 12, "terminated from subroutine s1User"
    INTERRUPTED = 12, "terminated by a signal"
    FACTOR_STORAGE = 20, "not enough integer/real storage for the basis factors"
    BASIS_PACKAGE = 21, "error in basis package"
    SINGULAR_BASIS = 22, "singular basis after {count} factorization attempts"
    BASIS_DIMENSIONS = 30, "the basis file dimensions do not match this problem"
    BASIS_STATES = 31, "the basis file state vector does not match this problem"
    WRONG_BASIC_COUNT = 32, "system error.  Wrong no. of basic variables:   {count}"
    CHARACTER_STORAGE = 42, "not enough 8-character storage to start solving the problem"
    INTEGER_STORAGE = 43, "not enough integer storage to start solving the problem"
    REAL_STORAGE = 44, "not enough real storage to start solving the problem"

    @property
    def inform(self) -> int:
        return self.value[0]

    @property
    def has_solution(self) -> bool:
        """Whether there is a point to print and a basis to save."""
        return self.inform < _FIRST_WITHOUT_SOLUTION

    def message(self, count: int = 0) -> str:
        """The words after `EXIT --`. Three of the messages include a count."""
        return str(self.value[1]).format(count=count)


class ExitError(Exception):
    """Ends a run from deep inside it. `cause` is printed ahead of the EXIT line."""

    def __init__(self, exit: Exit, cause: str = "", count: int = 0) -> None:
        super().__init__(exit, cause, count)
        self.exit = exit
        self.cause = cause
        self.count = count

    def __str__(self) -> str:
        return self.cause or self.exit.message(self.count)
