"""Random QPs, and a check of their optimality conditions that shares no code with the solver."""

from dataclasses import dataclass

import numpy as np

from pysnopt_cli.model.options import Options
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.qp.solver import QuadraticSolver


def sparse(dense):
    dense = np.asarray(dense, float)
    rows, columns = np.nonzero(dense)
    return SparseMatrix.from_entries(dense.shape, rows, columns, dense[rows, columns])


@dataclass
class DenseQP:
    """Minimise cost'x + x'Hx/2 for lower <= (x, Ax) <= upper."""

    hessian: np.ndarray
    cost: np.ndarray
    matrix: np.ndarray
    lower: np.ndarray
    upper: np.ndarray

    def __post_init__(self):
        for name, value in vars(self).items():
            setattr(self, name, np.array(value, float))
        self.matrix = self.matrix.reshape(-1, len(self.cost))

    def solver(self, **options):
        solver = QuadraticSolver(sparse(self.matrix), RunControl(Options(**options)))
        solver.cost[:], solver.lower[:], solver.upper[:] = self.cost, self.lower, self.upper
        solver.hessian.set_dense(self.hessian)
        solver.start_cold()
        return solver

    def problem(self, maximize=False):
        """The same QP as a model, or its negative to be maximised."""
        sense = -1.0 if maximize else 1.0
        return Problem(
            name="QP",
            matrix=sparse(self.matrix),
            lower=self.lower,
            upper=self.upper,
            cost=sense * self.cost,
            quadratic=sparse(sense * self.hessian),
            maximize=maximize,
            column_names=[f"X{j}" for j in range(len(self.cost))],
            row_names=[f"R{i}" for i in range(len(self.matrix))],
        )

    def objective(self, x):
        return self.cost @ x + 0.5 * x @ self.hessian @ x

    def error(self, x, duals, elastic=np.inf):
        """The largest violation of the first-order conditions."""
        value = np.concatenate((x, self.matrix @ x))
        d = np.concatenate((self.cost + self.hessian @ x - self.matrix.T @ duals, duals))
        nearest = np.clip(value - d, self.lower, self.upper)
        return np.abs(d - np.clip(nearest - (value - d), -elastic, elastic)).max()


def random_qp(seed, columns=12, rows=8, rank=None, boxed=False):
    """A feasible convex QP with integer data, so often degenerate, and every kind of bound."""
    rng = np.random.default_rng(seed)
    matrix = rng.integers(-3, 4, (rows, columns)) * (rng.random((rows, columns)) < 0.4)
    if rows > 2:
        matrix[-1] = matrix[0] + matrix[1]
    factor = rng.integers(-2, 3, (columns if rank is None else rank, columns))
    point = rng.integers(-2, 3, columns)
    value = np.concatenate((point, matrix @ point))
    gaps = rng.choice([0, 0, 1, 3, np.inf], (2, columns + rows))
    if boxed:
        gaps[:, :columns] = np.minimum(gaps[:, :columns], 6)
    hessian = factor.T @ factor + np.eye(columns) * (rank is None)
    cost = rng.integers(-20, 21, columns)
    return DenseQP(hessian, cost, matrix, value - gaps[0], value + gaps[1])
