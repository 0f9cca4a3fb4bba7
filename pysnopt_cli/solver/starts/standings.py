"""The best end of any start so far, and the distinct optima among them."""

import math

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.model.optima import Optimum
from pysnopt_cli.model.result import Result

SOLVED = Exit.OPTIMAL, Exit.ACCURACY_NOT_ACHIEVED
SAME_POINT = 1e-3  # of each variable's size: about the root of the optimality tolerance
SAME_OBJECTIVE = 1e-6  # of its size: a smaller gain may be bought with the feasibility tolerance
ROUGH = 100.0  # times that, for a point with EXIT 4 or a larger violation to beat one without


def is_feasible(result: Result) -> bool:
    solution = result.solution
    assert solution
    is_measured = math.isfinite(solution.objective + solution.primal_infeasibility.size)
    return is_measured and not solution.infeasibility_count


class Standings:
    def __init__(self, first: Result, maximize: bool, size: Reals) -> None:
        """`size` is that of each variable."""
        self._sense, self._size = -1.0 if maximize else 1.0, size
        self._groups: list[tuple[Result, list[int]]] = []  # an optimum, and its starts
        self.best, self.winner = first, 1
        self._unconfirmed: tuple[Result, int] | None = None  # the best that is merely feasible
        self.add(1, first)

    def add(self, number: int, result: Result) -> None:
        if result.exit in SOLVED:
            self._group(number, result)
        elif is_feasible(result) and (
            not self._unconfirmed or self.gains(result, self._unconfirmed[0])
        ):
            self._unconfirmed = result, number
        if self._beats(result, self.best):
            self.best, self.winner = result, number

    @property
    def optima(self) -> tuple[Optimum, ...]:
        """The winner's is first, even if another is better by rounding."""
        groups = [(self.best if self.winner in s else result, s) for result, s in self._groups]
        groups.sort(key=lambda it: (it[0] is not self.best, self._sense * _objective(it[0])))
        return tuple(Optimum(_objective(r), r.inform, _x(r), tuple(s)) for r, s in groups)

    @property
    def better_unconfirmed(self) -> int | None:
        """A start that ended at a better feasible point than the best optimum."""
        found = self._unconfirmed
        return found[1] if found and self.gains(found[0], self.best) else None

    def gains(self, result: Result, other: Result, looseness: float = 1.0) -> bool:
        """Whether its objective is better by more than the tolerances explain.

        The size is the sum of |g_j x_j|, which no constant affects, or the rounding of the value.
        """
        assert other.solution
        size = float(np.nansum(np.abs(other.solution.gradient * _x(other))))
        size = max(size, SAME_OBJECTIVE * abs(_objective(other)))
        gain = self._sense * (_objective(other) - _objective(result))
        return gain > looseness * SAME_OBJECTIVE * size

    def _beats(self, result: Result, other: Result) -> bool:
        rank, theirs = _rank(result), _rank(other)
        if rank != theirs or not rank:
            return rank > theirs
        if _roughness(result) < _roughness(other):
            return not self.gains(other, result, ROUGH)
        return self.gains(result, other, ROUGH if _roughness(result) > _roughness(other) else 1.0)

    def _group(self, number: int, result: Result) -> None:
        for place, (known, starts) in enumerate(self._groups):
            if self._coincide(result, known):
                better = result if self._beats(result, known) else known
                self._groups[place] = better, [*starts, number]
                return
        self._groups.append((result, [number]))

    def _coincide(self, result: Result, other: Result) -> bool:
        x, y = _x(result), _x(other)
        size = np.maximum(self._size, np.abs(x))
        return bool((np.abs(x - y) <= SAME_POINT * size).all())


def _rank(result: Result) -> int:
    """Unbounded beats an optimum, which beats a feasible point, which beats the rest."""
    if result.exit is Exit.UNBOUNDED:
        return 3
    return 2 if result.exit in SOLVED else int(is_feasible(result))


def _roughness(result: Result) -> tuple[int, bool]:
    """An optimum need hold its rows only on their own scale, and so may not be `is_feasible`."""
    return result.inform if result.exit in SOLVED else 0, not is_feasible(result)


def _objective(result: Result) -> float:
    assert result.objective is not None
    return result.objective


def _x(result: Result) -> Reals:
    assert result.x is not None
    return result.x
