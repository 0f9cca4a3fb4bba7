"""The methods for LPs and QPs, and the conditions on them, as the tables of `plans.py` name them.

Each method is imported when it first runs, so a solve does without the others.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.basis import Basis, State, is_interior
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.solver.candidate import Proposals, Start
from pysnopt_cli.solver.costs import (
    SimplexAllowance,
    active_set_allowance,
    linear_interior_cost,
    wants_active_set,
)
from pysnopt_cli.solver.deferred import Deferred
from pysnopt_cli.solver.elasticity import (
    ELASTIC_FROM_START,
    ELASTIC_NEVER,
    VIOLATION_ALONE,
    violation_weight,
)
from pysnopt_cli.solver.judge.verdict import Finding
from pysnopt_cli.solver.measurement import Measurement
from pysnopt_cli.solver.planning import Method, Run

if TYPE_CHECKING:
    from pysnopt_cli.solver.restatement import Restatement
    from pysnopt_cli.solver.simplex import elastic
    from pysnopt_cli.solver.simplex import propose as simplex
else:
    elastic = Deferred("pysnopt_cli.solver.simplex.elastic")
    simplex = Deferred("pysnopt_cli.solver.simplex.propose")

MANY_EQUATIONS = 150  # with more, the interior method was the faster on most of Maros-Meszaros
# Rows for each column, and in all: such fits and polytopes took 0.15 to 0.6 of the time as duals.
TALL, LEAST_TALL = 30, 1000
BLOWN_UP = 1e8  # in natural units
MANY_FREE = 500  # free columns beyond the rows: each will be a superbasic

UNDECIDED = Finding.NOTHING, Finding.FEASIBLE, Finding.NEARLY_OPTIMAL

PIVOTING_KEYWORDS = frozenset(
    ("scale_option", "crash_option", "crash_tolerance", "partial_price", "check_frequency")
) | {"expand_frequency", "factorization_frequency", "lu_update_tolerance"}
SIMPLEX_KEYWORDS = PIVOTING_KEYWORDS | {"simplex_method"}
ACTIVE_SET_KEYWORDS = (
    PIVOTING_KEYWORDS
    | {"superbasics_limit", "reduced_hessian_dimension", "subspace_tolerance", "lu_swap_tolerance"}
    | {"qp_solver", "cg_tolerance", "cg_iterations", "cg_preconditioning", "scale_tolerance"}
)


def _restated(
    method: Callable[[Run, Restatement, Basis | None, float], Proposals],
) -> Callable[[Run, Start, float], Proposals]:
    """For a method that works on `run.linear`, from a basis in its terms."""

    def propose(run: Run, start: Start, work: float) -> Proposals:
        model = run.linear
        return model.carry_back(method(run, model, model.restated_basis(start.basis), work))

    return propose


@_restated
def _simplex(run: Run, model: Restatement, basis: Basis | None, work: float) -> Proposals:
    return simplex.propose(model.problem, run.control, basis)


@_restated
def _cold_simplex(run: Run, model: Restatement, basis: Basis | None, work: float) -> Proposals:
    """It runs out of work once the interior method would have been cheaper."""

    def cost() -> float:
        tree = model.interior_model.layout.tree
        return linear_interior_cost(tree.order, tree.size, tree.work)

    problem, control = model.cold_problem, run.control
    alone = wants_active_set(control.options) or CONVEX_INTERIOR in run.tried
    rows, columns = problem.matrix.shape
    is_tall = rows >= max(TALL * columns, LEAST_TALL) and columns > 0 and problem.start is None
    is_tall &= not (wants_active_set(control.options) or control.options.crash_option)
    allowance = SimplexAllowance(problem, columns if is_tall else rows, control, cost)

    def is_spent(work: float, infeasibilities: int) -> bool:
        return not alone and allowance.is_spent(work, infeasibilities)

    if is_tall:
        from pysnopt_cli.solver.simplex import dual_form

        return model.postsolved(lambda: dual_form.propose(problem, control, is_spent))
    return model.postsolved(lambda: simplex.propose(problem, control, None, is_spent))


@_restated
def _vertex_simplex(run: Run, model: Restatement, basis: Basis | None, work: float) -> Proposals:
    basis = _on_bounds(model.presolve.basis if model.presolve else basis)
    return model.postsolved(lambda: simplex.propose(model.cold_problem, run.control, basis))


@_restated
def _original_simplex(run: Run, model: Restatement, basis: Basis | None, work: float) -> Proposals:
    return simplex.propose(model.problem, run.control, _on_bounds(basis))


def _on_bounds(basis: Basis | None) -> Basis | None:
    return basis and Basis(
        basis.state, np.where(basis.state < State.SUPERBASIC, np.nan, basis.value)
    )


@_restated
def _interior(run: Run, model: Restatement, basis: Basis | None, work: float) -> Proposals:
    from pysnopt_cli.solver.interior.convex_run import propose

    suffices = _test_of_interior(run, model, model.cold_problem)
    return model.postsolved(lambda: propose(model.interior_model, run.control, suffices))


@_restated
def _warm_interior(run: Run, model: Restatement, basis: Basis | None, work: float) -> Proposals:
    """A point of the model is none of the presolved model."""
    from pysnopt_cli.solver.interior.convex_run import propose
    from pysnopt_cli.solver.interior.quadratic import QuadraticModel

    suffices = _test_of_interior(run, model, model.problem)
    return propose(QuadraticModel(model.problem), run.control, suffices, basis)


def _test_of_interior(
    run: Run, model: Restatement, solved: Problem
) -> Callable[[Basis, Reals], bool]:
    """An LP is finished by the simplex method, so its test need not be on the model itself."""
    from pysnopt_cli.solver.judge.linear import LinearJudge

    is_final = model.problem.quadratic is not None
    problem = run.problem if is_final else solved
    judge = LinearJudge(problem, run.control.options, run.units if is_final else None)

    def suffices(basis: Basis, duals: Reals) -> bool:
        if is_final and solved is not model.problem and model.presolve:
            basis, duals = model.presolve.reduced.restore(basis, duals)
        point = model.original_point(basis.value, duals) if is_final else (basis.value, duals)
        return judge.is_optimal(Measurement(problem, *point))

    return suffices


@_restated
def _barrier(run: Run, model: Restatement, basis: Basis | None, work: float) -> Proposals:
    from pysnopt_cli.solver.interior.as_nonlinear import propose

    return propose(model.problem, run.control, Start(basis))


@_restated
def _active_set(run: Run, model: Restatement, basis: Basis | None, work: float) -> Proposals:
    return _propose_active_set(run, model.problem, basis, work)


def _propose_active_set(run: Run, problem: Problem, basis: Basis | None, work: float) -> Proposals:
    from pysnopt_cli.solver.qp.propose import propose

    return propose(problem, run.control, basis, lambda: run.is_convex, work)


@_restated
def _least_violation(run: Run, model: Restatement, basis: Basis | None, work: float) -> Proposals:
    """A cold LP begins afresh: the slack basis is dual feasible here, and the last one is not."""
    afresh = run.basis is None and run.problem.quadratic is None
    return elastic.propose(model.problem, run.control, None if afresh else basis, model.row_units)


@_restated
def _proof(run: Run, model: Restatement, basis: Basis | None, work: float) -> Proposals:
    assert basis
    return simplex.propose_proof(model.problem, run.control, basis)


@_restated
def _widened(run: Run, model: Restatement, basis: Basis | None, work: float) -> Proposals:
    """For a model that is feasible only within the tolerance: on bounds widened to fit."""
    assert run.last
    if run.last.point.violation.any():
        run.control.note("The violations are within the tolerance, and the bounds give way to them")
    problem = model.restated(run.last.point.widened_problem())
    if problem.quadratic is None:
        return simplex.propose(problem, run.control, basis)
    return _propose_active_set(run, problem, basis, work)


def _weighed(run: Run, start: Start, work: float) -> Proposals:
    """For an infeasible model: the objective plus the weighted violation, in the given units."""
    problem, control = run.problem, run.control
    if problem.quadratic is not None:
        from pysnopt_cli.solver.qp.propose import propose_weighed

        return propose_weighed(problem, control, start.basis)
    weight = violation_weight(control.options)
    control.note(f"Elastic mode: optimizing the objective with a weight of {weight:.1E}")
    prices = np.full(problem.row_count, weight)
    return elastic.propose(problem, control, start.basis, prices, weighs=True)


def _with_huge_bounds(run: Run, start: Start, work: float) -> Proposals:
    return _in_another_view(run, start, work, run.linear.is_natural, bounded=True)


def _in_other_units(run: Run, start: Start, work: float) -> Proposals:
    start = start if is_feasible(run) else Start(run.basis)
    return _in_another_view(run, start, work, not run.linear.is_natural, run.linear.is_bounded)


def _in_another_view(
    run: Run, start: Start, work: float, natural: bool, bounded: bool
) -> Proposals:
    from pysnopt_cli.solver.restatement import Restatement

    run.linear = Restatement(run.problem, run.control, run.units, natural, bounded)
    return (_simplex if run.problem.quadratic is None else _active_set)(run, start, work)


SIMPLEX = Method("the simplex method", _simplex, SIMPLEX_KEYWORDS)
COLD_SIMPLEX = SIMPLEX._replace(propose=_cold_simplex)  # these three work on the presolved LP
VERTEX_SIMPLEX = SIMPLEX._replace(propose=_vertex_simplex)
CONVEX_INTERIOR = Method("the interior method", _interior)
WARM_INTERIOR = Method("the interior method", _warm_interior)
ORIGINAL_SIMPLEX = SIMPLEX._replace(propose=_original_simplex)
ACTIVE_SET = Method("the active-set method", _active_set, ACTIVE_SET_KEYWORDS)
QP_BARRIER = Method("the interior method", _barrier)
LEAST_VIOLATION = Method("elastic mode", _least_violation, None)
PROOF = Method("the dual simplex method", _proof, None)
WIDENED = Method("the method on widened bounds", _widened, None)
STABLE = Method("the active-set method", _active_set, None)  # it swaps columns into the basis
BOUNDED = Method("the method with all bounds", _with_huge_bounds, None)
RESCALED = Method("the method in other units", _in_other_units, None)
WEIGHED = Method("elastic mode", _weighed, None)


def has_basis(run: Run) -> bool:
    return run.basis is not None


def has_interior_start(run: Run) -> bool:
    problem, basis = run.problem, run.basis
    if not basis or needs_active_set(run):
        return False
    return is_interior(basis, problem.lower, problem.upper) and run.is_convex


def is_convex(run: Run) -> bool:
    return run.is_convex


def is_presolved(run: Run) -> bool:
    return run.linear.presolve is not None


def is_undecided(run: Run) -> bool:
    return run.best is None or run.best.finding in UNDECIDED


def may_rescale(run: Run) -> str:
    if run.control.options.scale_option == 0 or not is_undecided(run):
        return ""
    return "the model's own units" if run.linear.is_natural else "units that bring the data near 1"


def is_feasible(run: Run) -> bool:
    return run.last is not None and run.last.finding >= Finding.FEASIBLE


def is_blown_up(run: Run) -> bool:
    """Whether the last point is so large that an unstable basis may be all that is wrong."""
    if run.last is None or not is_undecided(run):
        return False
    return not np.abs(run.last.point.value / run.units.variables).max() < BLOWN_UP


def asks_for_interior(run: Run) -> str:
    return "as the Method option asks" if run.control.options.method == "interior" else ""


def starts_elastic(run: Run) -> bool:
    return run.control.options.elastic_mode == ELASTIC_FROM_START


def needs_least_violation(run: Run) -> bool:
    """`Elastic mode No` is content with a proof, and so is a restart if the proof is clear."""
    options, last = run.control.options, run.last
    if LEAST_VIOLATION in run.tried:
        return False
    if last is None or last.finding is not Finding.INFEASIBLE:
        return True
    if options.given("elastic_mode") or run.tried != [SIMPLEX] or weighs_objective(run):
        return options.elastic_mode != ELASTIC_NEVER
    from pysnopt_cli.solver.judge.linear import is_clearly_infeasible

    if is_clearly_infeasible(last, options, run.units):
        run.control.note(
            "The restart ends at its proof; Elastic mode Yes finds the least violation"
        )
        return False
    return True


def weighs_objective(run: Run) -> bool:
    options = run.control.options
    return options.elastic_mode != ELASTIC_NEVER and options.elastic_objective != VIOLATION_ALONE


def needs_active_set(run: Run) -> bool:
    options = run.control.options
    limited = bool(options.superbasics_limit) and options.method != "interior"
    return limited or wants_active_set(options)


def suits_interior(run: Run) -> str:
    """What makes the active-set method not worth trying on a QP, if anything does."""
    return asks_for_interior(run) or interior_structure(run.problem, run.basis)


def suits_barrier(run: Run) -> str:
    """The predictor-corrector method needs a convex objective, and cannot use a basis."""
    reason = suits_interior(run)
    return reason if reason and (run.basis or not run.is_convex) else ""


def active_set_work(run: Run) -> float:
    return active_set_allowance(run.problem, warm=run.basis is not None)


def interior_structure(problem: Problem, start: Basis | None) -> str:
    if start:
        count = np.count_nonzero(start.state == State.SUPERBASIC)
        return f"for a basis with {count} superbasics" if count > MANY_FREE else ""
    n, lower, upper = problem.column_count, problem.lower, problem.upper
    equations = np.count_nonzero(lower[n:] == upper[n:])
    if equations > MANY_EQUATIONS:
        return f"for a model with {equations} equations"
    free = np.count_nonzero(np.isinf(lower[:n]) & np.isinf(upper[:n]))
    return f"for a model with {free} free columns" if free > problem.row_count + MANY_FREE else ""
