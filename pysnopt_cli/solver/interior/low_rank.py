"""A Hessian's low-rank term, which enters the Newton equations by Woodbury's formula.

With K the KKT matrix without it, the whole is K + V' S V for signs S, and the capacitance matrix is
C = S + V inv(K) V'. The whole has the inertia of K if C has that of S (Haynsworth).
"""

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.solver.interior.kkt import KKTSystem, Solution


class LowRankTerm:
    def __init__(self, kkt: KKTSystem, vectors: Reals, signs: Reals) -> None:
        """K must be factorized. `vectors` may stop short of the last columns."""
        self._vectors, self._order = vectors, vectors.shape[1]
        self._dv, self._dy = kkt.solve_many(vectors)
        capacitance = np.diag(signs) + vectors @ self._dv[:, : self._order].T
        self.keeps_inertia = bool(np.isfinite(capacitance).all())
        if self.keeps_inertia:
            self._values, self._axes = np.linalg.eigh(capacitance + capacitance.T)
            self.keeps_inertia = bool((np.sign(self._values) == np.sort(signs)).all())

    def correct(self, solution: Solution) -> Solution:
        """From the solution with K to that with the whole matrix."""
        dv, dy, error = solution
        products = self._vectors @ dv[: self._order]
        weights = self._axes @ (2 * (products @ self._axes) / self._values)
        return Solution(dv - weights @ self._dv, dy - weights @ self._dy, error)
