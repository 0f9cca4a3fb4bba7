"""The methods for nonlinear models, and the conditions on them, as `plans.py` names them.

SQP keeps a dense reduced Hessian and changes one bound at a time. That suits small models, and warm
starts with few superbasics. Each method is imported when it first runs.
"""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from pysnopt_cli.model.basis import State
from pysnopt_cli.solver.candidate import Claim, Proposals, Start
from pysnopt_cli.solver.costs import interior_cost, wants_active_set
from pysnopt_cli.solver.elasticity import ELASTIC_NEVER
from pysnopt_cli.solver.judge.verdict import Finding
from pysnopt_cli.solver.linear_methods import (
    ACTIVE_SET,
    ACTIVE_SET_KEYWORDS,
    CONVEX_INTERIOR,
    LEAST_VIOLATION,
    QP_BARRIER,
    asks_for_interior,
    suits_barrier,
)
from pysnopt_cli.solver.planning import Method, Origin, Run

if TYPE_CHECKING:
    from pysnopt_cli.solver.nonlinear.expansion import Expansion

LARGE = 300  # columns from which, with Newton's Hessian, the sparse factorization is the cheaper
MANY_DEGREES = 1000  # of freedom, from which that holds with BFGS
MANY_SUPERBASICS = 100  # the same for a warm start with the exact Hessian
FEW_ACTIVE = 0.05  # per column: a warm start with no more is Newton's method on the equations
ALLOWANCE = 10.0  # SQP may spend this many times the least that the interior method would
# SQP needs fewer gradients. Where they are dear, it gets this many columns, and this allowance.
DEAR_COLUMNS, DEAR_ALLOWANCE = 1500, 300.0
PATIENCE = 45  # steps in which an interior method must gain a digit, or give another its turn
FEW_DEGREES = 50  # of freedom, with which SQP suits a large model too
TURN = 2.0  # times its allowance: what SQP gets after an interior method
FAR, NEARLY_FEASIBLE = 1e10, 1e-4  # a larger variable or violation is no start for SQP

SQP_KEYWORDS = (ACTIVE_SET_KEYWORDS - {"scale_option", "scale_tolerance"}) | {
    *("major_step_limit", "linesearch_tolerance", "penalty_parameter", "violation_limit"),
    *("minor_iterations_limit", "new_superbasics_limit", "minor_optimality_tolerance"),
    *("elastic_mode", "elastic_weight", "elastic_weightmax"),
    *("proximal_point_method", "proximal_iterations_limit"),
}


def _sqp(run: Run, start: Start, work: float) -> Proposals:
    from pysnopt_cli.solver.sqp.propose import propose

    return propose(run.gate, start, work)


def _interior(run: Run, start: Start, work: float) -> Proposals:
    from pysnopt_cli.solver.interior.propose import propose

    earlier, run.opening = run.opening, None
    return propose(run.gate, start, work, earlier)


def _elastic(run: Run, start: Start, work: float) -> Proposals:
    from pysnopt_cli.solver.interior.propose import propose

    return propose(run.gate, start, work, is_elastic=True)


def _convex_expansion(run: Run, start: Start, work: float) -> Proposals:
    if (expansion := _expand(run)) and expansion.is_convex:
        run.control.note("The objective seems quadratic, so the model is solved as a QP")
        yield from expansion.carry_back(
            CONVEX_INTERIOR.propose(_as_qp(run, expansion), start, work)
        )


def _nonconvex_expansion(run: Run, start: Start, work: float) -> Proposals:
    """A nonconvex QP may take long, so a wrong guess is worth a call to avoid."""
    if (expansion := _expand(run)) and not expansion.is_convex and expansion.holds_afar():
        run.control.note("The objective seems quadratic, so the model is solved as a nonconvex QP")
        method = QP_BARRIER if suits_barrier(qp := _as_qp(run, expansion)) else ACTIVE_SET
        yield from expansion.carry_back(method.propose(qp, start, work))


def _as_qp(run: Run, expansion: "Expansion") -> Run:
    qp = Run(expansion.problem, run.control, None)
    qp.is_convex = expansion.is_convex
    return qp


def _expand(run: Run) -> "Expansion | None":
    from pysnopt_cli.solver.interior.newton import BreakdownError
    from pysnopt_cli.solver.interior.start import open_at
    from pysnopt_cli.solver.nonlinear.expansion import Expansion
    from pysnopt_cli.solver.nonlinear.verify import verify_derivatives

    run.gate.keeps_linear_rows = False
    try:
        model, point, hessian, _ = run.opening = open_at(run.gate, Start(), run.opening)
    except BreakdownError:
        return None
    verify_derivatives(run.gate, point.evaluation)
    hessian.at(point, np.zeros(model.row_count))
    return Expansion(model, point, hessian) if hessian.seems_constant else None


def _linear_rows(run: Run, start: Start, work: float) -> Proposals:
    return LEAST_VIOLATION.propose(Run(run.gate.linear_part, run.control, None), Start(), work)


SQP = Method("the SQP method", _sqp, SQP_KEYWORDS)
INTERIOR = Method("the interior method", _interior)
ELASTIC = Method("the elastic interior method", _elastic, None)
CONVEX_EXPANSION = Method("the interior method", _convex_expansion)
NONCONVEX_EXPANSION = Method("the method for nonconvex QPs", _nonconvex_expansion, None)
LINEAR_ROWS = Method("elastic mode", _linear_rows, None)  # their least violation, by the simplex


def suits_interior(run: Run) -> str:
    """What makes SQP not worth trying first, if anything does."""
    problem, options, n = run.problem, run.control.options, run.problem.column_count
    if wants_active_set(options) or (n < LARGE and not asks_for_interior(run)):
        return ""
    if reason := asks_for_interior(run):
        return reason
    exact = _is_exact(run)
    if run.basis:
        state = run.basis.state
        count = np.count_nonzero(state == State.SUPERBASIC)
        if count > (MANY_SUPERBASICS if exact else MANY_DEGREES):
            return f"for a basis with {count} superbasics"
        active = np.count_nonzero((state < State.SUPERBASIC) & (problem.lower < problem.upper))
        few = exact and active <= FEW_ACTIVE * n
        return f"for a basis with only {active} inequalities active" if few else ""
    if exact or (_is_structured(run) and not _has_dear_gradients(run)):
        return f"for a model with {n} columns" + " and second derivatives" * exact
    freedom = min(_freedom(run), run.gate.nonlinear_columns)
    if min(freedom, options.superbasics_limit or freedom) > MANY_DEGREES:
        return f"for a model with up to {freedom} degrees of freedom"
    return ""


def may_be_quadratic(run: Run) -> str:
    """Like `suits_interior`, for a cold start on linear rows, with a Hessian to be built."""
    gate, options = run.gate, run.control.options
    is_free = not (run.basis or options.hessian or gate.functions.monitor)
    is_free &= options.major_iterations_limit > 0 and gate.has_objective
    return (
        suits_interior(run) if is_free and not gate.nonlinear_rows and _is_structured(run) else ""
    )


def has_constant_hessian(run: Run) -> bool:
    return bool(run.opening and run.opening.hessian.seems_constant) and not asks_for_interior(run)


def sqp_turn(run: Run) -> float:
    return TURN * sqp_work(run)


def sqp_work(run: Run) -> float:
    """With BFGS the interior method is no faster, and SQP is not cut short."""
    if wants_active_set(run.control.options) or not (_is_exact(run) or _is_structured(run)):
        return math.inf
    hessian = run.gate.hessian_pattern if _is_exact(run) else run.gate.pattern
    assert hessian
    entries = len(run.gate.pattern.index) + len(hessian.index)
    return (DEAR_ALLOWANCE if _has_dear_gradients(run) else ALLOWANCE) * interior_cost(
        len(run.problem.lower), entries
    )


def patience(run: Run) -> float:
    return PATIENCE if run.problem.row_count else math.inf


def is_sqp_cheap(run: Run) -> bool:
    """From the start, on a model with few columns or few degrees of freedom."""
    is_small = _freedom(run) <= FEW_DEGREES or run.problem.column_count <= DEAR_COLUMNS
    return is_small and may_start_sqp(run) and not asks_for_interior(run)


def is_narrow(run: Run) -> bool:
    """As a fit of a few parameters on a long mesh. SQP then needs the fewest gradients."""
    return 0 < _freedom(run) <= FEW_DEGREES and not _is_exact(run) and is_sqp_cheap(run)


def may_start_sqp(run: Run) -> bool:
    has_started = any(it.method is SQP and it.origin is Origin.GIVEN for it in +run.made)
    return not has_started and SQP not in run.paused and _is_open(run)


def has_paused(method: Method) -> Callable[[Run], str]:
    return lambda run: method.name * (method in run.paused and _is_open(run))


def may_try_elastic(run: Run) -> bool:
    is_allowed = run.problem.row_count > 0 and run.control.options.elastic_mode != ELASTIC_NEVER
    return is_allowed and INTERIOR in run.tried and _is_open(run)


def doubts_linear_rows(run: Run) -> bool:
    """SQP found no point that satisfies them."""
    assert run.last
    return run.last.candidate.claim is Claim.INFEASIBLE and not run.last.candidate.duals.any()


def may_try_interior(run: Run) -> bool:
    is_allowed = not wants_active_set(run.control.options) and bool(run.gate.trail.visits)
    return is_allowed and INTERIOR not in run.tried and _is_open(run)


def was_warm(run: Run) -> bool:
    return run.basis is not None and SQP not in run.tried and _is_open(run)


def _may_try_sqp(run: Run) -> bool:
    return SQP not in run.tried and _is_open(run)


def left_a_start(run: Run) -> bool:
    """Where the interior method is stuck at an infeasible point, SQP would be stuck too."""
    if not run.last or not _may_try_sqp(run):
        return False
    point = run.last.point
    return bool(np.abs(point.value).max() < FAR and point.violation.max() < NEARLY_FEASIBLE)


def _is_open(run: Run) -> bool:
    is_unsolved = run.best is None or run.best.finding < Finding.NEARLY_OPTIMAL
    return is_unsolved and not run.gate.is_misled


def _freedom(run: Run) -> int:
    """The columns, less those that are fixed and the equations."""
    problem = run.problem
    return problem.column_count - int(np.count_nonzero(problem.lower == problem.upper))


def _has_dear_gradients(run: Run) -> bool:
    functions = run.gate.functions
    is_dear = functions.has_dear_gradients and functions.constraint_count > 0
    return is_dear and run.problem.column_count <= DEAR_COLUMNS and not _is_exact(run)


def _is_exact(run: Run) -> bool:
    from pysnopt_cli.solver.nonlinear.hessian.choice import is_exact

    return is_exact(run.gate)


def _is_structured(run: Run) -> bool:
    from pysnopt_cli.solver.nonlinear.hessian.choice import is_structured

    return is_structured(run.gate)
