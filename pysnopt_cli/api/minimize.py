"""pysnopt as a method for `scipy.optimize.minimize`."""

import inspect
import sys
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult, OptimizeWarning

from pysnopt_cli.api.build import make_problem
from pysnopt_cli.api.constraints import (
    LARGEST_DENSE,
    Constraints,
    read_bounds,
    sampled_pattern,
    with_arguments,
)
from pysnopt_cli.api.run import solve
from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.basis import Basis
from pysnopt_cli.model.callables import UserFunction
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.model.functions import Iterate, Stop
from pysnopt_cli.model.options import TABLE, Options
from pysnopt_cli.model.result import Result
from pysnopt_cli.model.returned import is_matrix

_SAMPLE_STEP = 1e-3  # relative: how far from x0 a sparse derivative's pattern is looked for


def minimize(
    fun: UserFunction,
    x0: ArrayLike,
    args: Any = (),
    jac: Any = None,
    hess: Any = None,
    hessp: Any = None,
    bounds: Any = None,
    constraints: Any = (),
    callback: UserFunction | None = None,
    tol: float | None = None,
    *,
    maxiter: int | None = None,
    disp: bool = False,
    basis: Basis | None = None,
    **options: Any,
) -> OptimizeResult:
    """For `scipy.optimize.minimize(..., method=pysnopt_cli.minimize)`, or to be called directly.

    The arguments are scipy's. `tol` sets the major feasibility and optimality tolerances, and
    `maxiter` limits the major iterations. Any other option is an attribute of `Options`. Second
    derivatives are used if `hess` and every nonlinear constraint's are functions. The result
    also has `multipliers`, an array for each constraint, and the `basis` for a restart.
    """
    x = np.atleast_1d(np.array(x0, float))
    args = args if isinstance(args, tuple) else (args,)
    lower, upper = read_bounds(bounds, len(x))
    nearby = _SAMPLE_STEP * (1 + np.abs(x)) * np.random.default_rng(0).uniform(0.5, 1, len(x))
    points = [
        np.clip(np.clip(x, lower, upper) + side * nearby, lower, upper) for side in (0, 1, -1)
    ]
    rows = Constraints(constraints, points)
    raised: list[Exception] = []
    functions = {
        "funobj": partial(_objective, fun, jac, args),
        "funcon": rows.funcon if rows.nonlinear else None,
        "s1user": callback and partial(_report, callback, _wants_result(callback)),
    }
    pattern = None
    if callable(hess) and all(callable(block.hess) for block in rows.nonlinear):
        functions["funhess"] = lagrangian = partial(
            _hessian, partial(with_arguments, hess, args), rows
        )
        if len(x) ** 2 > LARGEST_DENSE:
            ones = np.ones(sum(block.count for block in rows.nonlinear))
            pattern = sampled_pattern(lambda point: lagrangian(point, np.pi, ones), points)
    elif callable(hess) or hessp:
        text = "second derivatives are not used unless hess and each constraint's hess are given"
        warnings.warn(text, OptimizeWarning, stacklevel=2)

    given: dict[str, Any] = {name: partial(_watch, raised, f) for name, f in functions.items() if f}
    problem = make_problem(
        x0=x, lower=lower, upper=upper, hessian_pattern=pattern, **given, **rows.arguments()
    )
    settings = _options(tol, maxiter, options)
    result = solve(problem, settings, basis=basis, log=sys.stdout if disp else None)
    if raised:
        raise raised[0]
    return _as_scipy(result, rows, x)


def _objective(fun: UserFunction, jac: Any, args: Sequence[Any], x: Reals) -> Any:
    if jac is True:
        return fun(x, *args)
    return fun(x.copy(), *args), jac(x, *args) if callable(jac) else None


def _hessian(hess: UserFunction, rows: Constraints, x: Reals, weight: float, duals: Reals) -> Any:
    total = weight * _explicit(hess(x.copy()))
    for block in rows.nonlinear:
        total = total + _explicit(block.hess(x.copy(), duals[: block.count]))
        duals = duals[block.count :]
    return total


def _explicit(matrix: Any) -> Any:
    if hasattr(matrix, "matvec"):  # a LinearOperator
        return matrix @ np.eye(matrix.shape[0])
    return matrix if is_matrix(matrix) else np.asarray(matrix)


def _wants_result(callback: UserFunction) -> bool:
    try:
        return set(inspect.signature(callback).parameters) == {"intermediate_result"}
    except ValueError:  # a built-in function
        return False


def _report(callback: UserFunction, wants_result: bool, iterate: Iterate) -> bool:
    if not iterate.major_iteration:
        return False
    try:
        if wants_result:
            so_far = _record(x=iterate.x, fun=iterate.objective, nit=iterate.major_iteration)
            return callback(intermediate_result=so_far) is True
        return callback(iterate.x) is True
    except StopIteration:
        return True


def _watch(raised: list[Exception], function: Callable[..., Any], *arguments: Any) -> Any:
    """Keep the user's exception, which scipy's users expect to get and the solver would catch."""
    try:
        return function(*arguments)
    except Stop:
        raise
    except Exception as error:
        raised.append(error)
        raise


def _options(tol: float | None, maxiter: float | None, given: dict[str, Any]) -> Options:
    if unknown := sorted(given.keys() - TABLE.keys()):
        warnings.warn(
            f"Unknown solver options: {', '.join(unknown)}", OptimizeWarning, stacklevel=3
        )
    values = {
        "major_feasibility_tolerance": tol,
        "major_optimality_tolerance": tol,
        "major_iterations_limit": None if maxiter is None else int(maxiter),
    }
    return Options(**values | {name: given[name] for name in given.keys() & TABLE.keys()})


def _as_scipy(result: Result, rows: Constraints, x0: Reals) -> OptimizeResult:
    solution, counts = result.solution, result.counts
    causes = result.notes[-1:] if result.exit is Exit.UNDEFINED_FUNCTIONS else ()
    return _record(
        message=": ".join([result.message, *causes]),
        success=result.exit is Exit.OPTIMAL,
        status=result.inform,
        fun=solution.objective if solution else np.nan,
        x=np.array(result.x) if solution else x0,
        jac=solution and solution.gradient,
        maxcv=max(solution.primal_infeasibility.size, solution.nonlinear_violation)
        if solution
        else np.nan,
        multipliers=solution and rows.split(solution.duals),
        nit=counts.major_iterations,
        nfev=counts.function_evaluations,
        nhev=counts.hessian_evaluations,
        basis=result.basis,
    )


def _record(**fields: Any) -> OptimizeResult:
    record = OptimizeResult()
    record.update(fields)
    return record
