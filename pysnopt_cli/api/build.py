"""A problem from arrays and Python functions."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.callables import PythonFunctions, UserFunction
from pysnopt_cli.model.problem import Problem, StartingPoint
from pysnopt_cli.model.returned import pattern_of
from pysnopt_cli.model.sparse import SparseMatrix


def make_problem(
    *,
    x0: ArrayLike | None = None,
    cost: ArrayLike | None = None,
    quadratic: Any = None,
    funobj: UserFunction | None = None,
    constant: float = 0.0,
    maximize: bool = False,
    lower: ArrayLike = -np.inf,
    upper: ArrayLike = np.inf,
    matrix: Any = None,
    row_lower: ArrayLike = -np.inf,
    row_upper: ArrayLike = np.inf,
    funcon: UserFunction | None = None,
    funcon_lower: ArrayLike = -np.inf,
    funcon_upper: ArrayLike = np.inf,
    jacobian_pattern: Any = None,
    funhess: UserFunction | None = None,
    hessian_pattern: Any = None,
    s1user: UserFunction | None = None,
    name: str = "",
    column_names: Sequence[str] | None = None,
    row_names: Sequence[str] | None = None,
) -> Problem:
    """Minimise or maximise  constant + cost'x + x'(quadratic)x/2 + funobj(x)  subject to

        lower <= x <= upper,
        funcon_lower <= funcon(x) <= funcon_upper,    the first rows,
        row_lower <= matrix x <= row_upper,           the rest.

    Any part may be left out. A number stands for a whole vector of bounds, and a matrix is dense
    or scipy.sparse. The functions are those of a functions file, and are given all of x. A pattern
    is a matrix whose entries mark where a derivative may be nonzero; without one it is dense.
    Raises `ValueError` if the parts do not fit together.
    """
    linear, curved = _matrix("matrix", matrix), _matrix("quadratic", quadratic)
    jacobian = _matrix("jacobian_pattern", jacobian_pattern)
    widths = [given.column_count for given in (linear, curved, jacobian) if given]
    n = _count("variables: give x0 or cost as a vector", widths, x0, cost, lower, upper)
    linear = linear or _zeros(0, n)
    if funcon and not jacobian:
        hint = "nonlinear rows: give funcon_lower or funcon_upper as a vector"
        jacobian = pattern_of(np.ones((_count(hint, [], funcon_lower, funcon_upper), n)))
    _refuse_orphans("funcon", funcon, jacobian is not None, funcon_lower, funcon_upper)
    _refuse_orphans("matrix", matrix, False, row_lower, row_upper)
    _refuse_orphans(
        "funobj or funcon", funobj or funcon, bool(funhess or s1user) or hessian_pattern is not None
    )
    jacobian = jacobian or _zeros(0, 0)
    if len(set(widths)) > 1 or (curved and curved.row_count != n):
        raise ValueError(f"each matrix needs {n} columns, and quadratic as many rows")

    top, m = jacobian.row_count, jacobian.row_count + linear.row_count
    functions = None
    if funobj or funcon:
        functions = PythonFunctions(
            n if funobj else 0,
            jacobian,
            funobj=funobj,
            funcon=funcon,
            funhess=funhess,
            hessian_pattern=_matrix("hessian_pattern", hessian_pattern),
            s1user=s1user,
        )
    sizes = {"": n, "funcon_": top, "row_": m - top}
    return Problem(
        name=name,
        matrix=SparseMatrix(m, linear.start, linear.index + np.int32(top), linear.value),
        lower=_bounds("lower", sizes, lower, funcon_lower, row_lower),
        upper=_bounds("upper", sizes, upper, funcon_upper, row_upper),
        cost=_finite("cost", _vector("cost", 0.0 if cost is None else cost, n)),
        column_names=_names("column_names", column_names, n, "x"),
        row_names=_names("row_names", row_names, m, "r"),
        constant=float(_finite("constant", np.float64(constant))),
        maximize=bool(maximize),
        quadratic=curved and _symmetric_part(curved),
        functions=functions,
        start=None if x0 is None else _start(_finite("x0", _vector("x0", x0, n))),
    )


def _count(what: str, known: list[int], *vectors: ArrayLike | None) -> int:
    counts = known + [np.size(given) for given in vectors if given is not None and np.ndim(given)]
    if not counts:
        raise ValueError(f"nothing shows the number of {what}")
    return counts[0]


def _refuse_orphans(name: str, given: object, has_parts: bool, *bounds: ArrayLike) -> None:
    if given is None and (
        has_parts or any(np.isfinite(np.asarray(b, float)).any() for b in bounds)
    ):
        raise ValueError(f"some arguments have no meaning without {name}")


def _matrix(name: str, given: Any) -> SparseMatrix | None:
    if given is None:
        return None
    matrix = pattern_of(given)
    _finite(name, matrix.value)
    return matrix


def _zeros(rows: int, columns: int) -> SparseMatrix:
    return SparseMatrix.from_entries((rows, columns), [], [], [])


def _vector(name: str, given: ArrayLike, count: int) -> Reals:
    vector = np.array(given, float)
    if vector.ndim and vector.shape != (count,):
        raise ValueError(f"{name} has shape {vector.shape}, and ({count},) is expected")
    if np.isnan(vector).any():
        raise ValueError(f"{name} has NaN or None: an absent bound is -inf or inf")
    return np.full(count, vector)


def _finite(name: str, values: Any) -> Any:
    if not np.isfinite(values).all():
        raise ValueError(f"{name} must be finite")
    return values


def _bounds(side: str, sizes: dict[str, int], *parts: ArrayLike) -> Reals:
    pairs = zip(sizes.items(), parts, strict=True)
    return np.concatenate([_vector(kind + side, part, size) for (kind, size), part in pairs])


def _names(name: str, given: Sequence[str] | None, count: int, letter: str) -> list[str]:
    if given is None:
        return [f"{letter}{k}" for k in range(1, count + 1)]
    if len(given) != count:
        raise ValueError(f"{name} has {len(given)} names, and {count} are expected")
    return list(map(str, given))


def _symmetric_part(matrix: SparseMatrix) -> SparseMatrix:
    """(Q + Q')/2, which has the same x'Qx."""
    ends = np.array([matrix.index, matrix.entry_columns()])
    halves = np.tile(matrix.value / 2, 2)
    return SparseMatrix.from_entries(matrix.shape, ends.ravel(), ends[::-1].ravel(), halves)


def _start(x: Reals) -> StartingPoint:
    return StartingPoint(x, np.zeros(len(x), np.int8))
