"""The major iterations (Gill, Murray and Saunders 2005, section 2)."""

from collections.abc import Generator
from enum import Enum, auto
from functools import partial

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.snapshot import Memory, nested, part
from pysnopt_cli.solver.candidate import Candidate, Claim
from pysnopt_cli.solver.control import HaltError, Reason
from pysnopt_cli.solver.nonlinear.differences import FORWARD
from pysnopt_cli.solver.nonlinear.scaled import Errors
from pysnopt_cli.solver.nonlinear.target import Target
from pysnopt_cli.solver.qp.solver import Status
from pysnopt_cli.solver.recall import like, recall_into, recalling, snapshot
from pysnopt_cli.solver.sqp.elastic import ElasticMode
from pysnopt_cli.solver.sqp.hessians import Hessians
from pysnopt_cli.solver.sqp.iterate import Current
from pysnopt_cli.solver.sqp.kernels import Merit
from pysnopt_cli.solver.sqp.linesearch import LineSearch
from pysnopt_cli.solver.sqp.progress import Stagnation
from pysnopt_cli.solver.sqp.subproblem import Direction

_STATUS_FLAGS = {
    Status.MINOR_LIMIT: "t",
    Status.NEW_SUPERBASICS_LIMIT: "T",
    Status.UNBOUNDED: "u",
    Status.STALLED: "w",
    Status.SUPERBASICS_LIMIT: "z",
}
_TERM_SHARE = 0.1  # of a row's terms: the violation that counts as 1 for the default limit
_NEARLY_FEASIBLE = 1e-4  # relative to x
_COSTLY_FACTORS = 5000  # entries of L and U
_NULL_STEP = 1e-8  # what a degenerate minor iteration moves, at most
_ROUGH = 0.1  # of the gap: after a truncated subproblem, few minors are left for polishing
_CONFINED = 1e-3  # relative to x: the violation limit has all but stopped a smaller step
_MOST_TRUNCATED_STALLS = 10  # subproblems in a row that the minor limit keeps from moving
_POLISHING = 30  # majors


class End(Enum):
    """Why the major iterations can go no further."""

    STALLED = auto()
    CONFINED = auto()  # by the violation limit
    LOST = auto()  # they are not reaching a feasible point


class MajorIterations:
    """Moves `current`. A limit, a signal or the user ends `run` with `HaltError`."""

    def __init__(self, current: Current) -> None:
        self.current, self.subproblem = current, current.subproblem
        self.model = model = current.model
        self.options = model.options
        rows = slice(model.column_count, model.column_count + model.nonlinear_rows)
        self.merit = Merit(model.pattern, model.lower[rows], model.upper[rows])
        self.line = LineSearch(model, self.subproblem, self.merit)
        self.hessians = Hessians(model, self.subproblem, current.point)
        self.elastic = ElasticMode(self.subproblem, model)
        self.target = Target(model, current.point, _POLISHING)
        self.limit_factor = 1.0  # on the violation limit
        self._curves_upwards = False

    def run(
        self, pi: Reals | None, memory: Memory | None = None
    ) -> Generator[Candidate, None, End]:
        """Iterate from the current point, with these multipliers or this memory, if any."""
        current, model = self.current, self.model
        self._restart(pi)
        self.stagnation = Stagnation(self.options.major_feasibility_tolerance)
        self.elastic.restart(current.point)
        length = moved = tolerance = 0.0
        if memory:
            with recalling():
                length, moved, tolerance = self._recall(memory)
        while True:
            current.mark(partial(self._memory, length, moved, tolerance))
            step = self._find_step(tolerance)
            errors = model.measure(current.point, step.pi)
            self._announce(step, errors, length)
            if self._seems_optimal(errors):
                yield from self._claim_optimal(errors, self.target.is_polished)
            if (ray := self._linear_ray(step)) is not None or self.target.has_diverged(
                current.point, moved
            ):
                if not errors.is_feasible:
                    return End.LOST
                yield current.candidate(Claim.UNBOUNDED, ray=ray)
                self.target.note_bounded()
            if end := self._test_hopeless(step, errors):
                return end
            model.control.count_major()
            if self.stagnation.is_flat(current.point.objective, errors):
                if self.stagnation.plateaus > 1:
                    return End.STALLED
                self.hessians.change(current.point)
            length = self._move(step, errors)
            moved = length * step.size
            if length == 1 and (spared := self._errors_without_a_subproblem(step)):
                yield from self._claim_optimal(spared, False)
            tolerance = _ROUGH * errors.gap if step.status is Status.MINOR_LIMIT else 0.0
            self.subproblem.aim_below(errors.gap)
            if (not length or self.stagnation.is_idle) and not self._recover(step, errors):
                return (yield from self._give_up(step, errors))

    def _memory(self, *last_step: float) -> Memory:
        return {
            "last_step": np.array(last_step),
            "merit": self.merit.memory(),
            **nested(hessians=self.hessians.memory(), subproblem=self.subproblem.memory()),
            **nested(**{name: snapshot(it) for name, it in self._parts().items()}),
        }

    def _recall(self, memory: Memory) -> list[float]:
        self.merit.recall(like(self.merit.memory(), memory["merit"]))
        self.hessians.recall(part(memory, "hessians"), self.current.point)
        self.subproblem.recall(part(memory, "subproblem"))
        for name, it in self._parts().items():
            recall_into(it, part(memory, name))
        return [float(number) for number in memory["last_step"]]

    def _parts(self) -> dict[str, object]:
        """Those whose state is all in numbers."""
        names = "line", "elastic", "target", "stagnation"
        return {"majors": self} | {name: getattr(self, name) for name in names}

    def _restart(self, pi: Reals | None) -> None:
        self.merit.restart(self.options.penalty_parameter)
        self._allow_violation()
        self.merit.multipliers[:] = 0 if pi is None else pi
        self._lacks_multipliers = pi is None and self.model.nonlinear_rows > 0
        self.line.least_violation = np.inf
        self.hessians.restart(self.current.point)

    def _allow_violation(self) -> None:
        share = 0.0 if self.options.changed("violation_limit") else _TERM_SHARE
        limit = self.limit_factor * self.options.violation_limit
        self.merit.allow_violation(self.current.point, limit, share)

    def _find_step(self, tolerance: float) -> Direction:
        point, pi = self.current.point, self.merit.multipliers
        self.subproblem.pose(point, tolerance)
        step = self.hessians.solve(point, pi)
        if self.elastic.begin_if_needed(point, step):
            pi.clip(-self.subproblem.weight, self.subproblem.weight, out=pi)
            step = self.hessians.solve(point, pi)
        if self._lacks_multipliers and step.status is Status.OPTIMAL:
            self._lacks_multipliers, pi[:] = False, step.pi
            if self.hessians.is_newton:  # so far it had none of the constraints' curvature
                step = self.hessians.solve(point, pi)
        self.merit.aim(point, step, self.subproblem.weight)
        while step.is_elastic and self.elastic.steer(self.merit):
            step = self.hessians.solve(point, pi)
            self.merit.aim(point, step, self.subproblem.weight)
        return step

    def _announce(self, step: Direction, errors: Errors, length: float) -> None:
        current, flags = self.current, self.hessians.current.flags
        current.pi, current.penalty = step.pi, self.merit.penalty
        if step.shift:
            flags = f"{flags[0]}M{flags[2]}"
            self._curves_upwards = False
        flags += self.line.flag + " i"[step.is_elastic] + _STATUS_FLAGS.get(step.status, "")
        current.announce(errors, self.subproblem.qp, length, self.merit.value, flags)

    def _seems_optimal(self, errors: Errors) -> bool:
        if not self.model.weight:
            return errors.is_feasible
        return not self._lacks_accuracy() and self.target.is_met(self.current.point, errors)

    def _claim_optimal(self, errors: Errors, is_polished: bool) -> Generator[Candidate, None, None]:
        """A point is polished only in the right units."""
        current = self.current
        if is_polished:
            yield from current.ask_for_units(self.target)
        yield current.candidate(
            Claim.OPTIMAL, is_polished=is_polished, curves_upwards=self._curves_upwards
        )
        self.target.note_refusal(errors)

    def _errors_without_a_subproblem(self, last: Direction) -> Errors | None:
        """After a full step, the last multipliers may spare a large model its last LU."""
        if self.subproblem.qp.factor_length < _COSTLY_FACTORS or self._lacks_accuracy():
            return None
        point = self.current.point
        errors = self.model.measure(point, last.pi)
        if not (self.target.is_optimal(errors) and self._seems_optimal(errors)):
            return None
        self.merit.aim(point, last._replace(p=0 * last.p, curvature=0.0), self.subproblem.weight)
        self._announce(last, errors, 1.0)
        return errors

    def _linear_ray(self, step: Direction) -> Reals | None:
        if step.status is not Status.UNBOUNDED or self.elastic.is_active:
            return None
        ray = self.subproblem.qp.ray[: self.model.column_count]
        return None if ray[: self.model.nonlinear_columns].any() else ray * self.model.column_units

    def _test_hopeless(self, step: Direction, errors: Errors) -> End | None:
        if self.stagnation.is_creeping and self.line.flag == "d":
            return End.CONFINED
        stuck = step.status is Status.INFEASIBLE or self.stagnation.is_creeping
        if stuck and not errors.is_feasible and errors.relative_violation > self._row_tolerance:
            return End.LOST
        outweighed = step.is_elastic and self.elastic.is_outweighed(self.merit, errors)
        return End.LOST if outweighed and not self.elastic.raise_weight() else None

    @property
    def _row_tolerance(self) -> float:
        return self.options.major_feasibility_tolerance

    def _lacks_accuracy(self) -> bool:
        is_estimated = self.current.point.evaluation.is_estimated
        return is_estimated and self.model.gate.differences.stage == FORWARD

    def _move(self, step: Direction, errors: Errors) -> float:
        """Search along the step, and learn from it. Returns its length, or 0 for a failure."""
        point, least = self.current.point, _NULL_STEP * (step.status is Status.MINOR_LIMIT)
        if step.status in (Status.UNBOUNDED, Status.INFEASIBLE) or not least < step.size < np.inf:
            return 0.0
        if self._lacks_accuracy() and self.target.is_nearly_optimal(errors):
            return 0.0
        is_near = errors.relative_violation <= _NEARLY_FEASIBLE
        if self.model.nonlinear_rows and is_near and not self.options.changed("violation_limit"):
            self._allow_violation()
        # H = I knows nothing of the variables' scales, so each is held to its own size.
        fresh = self.hessians.current.is_fresh
        size = step.relative_size if fresh else step.nonlinear_size / (1 + errors.x_size)
        if not (found := self.line.search(point, step, size)):
            return 0.0
        self.current.point, length, lowered = found
        self.merit.advance(length)
        self._curves_upwards = self.hessians.current.is_exact and not step.shift
        self._curves_upwards &= not self.subproblem.leaves_columns_between
        self.hessians.update(point, self.current.point, step, length, is_near)
        confined = self.line.flag == "d" and (step.is_elastic or length * size < _CONFINED)
        self.stagnation.note_step(errors, length, lowered, confined)
        return length

    def _recover(self, step: Direction, errors: Errors) -> bool:
        """Try the next remedy for a stall. False if none is left."""
        current = self.current
        if current.point.evaluation.is_estimated and self.model.gate.differences.refine():
            current.point = self.model.differentiate(current.point) or current.point
            self.stagnation = Stagnation(self._row_tolerance)
            return True
        stalls = self.stagnation.note_stall(current.point.objective, errors)
        if self.target.is_optimal(errors) and self.target.is_settled(current.point, errors):
            return False
        if step.status is Status.MINOR_LIMIT:
            return stalls < _MOST_TRUNCATED_STALLS
        if step.status is Status.UNBOUNDED and self.elastic.raise_weight():
            return True
        if step.is_elastic and not errors.is_feasible:
            return self.elastic.raise_weight()
        if stalls == 1:
            self.hessians.change(current.point)
        elif stalls == 2:
            self.subproblem.start_cold()
            self._restart(None)
        return stalls <= 2

    def _give_up(self, step: Direction, errors: Errors) -> Generator[Candidate, None, End]:
        if errors.is_feasible:
            yield self.current.candidate(Claim.OPTIMAL, curves_upwards=self._curves_upwards)
            yield from self.current.ask_for_units(self.target)
        if step.status is Status.SUPERBASICS_LIMIT:
            raise HaltError(Reason.SUPERBASICS_LIMIT, count=self.options.superbasics_limit or 0)
        if step.status is Status.MINOR_LIMIT and not self.target.is_nearly_optimal(errors):
            raise HaltError(Reason.MINOR_ITERATION_LIMIT)
        if step.status is Status.UNBOUNDED and errors.is_feasible:
            yield self.current.candidate(Claim.UNBOUNDED)
        return End.CONFINED if self.line.flag == "d" else End.STALLED
