"""pysnopt as a method for `scipy.optimize.minimize`."""

import inspect
import sys
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial, wraps
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult, OptimizeWarning

from pysnopt_cli.api.build import make_problem
from pysnopt_cli.api.constraints import (
    LARGEST_DENSE,
    Constraints,
    largest_excess,
    read_bounds,
    sampled_pattern,
    with_arguments,
)
from pysnopt_cli.api.run import solve
from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.basis import Basis
from pysnopt_cli.model.callables import LARGEST_DENSE_HESSIAN, UserFunction
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.model.functions import Iterate, Stop
from pysnopt_cli.model.options import TABLE, Options
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.result import Result
from pysnopt_cli.model.returned import is_matrix

_SAMPLE_STEP = 1e-3  # relative: how far from x0 a sparse derivative's pattern is looked for
_FINEST_TOLERANCE = 1e-12  # for tol=0: as tight as rounding usually lets a test be passed
_MOST_ITERATIONS = 2**31 - 1  # for maxiter=inf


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
    maxiter: float | None = None,
    disp: bool = False,
    verbose: int = 0,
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
    kept = np.broadcast_to(getattr(bounds, "keep_feasible", False), len(x))
    objective = _Objective(fun, jac, hess, args, *np.where(kept, [lower, upper], np.nan))
    for text in _unmet_wishes(objective, hessp, rows, options):
        _warn(text)
    funhess, pattern = _second_derivatives(objective, rows, points)
    functions = {
        "funobj": objective.funobj,
        "funcon": rows.funcon if rows.nonlinear else None,
        "funhess": funhess,
        "s1user": None if callback is None else _Reporter(callback, objective, rows).s1user,
    }
    raised: list[Exception] = []
    given: dict[str, Any] = {name: _watched(f, raised) for name, f in functions.items() if f}
    problem = make_problem(
        x0=x, lower=lower, upper=upper, hessian_pattern=pattern, **given, **rows.arguments()
    )
    settings = _options(tol, maxiter, options)
    result = solve(problem, settings, basis=basis, log=sys.stdout if disp or verbose else None)
    if raised and not result.starts:
        raise raised[0]
    if raised and result.exit is Exit.UNDEFINED_FUNCTIONS:  # else they were undefined points
        raise raised[-1]
    if objective.has_strayed:
        _warn("keep_feasible was not kept: fun was called outside the bounds")
    return _as_scipy(result, problem, objective, rows, x)


class _Objective:
    """The user's fun, jac and hess, with a count of the calls of each."""

    def __init__(
        self,
        fun: UserFunction,
        jac: Any,
        hess: Any,
        args: Sequence[Any],
        kept_lower: Reals,
        kept_upper: Reals,
    ) -> None:
        self._fun, self._jac, self._args = fun, jac, args
        self._hess = partial(with_arguments, hess, args)
        self._kept = kept_lower, kept_upper  # NaN where x may leave its bounds
        self.has_hessian = callable(hess)
        self.has_strayed = False
        self.calls = {"nfev": 0, "njev": 0, "nhev": 0}

    def funobj(self, x: Reals, derivatives: bool) -> Any:
        self.has_strayed |= bool(((x < self._kept[0]) | (x > self._kept[1])).any())
        self.calls["nfev"] += 1
        value = self._fun(x.copy(), *self._args)
        if self._jac is True:
            self.calls["njev"] += 1
            return value
        if not (derivatives and callable(self._jac)):
            return value, None
        self.calls["njev"] += 1
        return value, self._jac(x, *self._args)

    def hessian(self, x: Reals) -> Any:
        self.calls["nhev"] += 1
        return self._hess(x.copy())


def _unmet_wishes(
    objective: _Objective, hessp: Any, rows: Constraints, options: dict[str, Any]
) -> Iterator[str]:
    if unknown := sorted(options.keys() - TABLE.keys()):
        yield f"Unknown solver options: {', '.join(unknown)}"
    given = [objective.has_hessian, *(callable(block.hess) for block in rows.nonlinear)]
    if (any(given) or hessp is not None) and not all(given):
        yield "second derivatives are not used unless hess and each constraint's hess are given"
    if rows.keep_feasible:
        yield "keep_feasible has no effect on a constraint: a trial point may violate it"
    if any(block.has_own_step for block in rows.nonlinear):
        yield "finite_diff_rel_step has no effect: the option difference_interval sets the step"


def _warn(text: str) -> None:
    warnings.warn(text, OptimizeWarning, stacklevel=3)


def _second_derivatives(
    objective: _Objective, rows: Constraints, points: Sequence[Reals]
) -> tuple[UserFunction | None, Any]:
    """The Hessian of the Lagrangian if it can be used, and its pattern if it is sparse."""
    if not (objective.has_hessian and all(callable(block.hess) for block in rows.nonlinear)):
        return None, None

    def parts(x: Reals, duals: Reals) -> Iterator[Any]:
        yield objective.hessian(x)
        for block, multipliers in zip(rows.nonlinear, _runs(duals, rows), strict=True):
            yield block.hess(x.copy(), multipliers)

    def lagrangian(x: Reals, weight: float, duals: Reals) -> Any:
        first, *others = map(_explicit, parts(x, duals))
        return sum(others, weight * first)

    n, ones = len(points[0]), np.ones(sum(block.count for block in rows.nonlinear))
    if n > LARGEST_DENSE_HESSIAN and not all(map(is_matrix, parts(points[0], ones))):
        _warn(f"second derivatives in {n:,} variables are used only if they are sparse matrices")
        return None, None
    if n**2 <= LARGEST_DENSE:
        return lagrangian, None
    return lagrangian, sampled_pattern(lambda x: lagrangian(x, np.pi, ones), points)


def _runs(duals: Reals, rows: Constraints) -> list[Reals]:
    return np.split(duals, np.cumsum([block.count for block in rows.nonlinear], dtype=int))[:-1]


def _explicit(matrix: Any) -> Any:
    if hasattr(matrix, "matvec"):  # a LinearOperator
        return matrix @ np.eye(matrix.shape[0])
    return matrix if is_matrix(matrix) else np.asarray(matrix)


class _Reporter:
    """Calls callback(x), callback(x, state) as trust-constr does, or with `intermediate_result`."""

    def __init__(self, callback: UserFunction, objective: _Objective, rows: Constraints) -> None:
        self._callback, self._objective, self._rows = callback, objective, rows
        self._started = time.perf_counter()
        try:
            parameters = dict(inspect.signature(callback).parameters)
        except ValueError:  # a built-in function
            parameters = {}
        self._wants_result = set(parameters) == {"intermediate_result"}
        needed = sum(
            p.default is p.empty and p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)
            for p in parameters.values()
        )
        self._wants_state = needed == 2

    def s1user(self, iterate: Iterate) -> bool:
        if not iterate.major_iteration:
            return False
        try:
            if self._wants_result:
                answer = self._callback(intermediate_result=self._state(iterate))
            elif self._wants_state:
                answer = bool(self._callback(iterate.x.copy(), self._state(iterate)))
            else:
                answer = self._callback(iterate.x)
        except StopIteration:
            return True
        return answer is True or answer is np.True_

    def _state(self, iterate: Iterate) -> OptimizeResult:
        return _record(
            x=iterate.x,
            fun=iterate.objective,
            nit=iterate.major_iteration,
            niter=iterate.major_iteration,
            optimality=iterate.optimality,
            constr_violation=self._rows.violation(iterate.x),
            execution_time=time.perf_counter() - self._started,
            **self._objective.calls,
        )


def _watched(function: Callable[..., Any], raised: list[Exception]) -> Callable[..., Any]:
    """Keeps the user's exception, which scipy's users expect to get and the solver would catch."""

    @wraps(function)
    def watched(*arguments: Any, **keywords: Any) -> Any:
        try:
            return function(*arguments, **keywords)
        except Stop:
            raise
        except Exception as error:
            raised.append(error)
            raise

    return watched


def _options(tol: float | None, maxiter: float | None, given: dict[str, Any]) -> Options:
    tol = _FINEST_TOLERANCE if tol == 0 else tol
    values = {
        "major_feasibility_tolerance": tol,
        "major_optimality_tolerance": tol,
        "major_iterations_limit": None if maxiter is None else int(min(maxiter, _MOST_ITERATIONS)),
    }
    return Options(**values | {name: given[name] for name in given.keys() & TABLE.keys()})


def _as_scipy(
    result: Result, problem: Problem, objective: _Objective, rows: Constraints, x0: Reals
) -> OptimizeResult:
    """What was never computed is NaN."""
    solution = result.solution
    causes = result.notes[-1:] if result.exit is Exit.UNDEFINED_FUNCTIONS else ()
    values = solution.basis.value if solution else np.full(len(problem.lower), np.nan)
    duals = np.full(problem.row_count, np.nan)
    if solution and not np.isnan(solution.gradient).any():
        duals = solution.duals
    return _record(
        message=": ".join([result.message, *causes]),
        success=result.exit is Exit.OPTIMAL,
        status=result.inform,
        fun=solution.objective if solution else np.nan,
        x=np.array(result.x) if solution else x0,
        jac=solution and solution.gradient,
        maxcv=largest_excess(problem.lower, values, problem.upper),
        multipliers=solution and rows.split(duals),
        nit=result.counts.major_iterations,
        **objective.calls,
        basis=result.basis,
    )


def _record(**fields: Any) -> OptimizeResult:
    record = OptimizeResult()
    record.update(fields)
    return record
