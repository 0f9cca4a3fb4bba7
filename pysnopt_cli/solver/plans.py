"""Which method runs, from which start, on what allowance, and what follows it.

A row reads: after this method, if it ended so, run that method from there, when this holds. The
driver takes the first row that fits, each at most `times`, and stops when none does.
"""

from pysnopt_cli.solver import linear_methods as lm
from pysnopt_cli.solver import nonlinear_methods as nm
from pysnopt_cli.solver.planning import Attempt, Ending, Origin

BEGINNING, STALLED, NO_POINT = Ending.BEGINNING, Ending.STALLED, Ending.NO_POINT
INFEASIBLE, UNPROVEN = Ending.INFEASIBLE, Ending.UNPROVEN
OUT_OF_WORK, WAY_DOWN, MISSCALED = Ending.OUT_OF_WORK, Ending.WAY_DOWN, Ending.MISSCALED
FAILED = OUT_OF_WORK | STALLED | INFEASIBLE
GIVEN, COLD, LAST, PAUSED = Origin.GIVEN, Origin.COLD, Origin.LAST, Origin.PAUSED

_INTERIOR = "Interior method, {}"
_INSIDE = "Interior method, since the start is an interior point"
_COLD = "Interior method, from a cold start"
_BARRIER = "Interior method with a line search, {}"
_COSTING_MORE = "Interior method, since the simplex method is costing more"
_USED_UP = "Interior method, since the active-set method has used up its allowance of work"
_ORIGINAL = "Going on with the original model, from the presolved model's basis"
_UNSTABLE = "The basis has blown the point up: starting again, with bases chosen for stability"
_ELASTIC = "Elastic mode: minimizing the sum of the violations"
_RESCALED = "The scales have proved wrong. Going on with new ones"
_SQP_SLOW = "Interior method, since SQP has used up its allowance of work"
_SQP_FAILED = "Interior method, since SQP has found no solution"
_SQP_FINISHES = "SQP method, from the interior method's last point"
_INTERIOR_SLOW = "SQP method, from the start, since the interior method is slow"
_GOES_ELASTIC = "Interior method in elastic mode, from the last point"
_BACK = "Back to the last point of {}"

# fmt: off
# For LPs and QPs: what follows a huge bound that binds, a claim of infeasibility, or a failure.
_SEQUELS = (
    Attempt(None, MISSCALED, lm.BOUNDED, LAST, note="Going on with the huge bounds, as one binds"),
    Attempt(None, INFEASIBLE | UNPROVEN, lm.LEAST_VIOLATION, LAST, lm.needs_least_violation,
            note=_ELASTIC),
    Attempt(lm.LEAST_VIOLATION, STALLED | UNPROVEN, lm.WIDENED, LAST, lm.is_feasible),
    Attempt(lm.LEAST_VIOLATION, STALLED | UNPROVEN, lm.PROOF, LAST),
    Attempt(lm.PROOF, STALLED, lm.WIDENED, LAST, lm.is_feasible),
    Attempt(None, INFEASIBLE, lm.WEIGHED, LAST, lm.weighs_objective),
    Attempt(None, STALLED | UNPROVEN, lm.STABLE, COLD, lm.is_blown_up, note=_UNSTABLE),
    Attempt(None, STALLED | UNPROVEN, lm.RESCALED, LAST, lm.may_rescale, note="Going on in {}"),
)

LINEAR = (
    Attempt(None, BEGINNING, lm.LEAST_VIOLATION, GIVEN, lm.starts_elastic),
    Attempt(None, BEGINNING, lm.WARM_INTERIOR, GIVEN, lm.has_interior_start, note=_INSIDE),
    Attempt(None, BEGINNING, lm.SIMPLEX, GIVEN, lm.has_basis),
    Attempt(None, BEGINNING, lm.CONVEX_INTERIOR, COLD, lm.asks_for_interior, note=_INTERIOR),
    Attempt(None, BEGINNING, lm.COLD_SIMPLEX, COLD),
    Attempt(lm.COLD_SIMPLEX, OUT_OF_WORK, lm.CONVEX_INTERIOR, COLD, note=_COSTING_MORE),
    Attempt(lm.WARM_INTERIOR, NO_POINT, lm.CONVEX_INTERIOR, COLD, note=_COLD),
    Attempt(lm.WARM_INTERIOR, STALLED, lm.ORIGINAL_SIMPLEX, LAST),
    Attempt(lm.CONVEX_INTERIOR, NO_POINT, lm.COLD_SIMPLEX, PAUSED),
    Attempt(lm.CONVEX_INTERIOR, STALLED, lm.VERTEX_SIMPLEX, LAST),
    Attempt(lm.COLD_SIMPLEX, STALLED, lm.ORIGINAL_SIMPLEX, LAST, lm.is_presolved, note=_ORIGINAL),
    Attempt(lm.VERTEX_SIMPLEX, STALLED, lm.ORIGINAL_SIMPLEX, LAST, lm.is_presolved, note=_ORIGINAL),
    *_SEQUELS,
)

QUADRATIC = (
    Attempt(None, BEGINNING, lm.ACTIVE_SET, GIVEN, lm.needs_active_set),
    Attempt(None, BEGINNING, lm.WARM_INTERIOR, GIVEN, lm.has_interior_start, note=_INSIDE),
    Attempt(None, BEGINNING, lm.QP_BARRIER, GIVEN, lm.suits_barrier, note=_BARRIER),
    Attempt(None, BEGINNING, lm.CONVEX_INTERIOR, COLD, lm.suits_interior, note=_INTERIOR),
    Attempt(None, BEGINNING, lm.ACTIVE_SET, GIVEN, work=lm.active_set_work),
    Attempt(lm.ACTIVE_SET, OUT_OF_WORK, lm.CONVEX_INTERIOR, COLD, lm.is_convex, note=_USED_UP),
    Attempt(lm.ACTIVE_SET, OUT_OF_WORK, lm.ACTIVE_SET, PAUSED),
    Attempt(lm.QP_BARRIER, WAY_DOWN, lm.ACTIVE_SET, LAST),
    Attempt(lm.QP_BARRIER, STALLED, lm.CONVEX_INTERIOR, COLD, lm.is_convex, note=_COLD),
    Attempt(lm.WARM_INTERIOR, STALLED, lm.CONVEX_INTERIOR, COLD, note=_COLD),
    Attempt(lm.QP_BARRIER, STALLED | UNPROVEN, lm.ACTIVE_SET, GIVEN),
    Attempt(lm.CONVEX_INTERIOR, NO_POINT, lm.ACTIVE_SET, PAUSED),
    Attempt(lm.CONVEX_INTERIOR, STALLED, lm.ACTIVE_SET, LAST),
    *_SEQUELS,
)

NONLINEAR = (
    Attempt(None, BEGINNING, nm.CONVEX_EXPANSION, COLD, nm.may_be_quadratic, note=_INTERIOR),
    Attempt(nm.CONVEX_EXPANSION, NO_POINT, nm.NONCONVEX_EXPANSION, COLD, nm.has_constant_hessian),
    Attempt(nm.CONVEX_EXPANSION, NO_POINT, nm.INTERIOR, COLD, work=nm.patience),
    Attempt(nm.NONCONVEX_EXPANSION, NO_POINT, nm.INTERIOR, COLD, work=nm.patience),
    Attempt(None, BEGINNING, nm.INTERIOR, GIVEN, nm.suits_interior, nm.patience, _INTERIOR),
    Attempt(None, BEGINNING, nm.SQP, GIVEN, work=nm.sqp_work),
    # From a point that the judge has refused, or a better one that it has found.
    Attempt(nm.CONVEX_EXPANSION, STALLED | WAY_DOWN, nm.INTERIOR, LAST),
    Attempt(nm.NONCONVEX_EXPANSION, STALLED | WAY_DOWN, nm.INTERIOR, LAST),
    Attempt(nm.ELASTIC, MISSCALED | WAY_DOWN, nm.INTERIOR, LAST),
    Attempt(None, MISSCALED, None, LAST, note=_RESCALED, times=9),
    Attempt(None, WAY_DOWN, None, LAST, times=9),
    Attempt(nm.SQP, UNPROVEN, nm.LINEAR_ROWS, COLD, nm.doubts_linear_rows, note=_ELASTIC),
    Attempt(nm.LINEAR_ROWS, STALLED | UNPROVEN, nm.SQP, LAST),
    # Each of the three methods gets a turn,
    Attempt(nm.SQP, OUT_OF_WORK, nm.INTERIOR, GIVEN, nm.may_try_interior, nm.patience, _SQP_SLOW),
    Attempt(nm.SQP, FAILED, nm.INTERIOR, COLD, nm.may_try_interior, nm.patience, _SQP_FAILED),
    Attempt(nm.INTERIOR, STALLED, nm.INTERIOR, COLD, nm.was_warm, nm.patience,
            "Interior method again, from the model's own start"),
    Attempt(nm.INTERIOR, STALLED, nm.SQP, LAST, nm.left_a_start, nm.sqp_turn, _SQP_FINISHES),
    Attempt(nm.INTERIOR, OUT_OF_WORK, nm.SQP, GIVEN, nm.is_narrow, nm.sqp_turn, _INTERIOR_SLOW),
    Attempt(None, FAILED, nm.ELASTIC, LAST, nm.may_try_elastic, nm.patience, _GOES_ELASTIC),
    Attempt(nm.ELASTIC, STALLED, nm.SQP, LAST, nm.left_a_start, nm.sqp_turn, _SQP_FINISHES),
    Attempt(nm.ELASTIC, FAILED, nm.SQP, GIVEN, nm.is_sqp_cheap, nm.sqp_turn, _INTERIOR_SLOW),
    # and then those that were cut short go on.
    Attempt(None, FAILED, nm.INTERIOR, PAUSED, nm.has_paused(nm.INTERIOR), note=_BACK),
    Attempt(None, FAILED, nm.ELASTIC, PAUSED, nm.has_paused(nm.ELASTIC), note=_BACK),
    Attempt(None, FAILED, nm.SQP, PAUSED, nm.has_paused(nm.SQP), note=_BACK),
    Attempt(None, STALLED, nm.SQP, GIVEN, nm.may_start_sqp, note="SQP method, from the start"),
)
# fmt: on

SIMPLEX_ALONE = (Attempt(None, BEGINNING, lm.SIMPLEX, GIVEN),)  # for the LPs of an analysis
