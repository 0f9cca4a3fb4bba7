"""scipy's bounds and constraints, as the arguments of `make_problem`."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.returned import Positions, as_vector, is_matrix, pattern_of

# Beyond this many positions, a sparse derivative's pattern is taken from what it returns.
LARGEST_DENSE = 250_000


def read_bounds(bounds: Any, n: int) -> tuple[Reals, Reals]:
    """None and NaN are no bound."""
    if isinstance(bounds, Bounds):
        pairs = np.column_stack([bounds.lb, bounds.ub]).astype(float)
    else:
        given = [] if bounds is None else list(bounds)
        pairs = np.array([[_number(low), _number(high)] for low, high in given or [(None, None)]])
    if len(pairs) not in (1, n):
        raise ValueError(f"there are bounds for {len(pairs)} variables, and x0 has {n}")
    pairs = np.where(np.isnan(pairs), [-np.inf, np.inf], pairs)
    return np.full(n, pairs[:, 0]), np.full(n, pairs[:, 1])


def _number(bound: Any) -> float:
    return float(np.asarray(bound, float).item())


def sampled_pattern(derivative: Callable[[Reals], Any], points: Sequence[Reals]) -> Any:
    """Every position that a sparse derivative stores at some points. None if it is dense."""
    total: Any = 0
    for point in points:
        matrix = derivative(point.copy())
        if not is_matrix(matrix):
            return None
        entries = matrix.tocoo()
        total += sparse.csc_array((np.ones(entries.nnz), (entries.row, entries.col)), entries.shape)
    return total


class NonlinearRows:
    """One constraint, whose size is found by calling it at the first of some points."""

    def __init__(self, given: Any, number: int, points: Sequence[Reals]) -> None:
        self.name = f"constraint {number}"
        if isinstance(given, dict):
            given = _from_dictionary(given, self.name)
        elif not isinstance(given, NonlinearConstraint):
            raise TypeError(f"{self.name} is no LinearConstraint, NonlinearConstraint or dict")
        self.fun, self.jac, self.hess = given.fun, given.jac, given.hess
        self.has_own_step = given.finite_diff_rel_step is not None and not callable(self.jac)
        self.count, n = np.size(self.fun(points[0].copy())), len(points[0])
        self.lower, self.upper = np.full(self.count, given.lb), np.full(self.count, given.ub)
        marks = given.finite_diff_jac_sparsity
        if marks is None and callable(self.jac) and self.count * n > LARGEST_DENSE:
            marks = sampled_pattern(self.jac, points)
        pattern = pattern_of(np.ones((self.count, n)) if marks is None else marks)
        self.positions = Positions(pattern, f"the jac of {self.name}")

    def values(self, x: Reals) -> Reals:
        return as_vector(self.fun(x.copy()), self.count, f"the fun of {self.name}")

    def slopes(self, x: Reals) -> Reals:
        if callable(self.jac) and self.count:
            return self.positions.values(self.jac(x.copy()))
        return np.full(len(self.positions.pattern.index), np.nan)


def _from_dictionary(given: dict[str, Any], name: str) -> NonlinearConstraint:
    kind = str(given.get("type")).lower()
    if kind not in ("eq", "ineq") or "fun" not in given:
        raise ValueError(f"{name} needs a 'fun', and a 'type' that is 'eq' or 'ineq'")
    args = given.get("args", ())
    jac: Any = (
        partial(with_arguments, given["jac"], args) if callable(given.get("jac")) else "2-point"
    )
    fun = partial(with_arguments, given["fun"], args)
    return NonlinearConstraint(fun, 0.0, 0.0 if kind == "eq" else np.inf, jac)


def with_arguments(function: Callable[..., Any], args: Sequence[Any], x: Reals) -> Any:
    return function(x, *args)


class Constraints:
    """All of a call's constraints. The problem has the nonlinear rows first."""

    def __init__(self, given: Any, points: Sequence[Reals]) -> None:
        if isinstance(given, dict | LinearConstraint | NonlinearConstraint):
            given = [given]
        given = [] if given is None else list(given)
        self._all = [
            item if isinstance(item, LinearConstraint) else NonlinearRows(item, k, points)
            for k, item in enumerate(given)
        ]
        self.keep_feasible = any(np.any(getattr(item, "keep_feasible", False)) for item in given)
        self.linear: list[Any] = [item for item in self._all if isinstance(item, LinearConstraint)]
        self.nonlinear = [item for item in self._all if isinstance(item, NonlinearRows)]
        patterns = [rows.positions.pattern for rows in self.nonlinear]
        columns = [pattern.entry_columns() for pattern in patterns]
        self._by_columns = np.argsort(np.concatenate([[], *columns]), kind="stable")

    def arguments(self) -> dict[str, Any]:
        found: dict[str, Any] = {}
        if self.linear:
            found["matrix"] = sparse.vstack([sparse.coo_array(rows.A) for rows in self.linear])
            found["row_lower"] = np.concatenate([rows.lb for rows in self.linear])
            found["row_upper"] = np.concatenate([rows.ub for rows in self.linear])
        if self.nonlinear:
            patterns = [rows.positions.pattern for rows in self.nonlinear]
            blocks = [sparse.csc_array((p.value, p.index, p.start), p.shape) for p in patterns]
            found["jacobian_pattern"] = sparse.vstack(blocks)
            found["funcon_lower"] = np.concatenate([rows.lower for rows in self.nonlinear])
            found["funcon_upper"] = np.concatenate([rows.upper for rows in self.nonlinear])
        return found

    def funcon(self, x: Reals, derivatives: bool) -> tuple[Reals, Reals | None]:
        values = np.concatenate([rows.values(x) for rows in self.nonlinear])
        if not derivatives:
            return values, None
        slopes = np.concatenate([rows.slopes(x) for rows in self.nonlinear])
        return values, slopes[self._by_columns]

    def violation(self, x: Reals) -> float:
        """The largest, from a call of each nonlinear constraint."""
        found = [largest_excess(rows.lower, rows.values(x), rows.upper) for rows in self.nonlinear]
        found += [largest_excess(rows.lb, rows.A @ x, rows.ub) for rows in self.linear]
        return float(np.max(found, initial=0.0))

    def split(self, per_row: Reals) -> list[Reals]:
        """A vector over the problem's rows, as one for each constraint in the order given."""
        counts = [rows.count for rows in self.nonlinear] + [rows.A.shape[0] for rows in self.linear]
        parts = np.split(per_row, np.cumsum(counts, dtype=int))
        nonlinear, linear = iter(parts), iter(parts[len(self.nonlinear) :])
        return [
            next(nonlinear if isinstance(rows, NonlinearRows) else linear) for rows in self._all
        ]


def largest_excess(lower: Reals, values: Reals, upper: Reals) -> float:
    """NaN if a value is."""
    return float(np.max(np.maximum(lower - values, values - upper), initial=0.0))
