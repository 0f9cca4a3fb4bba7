"""The verdicts on a nonlinear model, from what its own functions returned at the very point.

Missing derivatives are central differences, whose noise must be within each column's allowance.
Derivatives that a check has doubted are replaced by differences, and the tests must still hold to
100 times the tolerance, with no active row that varies beyond its pattern. The check is repeated if
the last steps' values belie their slopes. No huge multiplier may balance the objective on a row
whose gradient vanishes. EXIT 4 needs a polished point.
"""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.basis import Basis, State
from pysnopt_cli.solver.candidate import Candidate, Claim, Start
from pysnopt_cli.solver.control import HaltError, Reason
from pysnopt_cli.solver.judge.conditions import NEARLY
from pysnopt_cli.solver.judge.local import Optimality, violation_excess
from pysnopt_cli.solver.judge.verdict import Finding, Verdict
from pysnopt_cli.solver.measurement import Measurement
from pysnopt_cli.solver.nonlinear.differences import FORWARD
from pysnopt_cli.solver.nonlinear.gate import Gate
from pysnopt_cli.solver.nonlinear.groups import entry_positions
from pysnopt_cli.solver.nonlinear.saddle import beyond_a_cusp, lower_point_nearby
from pysnopt_cli.solver.nonlinear.survey import Survey
from pysnopt_cli.solver.nonlinear.trail import Evaluation
from pysnopt_cli.solver.nonlinear.verify import rows_beyond_the_pattern, verify_again

if TYPE_CHECKING:
    from pysnopt_cli.solver.judge.linear import LinearJudge

BLUNTED = 1e4  # times the tolerance: how far from stationary wrong derivatives may stall a method
CLEARLY_BETTER = 1e-3  # of the objective's variation
BETTER_THAN_DOUBTED = 1e-4  # the same, beside a point from which there was a way down
LEAST_FALL = 1e6  # times the objective's terms at the start, before it may be called unbounded
NEAR_LIMIT = 1e-3  # of its default limit: that fall, or a column's move in its first size
HEADING = 1e-3  # of that fall: what the columns that no bound will stop must account for


class NonlinearJudge:
    def __init__(self, gate: Gate) -> None:
        self._gate, self._options = gate, gate.control.options
        self._linear: LinearJudge | None = None
        self._doubted: tuple[Verdict, Survey] | None = None  # an optimum with a way down
        self._near_miss: tuple[Verdict, Survey] | None = None  # the last, for want of polishing

    def examine(self, candidate: Candidate) -> Verdict:
        """A limit or the user may stop the examination itself, and the verdict then says so."""
        x = candidate.basis.value[: self._gate.problem.column_count]
        try:
            return self._examine(candidate, x)
        except HaltError as halt:
            stopped = replace(candidate, claim=Claim.NONE, reason=halt.reason, cause=halt.cause)
            return self._examine(stopped, x)

    def explain(self, verdict: Verdict) -> str:
        found = self._gate.recall(verdict.point.value[: self._gate.problem.column_count])
        if found and found.has_derivatives:
            from pysnopt_cli.solver.judge.explanation import explain_stall

            return explain_stall(Survey(self._gate, found, verdict.candidate.duals))
        return "No point was found that satisfies the linear rows, and no proof that there is none"

    def _examine(self, candidate: Candidate, x: Reals) -> Verdict:
        gate, claim = self._gate, candidate.claim
        found = gate.recall(x)
        if claim is Claim.INFEASIBLE and not candidate.duals[: gate.nonlinear_rows].any():
            return self._on_linear_rows(candidate, found)
        if claim is not Claim.NONE:
            found = self._with_fine_derivatives(found or gate.evaluate(x, True))
        if not found or not found.has_derivatives:
            point = Measurement(gate.problem, x, candidate.duals, found and found.values)
            return Verdict(candidate, Finding.NOTHING, point)
        if claim is Claim.OPTIMAL and not (gate.has_objective and gate.gradient(found).any()):
            candidate = replace(candidate, duals=np.zeros(len(candidate.duals)))
        if self._gate.is_restart and claim is Claim.OPTIMAL and len(gate.trail.visits) == 1:
            candidate = replace(candidate, is_polished=True)  # it may have been, in the earlier run
        survey = Survey(gate, found, candidate.duals)
        point = survey.point
        if not gate.has_objective:
            point = Measurement(gate.problem, x, candidate.duals, found.values)
        verdict = Verdict(candidate, Finding.FEASIBLE, point)
        if not self._is_feasible(survey, candidate):
            verdict = replace(verdict, finding=Finding.NOTHING)
            if claim is Claim.INFEASIBLE:
                verdict = self._on_infeasible(verdict, found)
        elif claim is Claim.OPTIMAL:
            verdict = self._on_optimal(verdict, survey)
        elif claim is Claim.UNBOUNDED and self._is_unbounded(survey, candidate.ray):
            return replace(verdict, finding=Finding.UNBOUNDED)
        return self._or_the_doubted(self._or_the_near_miss(verdict), survey)

    def _with_fine_derivatives(self, found: Evaluation | None) -> Evaluation | None:
        gate = self._gate
        if found and found.is_estimated and found.stage == FORWARD:
            if gate.differences.stage == FORWARD:
                gate.differences.refine()
            return gate.differentiate(found)
        return found if not found or found.has_derivatives else gate.differentiate(found)

    def _is_feasible(self, survey: Survey, candidate: Candidate) -> bool:
        """A row whose gradient vanishes shows its scale only to a probe."""
        is_polished = candidate.is_polished and candidate.claim is Claim.OPTIMAL
        while (excess := violation_excess(survey, is_polished).ratio) > 1:
            hopeless = violation_excess(survey, is_polished, as_given=True).ratio > 1
            if hopeless or candidate.claim is not Claim.OPTIMAL or survey.has_good_witness:
                return False
            if not survey.probe():
                return False
        return excess <= 1

    def _on_optimal(self, verdict: Verdict, survey: Survey) -> Verdict:
        gate, candidate = self._gate, verdict.candidate
        if not gate.has_objective:
            return replace(verdict, finding=Finding.OPTIMAL)
        test = Optimality(survey, candidate.is_polished)
        while test.wants_probe and survey.probe():
            test = Optimality(survey, candidate.is_polished)
        if test.ratio <= (NEARLY if candidate.is_polished else 1):
            verify_again(gate, survey.evaluation, survey.witness)
        elif not (candidate.is_polished and gate.doubted_rows and test.ratio <= BLUNTED):
            self._near_miss = (verdict, survey) if test.ratio <= NEARLY else self._near_miss
            return verdict
        if gate.doubted_rows:
            if not (confirmed := self._by_differences(survey)):
                gate.is_misled = True
                return replace(verdict, candidate=replace(candidate, reason=Reason.STALLED))
            test = confirmed
        if better := self._better_point(survey):
            gate.control.note("An earlier feasible point is better. Going on from there")
            return replace(verdict, way_down=_start_at(gate, better, candidate))
        granted = replace(
            verdict, finding=Finding.OPTIMAL if test.ratio <= 1 else Finding.NEARLY_OPTIMAL
        )
        if self._is_no_advance(survey) or not (lower := self._way_down(survey, test, candidate)):
            return granted
        gate.control.note("This point may be no minimizer. Going on from a lower one nearby")
        self._doubted = granted, survey
        return replace(verdict, way_down=_start_at(gate, lower, candidate))

    def _by_differences(self, survey: Survey) -> Optimality | None:
        """The test with estimates in place of the derivatives that are in doubt, if it holds."""
        gate, found = self._gate, survey.evaluation
        doubted = np.isin(entry_positions(gate.functions)[0], list(gate.doubted_rows))
        both = np.append(found.values.jacobian, found.values.gradient)
        jacobian, gradient = np.split(np.where(doubted, np.nan, both), [len(found.values.jacobian)])
        blanked = found.values._replace(jacobian=jacobian, gradient=gradient)
        if gate.differences.stage == FORWARD:
            gate.differences.refine()
        values = gate.differences.fill(found.x, blanked) or blanked
        again = Survey(gate, Evaluation(found.x, values, blanked, True), survey.duals)
        again.slope, again.variation = survey.slope, survey.variation
        if not (test := Optimality(again, True)).ratio <= NEARLY:
            return None
        rows, n = gate.nonlinear_rows, len(found.x)
        matters = np.append(test.held[n : n + rows] & (survey.duals[:rows] != 0), True)
        lacking = [row for row in rows_beyond_the_pattern(gate, again.evaluation) if matters[row]]
        if lacking and lacking[0] < rows and not gate.is_misled:
            name = gate.problem.describe(n + lacking[0])
            gate.control.note(f"The Jacobian's pattern seems to lack an entry of {name}")
        return None if lacking else test

    def _way_down(
        self, survey: Survey, test: Optimality, candidate: Candidate
    ) -> Evaluation | None:
        """A restart was most likely looked at before, and only a better feasible point counts."""
        lower = lower_point_nearby(survey, test.held, candidate.curves_upwards)
        lower = lower or beyond_a_cusp(survey)
        if lower and self._gate.is_restart and not self._is_better(lower, survey):
            return None
        return lower

    def _better_point(self, survey: Survey, share: float = CLEARLY_BETTER) -> Evaluation | None:
        best = self._gate.trail.best
        return best.evaluation if best and self._is_better(best.evaluation, survey, share) else None

    def _is_better(self, other: Evaluation, survey: Survey, share: float = CLEARLY_BETTER) -> bool:
        """Whether it is feasible, and lower by more than its violations could buy."""
        gate, n = self._gate, len(other.x)
        noise = 10 * self._options.function_precision * abs(survey.objective)
        margin = share * max(survey.variation, survey.typical_variation()) + noise
        gain = survey.objective - gate.objective(other) - margin
        if not gain > 0 or not (found := self._with_fine_derivatives(other)):
            return False
        there = Survey(gate, found, survey.duals)
        bought = 10 * float(np.abs(survey.duals) @ there.point.violation[n:])
        return gain > bought and violation_excess(there, False).ratio <= 1

    def _is_no_advance(self, survey: Survey) -> bool:
        if not self._doubted:
            return False
        earlier = self._doubted[1]
        margin = self._options.major_optimality_tolerance * min(earlier.variation, survey.variation)
        return survey.objective >= earlier.objective - margin

    def _or_the_near_miss(self, verdict: Verdict) -> Verdict:
        """A method that has gone on from a point until it stalled has polished that point."""
        has_failed = verdict.finding < Finding.NEARLY_OPTIMAL and not verdict.way_down
        if not (self._near_miss and has_failed and verdict.candidate.reason is Reason.STALLED):
            return verdict
        (missed, survey), self._near_miss = self._near_miss, None
        if self._better_point(survey):
            return verdict
        candidate = replace(missed.candidate, is_polished=True, reason=Reason.STALLED)
        again = self._on_optimal(replace(missed, candidate=candidate), survey)
        if again.finding < Finding.NEARLY_OPTIMAL and not again.way_down:
            return verdict
        self._gate.control.note("Going back to an earlier point, which is nearer to optimal")
        return again

    def _or_the_doubted(self, verdict: Verdict, survey: Survey) -> Verdict:
        """An optimum stands after all if the way down from it has led to nothing better."""
        if not self._doubted or self._doubted[1] is survey:
            return verdict
        has_ended = verdict.candidate.reason is Reason.STALLED or verdict.way_down is not None
        if verdict.finding >= Finding.NEARLY_OPTIMAL:
            if not self._is_no_advance(survey):
                return verdict
        elif not (has_ended or verdict.finding is Finding.INFEASIBLE):
            return verdict
        if self._better_point(self._doubted[1], BETTER_THAN_DOUBTED):
            return verdict
        self._gate.control.note("Going back to the earlier point, which is no worse")
        return self._doubted[0]

    def _on_infeasible(self, verdict: Verdict, found: Evaluation) -> Verdict:
        from pysnopt_cli.solver.judge.violation import (
            has_run_away,
            is_least_violation,
            less_violation,
        )

        gate, candidate = self._gate, verdict.candidate
        survey = Survey(gate, found, candidate.duals, objective=False)
        if gate.trail.best or not is_least_violation(survey, is_cornered=candidate.is_polished):
            return verdict
        if lower := less_violation(survey):
            gate.control.note("The violation is less far from here. Going on from there")
            start = _start_at(gate, lower, candidate)
            return replace(verdict, way_down=Start(start.basis))
        if gate.doubted_rows - {gate.nonlinear_rows} or has_run_away(survey):
            return verdict
        return replace(verdict, finding=Finding.INFEASIBLE)

    def _on_linear_rows(self, candidate: Candidate, found: Evaluation | None) -> Verdict:
        from pysnopt_cli.solver.judge.linear import LinearJudge

        gate = self._gate
        self._linear = self._linear or LinearJudge(gate.linear_part, self._options)
        is_proven = self._linear.examine(candidate).finding is Finding.INFEASIBLE
        values = found and found.values
        point = Measurement(gate.problem, candidate.basis.value, candidate.duals, values)
        return Verdict(candidate, Finding.INFEASIBLE if is_proven else Finding.NOTHING, point)

    def _is_unbounded(self, survey: Survey, ray: Reals | None) -> bool:
        """A ray of linear columns, or a great fall that is due to columns with no bound ahead."""
        gate, x, options = self._gate, survey.evaluation.x, self._options
        if ray is not None:
            from pysnopt_cli.solver.judge.certificates import is_ray

            return not ray[: gate.nonlinear_columns].any() and is_ray(survey.point, ray)
        if options.changed("unbounded_step_size"):  # a subproblem may have met it, before any step
            slopes = survey.pressing_gradient()
            if (np.isinf(survey.point.room[: len(x)]) & (slopes > HEADING * survey.slope)).any():
                return True
        first = gate.trail.visits[0]
        move, fall = x - first.evaluation.x, first.objective - survey.objective
        ends = gate.gradient(first.evaluation), gate.gradient(survey.evaluation)
        ahead = np.where(move > 0, gate.problem.upper[: len(x)], gate.problem.lower[: len(x)])
        shares = np.maximum(-np.minimum(ends[0] * move, ends[1] * move), 0.0)
        is_limited = options.changed("unbounded_objective_value") or options.changed(
            "unbounded_step_size"
        )
        size = np.maximum(np.abs(first.evaluation.x), gate.first_typical)
        is_far = (np.abs(move) > NEAR_LIMIT * options.unbounded_step_size * size).any()
        is_far |= fall > NEAR_LIMIT * options.unbounded_objective_value
        is_great = is_limited or bool(is_far and fall > LEAST_FALL * (np.abs(ends[0]) @ size))
        return is_great and shares[np.isinf(ahead)].sum() > HEADING * fall > 0


def _start_at(gate: Gate, there: Evaluation, candidate: Candidate) -> Start:
    """With the candidate's states, but for the columns that have left their bounds."""
    value, state = np.concatenate((there.x, gate.activity(there))), candidate.basis.state.copy()
    n = len(there.x)
    is_inside = (gate.problem.lower[:n] < there.x) & (there.x < gate.problem.upper[:n])
    state[:n][is_inside & (state[:n] < State.SUPERBASIC)] = State.SUPERBASIC
    return Start(Basis(state, value), candidate.duals, candidate.memory)
