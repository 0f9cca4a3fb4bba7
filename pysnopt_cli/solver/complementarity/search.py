"""The search for a branch on which a model with complementarity constraints is optimal.

An answer always comes from a branch: an ordinary model whose bounds close one gap of every pair.
So the judge checks each pair as it checks any bound, and then the pairs are checked as such.
The answer is optimal once no other branch through the point does better there (it is then
B-stationary). Branch and bound over the pairs with both gaps closed shows that, most often at the
root. A model with few pairs has all its branches searched in this way, and one with many begins
with a penalty.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from pysnopt_cli.model.arrays import Reals, States
from pysnopt_cli.model.basis import Basis, State
from pysnopt_cli.model.events import Checkpoint, Event, Note
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.result import Largest, Result, Solution
from pysnopt_cli.solver.complementarity.pairs import ROUNDING, Hold, Pairs
from pysnopt_cli.solver.complementarity.penalty import Penalty
from pysnopt_cli.solver.control import RunControl

Solver: TypeAlias = Callable[[Problem, RunControl, Basis | None], Result]

FEW_PAIRS = 8  # their whole tree has at most 511 nodes
FREE_NODES = 600  # for one run; each pair adds to them, since a dive may hold one pair at a time
NODES_PER_PAIR = 4
PENALTY_ROUNDS = 10
FIRST_PENALTY = 0.1  # at the relaxation's point, as a share of the objective's variation
PENALTY_GROWTH = 10.0  # and its square after a round that has not halved the products

SOLVED = Exit.OPTIMAL, Exit.ACCURACY_NOT_ACHIEVED
# These concern one subproblem. Any other EXIT is a limit or a request, and ends the run.
SETBACKS = (
    Exit.INFEASIBLE,
    Exit.UNBOUNDED,
    Exit.VIOLATION_LIMIT,
    Exit.MINOR_ITERATION_LIMIT,
    Exit.UNDEFINED_FUNCTIONS,
    Exit.CANNOT_IMPROVE,
    Exit.ROW_CHECK_FAILED,
    Exit.SINGULAR_BASIS,
)


class Node(NamedTuple):
    """A solved model with the given model's rows and columns."""

    holds: States
    result: Result
    solution: Solution
    notes: list[Note]


class Finished(Exception):  # noqa: N818 - no error
    def __init__(self, result: Result) -> None:
        self.result = result


def solve_complementary(
    problem: Problem, control: RunControl, basis: Basis | None, solve: Solver
) -> Result:
    """`solve` is for an ordinary model. All its calls draw on the run's one budget."""
    pairs = Pairs(problem)
    if not pairs.count:
        return solve(pairs.relaxation, control, basis)
    try:
        return BranchSearch(pairs, control, solve).run(basis)
    except Finished as end:
        return end.result


class BranchSearch:
    def __init__(self, pairs: Pairs, control: RunControl, solve: Solver) -> None:
        self._pairs, self._control, self._solver = pairs, control, solve
        self._sense = -1.0 if pairs.relaxation.maximize else 1.0
        self._nodes_left = FREE_NODES + NODES_PER_PAIR * pairs.count
        self._best: Node | None = None  # the best branch so far
        self._root: Node | None = None  # the relaxation

    def run(self, basis: Basis | None) -> Result:
        pairs = self._pairs
        if basis is not None:
            self._resume(basis)
        if not self._best:
            self._root = root = self._solve(pairs.all_open, basis)
            if root.result.exit in (Exit.INFEASIBLE, Exit.UNDEFINED_FUNCTIONS):
                return self._report(root, root.result)
            if pairs.count > FEW_PAIRS:
                self._penalize(root, basis)
            if not self._best:
                grade = self._explore(root, basis)
                if not self._best:
                    return self._fail(root, grade)
        return self._confirm()

    def _resume(self, basis: Basis) -> None:
        """A restart keeps to its branch, if it has one."""
        pairs, model = self._pairs, self._pairs.relaxation
        resting = np.where(basis.state == State.AT_UPPER, model.upper, model.lower)
        value = np.where(
            np.isnan(basis.value) & (basis.state <= State.AT_UPPER), resting, basis.value
        )
        pairs.learn_sizes(np.where(np.isfinite(value), value, 0.0))
        value = np.where(np.isfinite(value), value, np.nan)
        unknown = np.isnan(pairs.gaps(value))  # such a gap is taken to be open
        gaps = np.where(unknown, np.inf, pairs.gaps(value))
        if ((gaps.min(axis=0) == 0) | (pairs.breach(value) == 0)).all():
            self._solve(gaps.argmin(axis=0).astype(np.int8), basis)

    def _penalize(self, root: Node, given: Basis | None) -> None:
        """Raise the penalty until the pairs hold, and try the branch that this points to."""
        pairs, penalty, point = self._pairs, Penalty(self._pairs), root.solution.basis
        variation = _objective_terms(root.solution)
        if root.result.exit in SOLVED:
            rounded = self._round(point, pairs.all_open)
            if self._best and not pairs.breach(point.value).any():
                return
            if self._best:
                variation = abs(rounded.solution.objective - root.solution.objective)
        else:
            point = given or point
        products = _products(pairs, point.value)
        weight = FIRST_PENALTY * variation / products if 0 < variation * products < np.inf else 1.0
        start = penalty.with_gaps(point) if root.result.exit in SOLVED else None
        for _ in range(PENALTY_ROUNDS):
            result = self._solve_penalized(penalty, weight, start)
            earlier = products
            if result.basis and result.exit in (*SOLVED, Exit.CANNOT_IMPROVE):
                start, point = result.basis, penalty.without_gaps(result.basis)
                pairs.learn_sizes(point.value)
                products = _products(pairs, point.value)
                if not pairs.breach(point.value).any():
                    break
            weight *= PENALTY_GROWTH if products < earlier / 2 else PENALTY_GROWTH**2
        self._round(point, pairs.all_open)

    def _confirm(self) -> Result:
        """Search the branches that meet at the best point, until it stays where the same meet."""
        while True:
            best = self._best
            assert best
            holds = self._pairs.around(best.solution.basis.value, best.holds)
            grade = Exit.OPTIMAL
            if (holds == Hold.OPEN).any():
                basis = best.solution.basis
                grade = self._explore(self._solve(holds, basis), basis, local=True)
            if not self._has_left(holds):
                break
        assert self._best
        if grade is Exit.CANNOT_IMPROVE:
            text = "Every pair holds, but another branch through this point may be better"
            self._control.notify(Note(text))
        exit = max(grade, self._best.result.exit, key=lambda exit: exit.inform)
        return self._report(self._best, _ended(self._best.result, exit))

    def _has_left(self, holds: States) -> bool:
        """Whether the best point lies on a branch that is not among those of `holds`."""
        assert self._best
        around = self._pairs.around(self._best.solution.basis.value, self._best.holds)
        return bool(((holds != Hold.OPEN) & (around != holds)).any())

    def _explore(self, top: Node, basis: Basis | None, local: bool = False) -> Exit:
        """Branch and bound, depth first. Returns how surely no branch under `top` is better.

        A local search starts every node from `basis`, and ends if the best point moves away.
        """
        pairs, grade = self._pairs, Exit.OPTIMAL
        waiting: list[tuple[States, Basis | None]] = []
        node = top
        while True:
            exit, point = node.result.exit, node.solution.basis
            is_open, breach = node.holds == Hold.OPEN, pairs.breach(point.value)
            is_settled = exit is Exit.INFEASIBLE or (exit in SOLVED and not self._gains(node))
            if not is_settled and exit in SOLVED and (node is top or not breach[is_open].any()):
                rounded = self._round(point, node.holds)
                is_settled = rounded.result.exit in SOLVED and not breach[is_open].any()
                is_settled |= not self._gains(node)
            if not is_settled and is_open.any():
                worst = int(np.where(is_open, np.nan_to_num(breach), -1).argmax())
                nearest = pairs.nearest_branch(point.value, node.holds)[worst]
                for hold in (1 - nearest, nearest):
                    holds = node.holds.copy()
                    holds[worst] = hold
                    waiting.append((holds, point if exit in SOLVED and not local else basis))
            elif not is_settled:
                grade = Exit.CANNOT_IMPROVE
            elif exit is Exit.ACCURACY_NOT_ACHIEVED and grade is Exit.OPTIMAL:
                grade = exit
            if not waiting or (local and self._has_left(top.holds)):
                return grade
            if self._nodes_left <= 0:
                return Exit.CANNOT_IMPROVE
            if self._best and not local and pairs.count > FEW_PAIRS:
                return Exit.CANNOT_IMPROVE
            node = self._solve(*waiting.pop())

    def _gains(self, node: Node) -> bool:
        """Whether its objective is better than the best branch's, by more than rounding."""
        if not self._best:
            return True
        best = self._best.solution
        gain = self._sense * (best.objective - node.solution.objective)
        return gain > ROUNDING * _objective_terms(best)

    def _round(self, point: Basis, holds: States) -> Node:
        return self._solve(self._pairs.nearest_branch(point.value, holds), point)

    def _solve(self, holds: States, basis: Basis | None) -> Node:
        """Also keeps the best branch. Raises `Finished` if the run is over."""
        model, open_count = self._pairs.held(holds), int(np.count_nonzero(holds == Hold.OPEN))
        self._nodes_left -= 1
        title = f"{open_count} of {len(holds)} pairs open" if open_count else "a branch"
        result, notes = self._listen(title, model, basis and _inside(model, basis))
        assert result.solution
        solution, options = result.solution, self._control.options
        if result.exit in SOLVED:
            self._pairs.learn_sizes(solution.basis.value)
            tolerance = max(
                options.minor_feasibility_tolerance, options.major_feasibility_tolerance
            )
            if not open_count and not self._pairs.hold_at(solution.basis.value, tolerance):
                result = _ended(result, Exit.CANNOT_IMPROVE)
        node = Node(holds, result, solution, notes)
        if not open_count and result.exit in SOLVED and self._gains(node):
            self._best = node
        is_enough = result.exit in SOLVED and options.feasible_point
        if not open_count and (is_enough or result.exit is Exit.UNBOUNDED):
            raise Finished(self._report(node, result))
        if result.exit not in (*SOLVED, *SETBACKS):
            raise Finished(self._report(self._best or node, result))
        return node

    def _solve_penalized(self, penalty: Penalty, weight: float, basis: Basis | None) -> Result:
        control, options = self._control, self._control.options
        control.options = options.replace(feasible_point=None)  # which would drop the penalty
        try:
            result, _ = self._listen(f"penalty {weight:.1E}", penalty.weighted(weight), basis)
        finally:
            control.options = options
        if result.exit not in (*SOLVED, *SETBACKS):
            known = self._best or self._root
            assert known
            raise Finished(self._report(known, result))
        return result

    def _listen(self, title: str, model: Problem, basis: Basis | None) -> tuple[Result, list[Note]]:
        """One line of the log for a solve. Its remarks are kept, in case that it is the answer."""
        control, listener = self._control, self._control.listener
        notes: list[Note] = []

        def hear(event: Event) -> None:
            if isinstance(event, Note) and event.iteration is None:
                notes.append(event)
            elif isinstance(event, Checkpoint) and listener and len(model.lower) == size:
                listener(event)

        size, control.listener = len(self._pairs.relaxation.lower), hear
        try:
            result = self._solver(model, control, basis)
        finally:
            control.listener = listener
        ending = f"objective {result.objective:.9E}" if result.exit in SOLVED else result.message
        control.note(f"Complementarity, {title}: {ending}")
        return result, notes

    def _fail(self, root: Node, grade: Exit) -> Result:
        """No branch has been solved."""
        is_proven = grade is not Exit.CANNOT_IMPROVE
        exit = Exit.INFEASIBLE if is_proven else Exit.CANNOT_IMPROVE
        text = "Every branch is infeasible" if is_proven else "No feasible branch has been found"
        self._control.notify(Note(f"{text}: the complementarity constraints do not hold"))
        return self._report(root._replace(notes=[]), _ended(root.result, exit))

    def _report(self, node: Node, ending: Result) -> Result:
        """A node's point with another's EXIT. A pair's smaller gap counts as a violation."""
        pairs, model, solution = self._pairs, self._pairs.relaxation, node.solution
        for note in node.notes:
            self._control.notify(note)
        state, value = solution.basis.state.copy(), solution.basis.value
        is_nonbasic = (state <= State.AT_UPPER) & (model.lower < model.upper)
        is_nonbasic &= np.isin(np.arange(len(state)), pairs.variable)
        state[is_nonbasic] = (model.upper - value < value - model.lower)[is_nonbasic]
        solution = replace(solution, basis=Basis(state, value))
        smaller = np.nan_to_num(pairs.gaps(value).min(axis=0))
        size, worst = Largest.of(smaller)
        if size > solution.primal_infeasibility.size:
            beyond = smaller[smaller > self._control.options.minor_feasibility_tolerance]
            solution = replace(
                solution,
                primal_infeasibility=Largest(size, int(pairs.variable[Hold.ROW, worst])),
                infeasibility_count=solution.infeasibility_count + len(beyond),
                infeasibility_sum=solution.infeasibility_sum + float(beyond.sum()),
            )
        return replace(ending, solution=solution, seconds=self._control.seconds)


def _ended(result: Result, exit: Exit) -> Result:
    return replace(result, exit=exit, message=exit.message(), ray=None)


def _objective_terms(solution: Solution) -> float:
    """The sum of |g_j x_j|."""
    x = solution.basis.value[: len(solution.gradient)]
    return float(np.nansum(np.abs(solution.gradient * x)))


def _products(pairs: Pairs, value: Reals) -> float:
    return float(pairs.gaps(value).prod(axis=0).sum())


def _inside(model: Problem, basis: Basis) -> Basis:
    """A start for other bounds. What they have fixed is no longer superbasic."""
    is_stuck = (basis.state == State.SUPERBASIC) & (model.lower == model.upper)
    state = np.where(is_stuck, State.AT_LOWER, basis.state).astype(np.int8)
    return Basis(state, np.clip(basis.value, model.lower, model.upper))
