"""A nonlinear model from its start to its EXIT."""

import math

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.basis import Basis
from pysnopt_cli.model.events.nonlinear import NonlinearTotals
from pysnopt_cli.model.exits import Exit, ExitError
from pysnopt_cli.model.functions import Stop
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.evaluation.evaluator import Evaluator
from pysnopt_cli.solver.evaluation.stops import explain_stop
from pysnopt_cli.solver.evaluation.verify import verify_derivatives
from pysnopt_cli.solver.judge.nonlinear import measure
from pysnopt_cli.solver.linear import solve_linear
from pysnopt_cli.solver.outcome import Outcome
from pysnopt_cli.solver.sqp.effort import Effort, OutOfEffortError
from pysnopt_cli.solver.sqp.proximal import Projector, linear_part
from pysnopt_cli.solver.sqp.stall import explain_stall
from pysnopt_cli.solver.sqp.start import defined_point
from pysnopt_cli.solver.sqp.strategy import Strategy
from pysnopt_cli.solver.starting import suggested_start, unmoved_outcome


def run_sqp(
    evaluator: Evaluator,
    control: RunControl,
    basis: Basis | None,
    duals: Reals | None = None,
    effort: float = math.inf,
) -> Outcome:
    """Sparse SQP, from a basis and its duals if they are given. Every EXIT is returned.

    `effort` limits the subproblems' work, in rough multiply-adds. A caller that gives it means to
    go on by another method, so running out is CANNOT_IMPROVE, and no stall is explained.
    """
    problem, strategy, count = evaluator.problem, None, 0
    x, work = suggested_start(problem, basis), Effort(effort)
    if duals is None and problem.start and not basis:
        duals = problem.start.multipliers
    try:
        projector = Projector(evaluator, control, work, basis)
        if (feasible := projector.nearest(x)) is None:
            linear = solve_linear(linear_part(problem), control, None)
            if linear.exit is not Exit.OPTIMAL:
                return linear
            feasible = projector.within_bounds(linear.basis.value[: len(x)])
        x = feasible
        first = defined_point(evaluator, projector, x, control)
        strategy = Strategy(evaluator, projector, first, basis, control, work)
        verify_derivatives(evaluator, first, control)
        exit = strategy.run(None if duals is None else evaluator.weight * np.nan_to_num(duals))
    except OutOfEffortError:
        exit = Exit.CANNOT_IMPROVE
    except (Stop, ExitError) as error:
        exit, count = explain_stop(error, control)
    if strategy is None:
        return unmoved_outcome(problem, basis, exit, count, x)
    record = strategy.record
    control.notify(NonlinearTotals(penalty=record.penalty))
    if exit is Exit.SUPERBASICS_LIMIT:
        count = control.options.superbasics_limit or 0
    if exit.inform in (4, 9) and (effort == math.inf or exit.inform == 4):
        errors = measure(evaluator, record.point, record.pi)
        explain_stall(evaluator, record.point, errors, strategy.majors.line.undefined, control)
    ray = strategy.majors.ray if exit is Exit.UNBOUNDED else None
    final = strategy.subproblem.basis(record.point)
    return Outcome(exit, final, evaluator.sense * record.pi, ray, count, record.point.values)
