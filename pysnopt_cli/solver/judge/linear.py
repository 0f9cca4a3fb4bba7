"""The verdicts on a model with linear rows: an LP or a QP. Every test fails on NaN.

docs/verdicts.md has the formulas and their symbols. These are the finer allowances.

Feasible: L leaves out the huge bounds and the objective's constant, so that terms which nothing in
the model calls for excuse nothing. In the term with e, u[j] counts only up to the largest T, or 1.
own[j] is u[j] for a column's bound of zero, and for every variable once a proof has shown that no
point is exact.

Optimal: rounding errors of 1e-12 of their terms are taken off d and room. In e w[j], w[j] counts
only up to the largest D, or 1. V is the sum of the sizes of the objective's terms over the columns
that can move, or the objective's size if that is less, so a constant never loosens the test. The
horizon is max(|v[j]|, u[j]). It is infinite if |d[j]| > tol max(D[j], 100 e w[j]) and no curvature
can take that slope away: in an LP, or for a column of a QP that has a cost and no entry in Q. With
neither a cost nor a bound ahead, it is then only 1,000 times as long.

Infeasible: a coefficient below 1e-9 of its terms is not held against a huge or absent bound.
Besides, the point of least violation is not feasible, or the proof survives a relative change of
tol in every entry and nonzero bound. Otherwise the model is solved on bounds widened to fit.

Unbounded: the ray holds to 1e-9 of each row's terms. Along it the objective curves downwards, or
has no curvature and falls.
"""

from collections.abc import Callable

import numpy as np

from pysnopt_cli.model.options import Options
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.solver.candidate import Candidate, Claim
from pysnopt_cli.solver.judge.certificates import Proof, check_proof, is_ray
from pysnopt_cli.solver.judge.conditions import (
    NEARLY,
    DualScales,
    Excess,
    dual_excess,
    primal_excess,
)
from pysnopt_cli.solver.judge.verdict import Finding, Verdict
from pysnopt_cli.solver.measurement import Measurement
from pysnopt_cli.solver.tolerances import feasibility_tolerance, optimality_tolerance
from pysnopt_cli.solver.units import Units, natural_units

# No residual has to be below the tolerance times this share of its terms or of its natural unit.
# With the default tolerances that is 1e-11, which a basis of fair condition can deliver.
FINEST_SHARE = 1e-5
FINEST_RESIDUAL = 1e-13  # whatever the tolerance
GRADIENT_SHARE = 0.01  # of a reduced gradient's terms: the duals carry the errors of the point too
# Of the objective's unit, which overstates it where many columns share one unit, or terms cancel.
LEAST_VARIATION = 1e-3
CLEAR_SLOPE = 100.0  # times the finest reduced gradient: a smaller one may be a rounding error
CLEAR_MARGIN = 3.0  # times what the tolerance could make up for
FAR = 1e3  # times its size: the move of a variable with no cost and no bound, until others block


class LinearJudge:
    """A proof of infeasibility, once checked, stands for the later claims of the run too."""

    def __init__(
        self,
        problem: Problem,
        options: Options,
        units: Units | None = None,
        is_convex: Callable[[], bool] = lambda: True,
    ) -> None:
        self._problem, self._options, self._is_convex = problem, options, is_convex
        self._units = units or natural_units(problem)
        self._proof: Proof | None = None

    def examine(self, candidate: Candidate) -> Verdict:
        point = Measurement(self._problem, candidate.basis.value, candidate.duals)
        finding = self._find(candidate, point)
        is_stationary = finding in (Finding.NEARLY_OPTIMAL, Finding.OPTIMAL)
        if is_stationary and not candidate.curves_upwards and not self._is_convex():
            return Verdict(candidate, Finding.FEASIBLE, point, way_down=candidate.start)
        return Verdict(candidate, finding, point)

    def explain(self, verdict: Verdict) -> str:
        point, describe = verdict.point, self._problem.describe
        if verdict.finding is Finding.NOTHING:
            worst = self._primal_excess(point).variable
            return (
                "No feasible point was found, and no proof that there is none: "
                f"{describe(worst)} is off by {point.violation[worst]:.1E}"
            )
        worst = self._dual_excess(point).variable
        cause = "Rounding errors keep the point from passing the final check"
        if worst < 0 or verdict.candidate.claim is not Claim.OPTIMAL:
            return cause
        slope = point.reduced_gradient[worst]
        return f"{cause}: {describe(worst)} has a reduced gradient of {slope:.1E}"

    def is_optimal(self, point: Measurement) -> bool:
        """The first-order conditions, which suffice for an LP or a convex QP."""
        return self._primal_excess(point).ratio <= 1 and self._dual_excess(point).ratio <= 1

    def _find(self, candidate: Candidate, point: Measurement) -> Finding:
        if candidate.claim is Claim.INFEASIBLE:
            self._proof = check_proof(self._problem, candidate.duals, self._units) or self._proof
        is_feasible = self._primal_excess(point).ratio <= 1
        is_proven = candidate.claim is Claim.INFEASIBLE and self._proof is not None
        if is_proven and (not is_feasible or self._is_beyond_tolerance(point)):
            return Finding.INFEASIBLE
        if not is_feasible:
            return Finding.NOTHING
        if candidate.claim is Claim.OPTIMAL and (ratio := self._dual_excess(point).ratio) <= NEARLY:
            return Finding.OPTIMAL if ratio <= 1 else Finding.NEARLY_OPTIMAL
        ray = candidate.ray
        if candidate.claim is Claim.UNBOUNDED and ray is not None and is_ray(point, ray):
            return Finding.UNBOUNDED
        return Finding.FEASIBLE

    def _is_beyond_tolerance(self, point: Measurement) -> bool:
        """Whether the proof survives a change by the tolerance in each entry and nonzero bound."""
        assert self._proof
        slope, bound, margin = self._proof
        size = np.maximum(point.value_terms, np.minimum(self._units.variables, 1.0) * (bound != 0))
        return bool(margin > feasibility_tolerance(self._options) * (np.abs(slope) @ size))

    def _primal_excess(self, point: Measurement) -> Excess:
        """Within the tolerance as given and on its own scale, or as near as rounding allows.

        Terms count only as far as the bounds or the objective call for their size: beyond that the
        method may have blown them up itself.
        """
        problem, units, terms = self._problem, self._units, point.value_terms
        unit, n = units.variables, problem.column_count
        tolerance = feasibility_tolerance(self._options)
        share = _finest_share(tolerance)
        if (point.violation <= tolerance * share * np.minimum(unit, 1.0)).all():
            return Excess()
        own = unit
        if self._proof is None:  # else no point is exact, and a tiny bound may be a mere residue
            bound = np.abs(np.where(point.value < problem.lower, problem.lower, problem.upper))
            own = np.minimum(unit, np.maximum(bound, terms))
            np.copyto(own[:n], unit[:n], where=bound[:n] == 0)
        called_for = max(
            units.largest_bound, abs(point.objective - problem.constant) / units.objective
        )
        noise = share * np.maximum(terms, np.minimum(unit, terms.max(initial=1.0)))
        size = np.maximum(np.minimum(own, 1.0), np.minimum(noise, called_for * unit))
        return primal_excess(point, tolerance * size)

    def _dual_excess(self, point: Measurement) -> Excess:
        if not np.minimum(point.significant_gradient, point.significant_room).any():  # a vertex
            return Excess()
        problem, units, terms = self._problem, self._units, point.gradient_terms
        tolerance, n = optimality_tolerance(self._options), problem.column_count
        unit, slope_unit = units.variables, units.objective / units.variables
        share = _finest_share(tolerance)
        noise = share * np.minimum(slope_unit, terms.max(initial=1.0))
        slope = np.maximum(np.minimum(slope_unit, 1.0), np.maximum(noise, GRADIENT_SHARE * terms))

        # A slope that is clearly there, and that no curvature takes away, lasts up to the bound.
        clear = tolerance * np.maximum(terms, CLEAR_SLOPE * share * slope_unit)
        lasts = point.significant_gradient > clear
        if problem.quadratic is not None:
            lasts[:n] &= (np.diff(problem.quadratic.start) == 0) & (problem.cost != 0)
            lasts[n:] = False
        size = np.abs(point.value)
        is_whole = np.isfinite(point.room)
        is_whole[:n] |= problem.cost != 0
        horizon = np.maximum(size, unit) * np.where(lasts, np.where(is_whole, np.inf, FAR), 1.0)

        movable = problem.lower[:n] < problem.upper[:n]
        slopes = np.abs(problem.cost) + np.abs(point.gradient - problem.cost)
        variation = min(float(slopes @ (size[:n] * movable)), abs(point.objective))
        least = max(min(LEAST_VARIATION * units.objective, 1.0), share * units.objective)
        scales = DualScales(slope, np.minimum(unit, 1.0), horizon, max(variation, least))
        return dual_excess(point, scales, tolerance)


def is_clearly_infeasible(verdict: Verdict, options: Options, units: Units) -> bool:
    """Whether its proof leaves no hope that the point of least violation would pass as feasible."""
    point = verdict.point
    proof = check_proof(point.problem, verdict.candidate.duals, units)
    if proof is None:
        return False
    size = np.maximum(np.maximum(point.value_terms, units.variables), 1.0)
    allowed = feasibility_tolerance(options) * float(np.abs(proof.slope) @ size)
    return proof.margin > CLEAR_MARGIN * allowed


def _finest_share(tolerance: float) -> float:
    return max(FINEST_SHARE, FINEST_RESIDUAL / tolerance)
