"""The scales that a nonlinear model's first-order conditions are held to, from a survey.

docs/verdicts.md has the formulas and their symbols. W is taken here, at the probes or at the start.
A point is polished once the method has gone on from it at length for no gain. Only then does the
objective's whole fall since the start, up to W, count for V: a steep start inflates that fall.
Before then V gets a hundredth of it, and W is at most V or a thousandth of the fall.

For feasibility a column's s[j] is at least its unit, and for a polished point s[j] and the 10 are
tenfold. A row's C is the largest dual that none of its columns would notice, and for a polished
point its 1e-4 is 1e-3.
"""

import sys

import numpy as np

from pysnopt_cli.model.arrays import Mask, Reals
from pysnopt_cli.solver.judge.conditions import (
    NEARLY,
    DualScales,
    Excess,
    dual_excess,
    largest_excess,
    primal_excess,
)
from pysnopt_cli.solver.nonlinear.survey import LEAST_SIZE, Survey

# A large x loosens the test of a nonlinear row by at most this factor, as the model gives it.
ROW_LEEWAY, POLISHED_ROW_LEEWAY = 10.0, 100.0
TERM_SHARE = 1e-4  # of a row's terms: what the tolerance is relative to, if that is larger

CURVED = 30.0  # on a slope's variation: what curvature stops gains only the square of the tolerance
FLAT = 1e3  # the most by which the objective's variation loosens the test of a flat column
# The share of that variation which counts for any column, however little it is known to matter.
NEGLIGIBLE, POLISHED_NEGLIGIBLE = 1e-4, 1e-3
# The share of the variation since the start that counts before then: for a column, and for the sum.
UNPOLISHED, UNPOLISHED_SUM = 1e-3, 1e-2
DOMINANT = 100.0  # times what a typical column is worth: the most that the mean one may be
STEEP_START = 1e6  # times the variation nearby: the most of it that counts before then
PROMISE = 25.0  # on the tolerance, for the sum of all the gains
ROUNDING = 1e-13  # of a column's slope: a gap that SNOPT's test may not ask to be smaller
HELD = 100.0  # times the tolerance: a multiplier that clearly holds its variable
# Multiples of what a test allows. No probe will excuse the first, and the second in SNOPT's test
# suggests that only a witness is lacking.
HOPELESS, AMPLY = 1e3, 0.1


def violation_excess(survey: Survey, is_polished: bool, as_given: bool = False) -> Excess:
    """violation_i <= tolerance max(min(own size, 1 or the leeway), TERM_SHARE terms)."""
    gate, point, x = survey.gate, survey.point, survey.evaluation.x
    options, n = gate.control.options, len(x)
    finest = min(options.minor_feasibility_tolerance, options.major_feasibility_tolerance)
    if (point.violation - finest * (TERM_SHARE * point.value_terms)).max(initial=0.0) <= 0:
        return Excess()
    nonlinear = slice(n, n + gate.nonlinear_rows)
    size = np.concatenate((survey.span, survey.row_size))
    given = np.ones(len(size))
    leeway = POLISHED_ROW_LEEWAY if is_polished else ROW_LEEWAY
    given[nonlinear] = min(leeway, 1 + np.abs(x).max(initial=0.0))
    terms = point.value_terms.copy()
    terms[n:] = np.maximum(terms[n:], survey.magnitudes.times(np.abs(x)))
    tolerance = np.full(len(size), options.minor_feasibility_tolerance)
    tolerance[nonlinear] = options.major_feasibility_tolerance
    own = given if as_given else np.minimum(given, size * (leeway / ROW_LEEWAY))
    return primal_excess(point, tolerance * np.maximum(own, TERM_SHARE * terms))


class Optimality:
    """`ratio` is the largest multiple of what a test allows, and `variable` is whose it is.

    SNOPT's test is left out of them where all the tests hold.

    A polished point is one from which the method has gone on at length for no gain. Only then does
    the objective's variation since the start count, which a steep start inflates.
    """

    def __init__(self, survey: Survey, is_polished: bool) -> None:
        gate, point, x = survey.gate, survey.point, survey.evaluation.x
        self._survey, n = survey, len(x)
        self._tolerance = tolerance = gate.control.options.major_optimality_tolerance
        typical = survey.typical_variation()
        local_variation = max(survey.variation, survey.lasting_variation())
        if typical:  # no single column, such as one with a penalty, may speak for them all
            local_variation = min(local_variation, DOMINANT * n * typical)
        whole = min(typical, survey.whole_variation())
        if is_polished:
            variation = max(local_variation, whole)
        else:
            whole = min(whole, STEEP_START * local_variation)
            variation = max(local_variation, UNPOLISHED_SUM * whole)
            typical = min(typical, max(local_variation, UNPOLISHED * whole))
        distance = np.concatenate((survey.size, np.maximum(survey.row_size, sys.float_info.min)))
        share = POLISHED_NEGLIGIBLE if is_polished else NEGLIGIBLE
        worth = typical / np.maximum(survey.size, LEAST_SIZE * gate.typical)
        columns = survey.slope + CURVED * (survey.slope - point.gradient_terms[:n])
        columns = np.maximum(columns, np.minimum(FLAT * survey.slope, worth))
        self._slope = self._with_rows(np.maximum(columns, share * worth))
        # A gain that a bound limits is known in full, whatever the variable's size may be.
        slope = np.maximum(self._slope, typical / np.maximum(point.room, distance))
        scales = DualScales(slope, distance, distance, PROMISE * variation)
        own = dual_excess(point, scales, tolerance)

        doubt = np.zeros(len(slope))
        found = survey.evaluation
        if found.is_estimated and found.supplied:
            doubt[:n] = gate.differences.uncertainty(
                x, found.supplied, np.append(survey.duals[: gate.nonlinear_rows], 1)
            )
            is_loose = (point.room > 0) | (np.abs(point.reduced_gradient) < doubt)
            is_loose &= gate.problem.lower < gate.problem.upper
            own = max(own, largest_excess(doubt * is_loose, tolerance * slope))
        allowed = tolerance * np.abs(survey.duals).max(initial=1.0)
        if own.ratio <= 1 and (point.gap <= allowed).all():
            (self.ratio, self.variable), self.wants_probe = own, False
            return
        # SNOPT's test, unless it asks for less than the rounding error.
        local = self._with_rows(survey.slope)
        pressing = np.abs(point.reduced_gradient) * np.minimum(point.room / distance, 1.0)
        gap = np.where(pressing > ROUNDING * local + 3 * doubt, point.gap, 0.0)
        snopt = largest_excess(gap, allowed)
        if snopt.ratio > NEARLY and largest_excess(pressing, tolerance * local).ratio <= 1:
            snopt = snopt._replace(ratio=NEARLY)  # the units alone make it more than that
        self.ratio, self.variable = max(own, snopt)
        is_hopeless = min(snopt.ratio, own.ratio) > HOPELESS
        lacks_witness = not (survey.has_good_witness or is_hopeless) or snopt.ratio < AMPLY
        self.wants_probe = self.ratio > 1 and (is_polished or lacks_witness)

    @property
    def held(self) -> Mask:
        """The variables whose multipliers are clearly not zero."""
        point = self._survey.point
        is_large = np.abs(point.reduced_gradient) > HELD * self._tolerance * self._slope
        return np.asarray(is_large | (point.problem.lower == point.problem.upper))

    def _with_rows(self, columns: Reals) -> Reals:
        """A row's slope is the largest dual that none of its columns would notice."""
        magnitudes = self._survey.magnitudes
        if not magnitudes.row_count:
            return columns
        noticed = np.zeros(magnitudes.row_count)
        np.fmax.at(noticed, magnitudes.index, magnitudes.value / columns[self._survey.gate.columns])
        return np.concatenate((columns, 1 / noticed))
