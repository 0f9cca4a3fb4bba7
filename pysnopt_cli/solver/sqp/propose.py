"""Sparse SQP (Gill, Murray and Saunders, SIAM Review 47, 2005), from its start to its last word."""

import math
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from pysnopt_cli.model.snapshot import Memory, nested, part
from pysnopt_cli.solver.candidate import Claim, Proposals, Start
from pysnopt_cli.solver.control import HaltError, Reason
from pysnopt_cli.solver.nonlinear.gate import Gate
from pysnopt_cli.solver.nonlinear.scaled import Point, ScaledModel, Scales
from pysnopt_cli.solver.nonlinear.units import first_units, units_at
from pysnopt_cli.solver.nonlinear.verify import verify_derivatives
from pysnopt_cli.solver.qp.solver import BETWEEN
from pysnopt_cli.solver.recall import like, recalling
from pysnopt_cli.solver.sqp.effort import Effort
from pysnopt_cli.solver.sqp.iterate import Current
from pysnopt_cli.solver.sqp.major import End, MajorIterations
from pysnopt_cli.solver.sqp.proximal import Projector
from pysnopt_cli.solver.sqp.start import defined_point
from pysnopt_cli.solver.sqp.subproblem import Subproblem
from pysnopt_cli.solver.starting import suggested_start, unmoved_candidate

if TYPE_CHECKING:
    from pysnopt_cli.solver.sqp.restoration import Restoration

STEEP = 2.0**20  # the method adapts to any gentler objective by itself
MOST_RESTORATIONS = 8
SAME = 1e-8  # relative: the objective at two stalls, of which a third would be a repeat
TIGHTER = 0.1  # on the violation limit, each time that a feasible point is lost again


def propose(gate: Gate, start: Start, work: float) -> Proposals:
    """If no point satisfies the linear rows, the claim comes without a proof or an evaluation."""
    problem, effort, search = gate.problem, Effort(work), None
    x = suggested_start(problem, start.basis)
    while True:
        try:
            if not search and (memory := gate.control.take_recalled()):
                with recalling():
                    search = _Search.recalled(gate, memory, effort)
            if not search:
                if not (begun := _first_point(gate, start, effort)):
                    unmoved = unmoved_candidate(problem, start.basis, Reason.STALLED)
                    yield replace(unmoved, claim=Claim.INFEASIBLE)
                    return
                search = _Search(*begun, start, effort)
                verify_derivatives(gate, search.first.evaluation)
            yield from search.proposals()
            return
        except HaltError as error:
            halt = HaltError(error.reason, error.cause, error.count)
        except MemoryError:
            halt = HaltError(Reason.FACTOR_STORAGE)
        stopped = (
            search.current.candidate()
            if search
            else unmoved_candidate(problem, start.basis, halt.reason, x)
        )
        effort.left = math.inf if halt.reason is Reason.OUT_OF_WORK else effort.left
        yield replace(stopped, reason=halt.reason, cause=halt.cause, count=halt.count)
        if halt.reason is not Reason.OUT_OF_WORK:
            return


def _first_point(gate: Gate, start: Start, effort: Effort) -> tuple[ScaledModel, Point] | None:
    x, known = suggested_start(gate.problem, start.basis), Scales.from_memory(start.memory)
    model = ScaledModel(gate, known or first_units(gate, x))
    projector = Projector(model, effort, start.basis)
    if (feasible := projector.nearest(x / model.column_units, forgiving=True)) is None:
        return None
    first = defined_point(model, projector, feasible)
    if known:
        return model, first
    hints = gate.problem.start
    warm = start.basis is not None or (hints is not None and hints.multipliers is not None)
    model = model.in_units(units_at(gate, first.evaluation, STEEP, warm))
    return model, model.view(first.evaluation)


class _Search:
    """The major iterations, and a feasible point for them whenever they end without one."""

    def __init__(self, model: ScaledModel, first: Point, start: Start, effort: Effort) -> None:
        self.model, self.first, self._effort = model, first, effort
        subproblem, hints = Subproblem(model, effort), model.gate.problem.start
        subproblem.pose(first)
        if start.basis:
            subproblem.load(start.basis)
        else:
            subproblem.start_cold(hints.state if hints else None)
        self.current = Current(subproblem, first)
        self._majors = MajorIterations(self.current)
        duals = hints.multipliers if hints and not start.basis else start.duals
        self._pi = model.multipliers(duals) if duals is not None and model.weight else None
        # Equations and inequalities alone are a least-squares problem before anything else.
        self._tries_least_squares = not start.basis and not model.weight
        self._losses = 0  # of a feasible point
        self._recalled: Memory | None = None
        self.current.outer_memory = self._memory

    def _memory(self) -> Memory:
        from pysnopt_cli.solver.nonlinear.remembered import evaluation_memory

        return {
            "losses": np.array(self._losses),
            "effort": np.array(self._effort.left),
            "is_first": np.array(self.current.point is self.first),
            **nested(first=evaluation_memory(self.first.evaluation)),
        }

    @classmethod
    def recalled(cls, gate: Gate, memory: Memory, effort: Effort) -> "_Search":
        from pysnopt_cli.solver.nonlinear.remembered import recall_evaluation, recall_units

        model = ScaledModel(gate, recall_units(gate, memory))
        first = model.view(recall_evaluation(gate, part(memory, "first")))
        point = model.view(recall_evaluation(gate, part(memory, "point")))
        search = cls(model, point, Start(), effort)
        if not memory["is_first"]:  # the target knows its first point by identity
            search.first, search.current.point = first, point._replace()
        state = search.current.subproblem.qp.state
        state[:] = like(state, memory["state"]).clip(0, BETWEEN)
        effort.left = float(memory["effort"])
        search._losses = range(MOST_RESTORATIONS + 1)[int(memory["losses"])]
        search._tries_least_squares, search._recalled = False, part(memory, "majors")
        return search

    def proposals(self) -> Proposals:
        current, majors = self.current, self._majors
        if self._tries_least_squares and not self._is_feasible():
            self._tries_least_squares = False
            self.model.control.mark(dict)  # a restoration needs no more than its point
            if not self._restoration.attempt():
                current.point = self.first
        pi = current.pi if current.pi.any() else self._pi
        level = math.inf
        for losses in range(self._losses, MOST_RESTORATIONS + 1):
            self._losses, memory, self._recalled = losses, self._recalled, None
            end = yield from majors.run(None if losses else pi, memory)
            if end is not End.LOST:
                yield current.candidate(Claim.OPTIMAL, is_polished=True)
            if self._is_feasible() or losses == MOST_RESTORATIONS:
                break
            if end is End.STALLED and math.isclose(current.point.objective, level, rel_tol=SAME):
                current.point = current.feasible or current.point
                break
            level = current.point.objective
            self.model.control.mark(dict)
            if not self._restoration.restore(self.first):
                yield current.candidate(Claim.INFEASIBLE, is_polished=self._restoration.is_cornered)
                yield from current.ask_for_units(majors.target)
                yield current.candidate(reason=Reason.STALLED)
                return
            majors.limit_factor = TIGHTER**losses
        if end is End.CONFINED and self.model.options.changed("violation_limit"):
            raise HaltError(Reason.VIOLATION_LIMIT)
        yield current.candidate(Claim.OPTIMAL, reason=Reason.STALLED, is_polished=True)

    @cached_property
    def _restoration(self) -> "Restoration":
        from pysnopt_cli.solver.sqp.restoration import Restoration

        return Restoration(self.current, self._effort)

    def _is_feasible(self) -> bool:
        return self.model.measure_violation(self.current.point).is_feasible
