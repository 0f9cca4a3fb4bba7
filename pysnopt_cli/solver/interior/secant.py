"""Limited-memory BFGS in compact form (Byrd, Nocedal and Schnabel, Math. Prog. 63, 1994)."""

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.solver.interior.kkt import KKTSystem, Solution

LEAST_CURVATURE = 1e-8  # the cosine between a step and its change of gradient that is of use
MOST_SKIPS = 2  # after this many useless pairs in a row, the old ones are out of date
SCALES = 1e-8, 1e8  # the least and the largest multiple of I


class LimitedMemory:
    """B = scale I - W inv(M) W' on the first `order` variables, where W = (scale S, Y).

    The KKT matrix is factorized with scale I alone, and the rest enters by Woodbury's formula.
    """

    def __init__(self, order: int, memory: int) -> None:
        self.order, self._memory = order, memory
        self.scale = 1.0
        self._steps: list[Reals] = []
        self._changes: list[Reals] = []
        self._skips = 0

    def forget(self) -> bool:
        """Drop the pairs, and say whether there were any."""
        had, self._steps, self._changes = bool(self._steps), [], []
        return had

    def update(self, step: Reals, change: Reals) -> None:
        step, change = step[: self.order], change[: self.order]
        curvature, length = float(step @ change), float(step @ step)
        if not curvature > LEAST_CURVATURE * np.sqrt(length * (change @ change)):
            self._skips += 1
            if self._skips > MOST_SKIPS:
                self.forget()
                self.scale = max(self.scale / 2, SCALES[0])
            return
        self._skips = 0
        self._steps = [*self._steps, step / np.sqrt(length)][-self._memory :]
        self._changes = [*self._changes, change / np.sqrt(length)][-self._memory :]
        scale = float(np.sqrt(change @ change / length))  # between s'y / s's and y'y / s'y
        self.scale = min(max(scale, SCALES[0]), SCALES[1])

    def prepare(self, kkt: KKTSystem, accuracy: float) -> None:
        """After each factorization: solve for the columns of W."""
        if not self._steps:
            return
        steps, changes = np.array(self._steps), np.array(self._changes)
        self._w = w = np.concatenate((self.scale * steps, changes))
        right, nothing = np.zeros(kkt.n + kkt.m), np.zeros(kkt.m)
        solved = []
        for column in w:
            right[: self.order] = column
            error = accuracy * float(np.abs(column).max())
            solved.append(np.concatenate(kkt.solve(right, nothing, error, error)[:2]))
        self._solved = np.array(solved)
        products = steps @ changes.T
        below = np.tril(products, -1)
        middle = np.block(
            [[self.scale * steps @ steps.T, below], [below.T, -np.diag(products.diagonal())]]
        )
        self._capacitance = middle - w @ self._solved[:, : self.order].T

    def correct(self, solution: Solution) -> Solution:
        """From the solution with scale I to that with B."""
        if not self._steps:
            return solution
        dv, dy, error = solution
        try:
            weights = np.linalg.solve(self._capacitance, self._w @ dv[: self.order])
        except np.linalg.LinAlgError:
            return solution
        change = weights @ self._solved
        return Solution(dv + change[: len(dv)], dy + change[len(dv) :], error)
