"""The search: the ordinary solve, and then one from each further start, each with its own verdict.

A start depends only on its number and on the starts that are several places before it, and the
results are taken in order. So neither the answer nor the log depends on how many run at a time.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import NamedTuple, TypeAlias

import numpy as np

from pysnopt_cli.model.basis import Basis
from pysnopt_cli.model.events import Checkpoint, Event, Note
from pysnopt_cli.model.events.nonlinear import NonlinearTotals
from pysnopt_cli.model.events.starts import SearchEnded, StartEnded
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.model.functions import Stop
from pysnopt_cli.model.optima import Starts
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.options.kinds import LARGEST_INTEGER
from pysnopt_cli.model.problem import Problem, StartingPoint
from pysnopt_cli.model.result import Counts, Result
from pysnopt_cli.solver.control import HaltError, RunControl
from pysnopt_cli.solver.costs import wants_active_set
from pysnopt_cli.solver.hearing import hearing
from pysnopt_cli.solver.nonlinear.gate import halt_for
from pysnopt_cli.solver.nonlinear_methods import LARGE
from pysnopt_cli.solver.qp.convexity import is_convex
from pysnopt_cli.solver.starts.functions import SharedFunctions
from pysnopt_cli.solver.starts.points import Region
from pysnopt_cli.solver.starts.standings import SOLVED, Standings, is_feasible
from pysnopt_cli.solver.starts.workers import Workers

Solver: TypeAlias = Callable[[Problem, RunControl, Basis | None], Result]

# A further start may take this many times the iterations of a first that succeeds, or else these.
PATIENCE, LEAST_MAJORS, LEAST_ITERATIONS = 3, 500, 5000
LEAST_LAG, LAG_SHARE = 4, 0.25  # the starts just before it that a start does not wait for

_CAPS = Exit.ITERATION_LIMIT, Exit.MAJOR_ITERATION_LIMIT
_STOPS = Exit.INTERRUPTED, Exit.USER_ABORT, Exit.TIME_LIMIT
# After these from the first start, another would do no better, or is not wanted.
_FINAL = (
    *_STOPS,
    Exit.UNBOUNDED,
    Exit.BAD_OBJECTIVE_GRADIENT,
    Exit.BAD_CONSTRAINT_GRADIENT,
    Exit.FACTOR_STORAGE,
)


class Outcome(NamedTuple):
    """Of one start. There is no result if it was stopped before it had a point."""

    result: Result | None
    counts: Counts
    events: list[Event]  # its remarks and its totals


def solve_from_starts(
    problem: Problem,
    control: RunControl,
    solve_first: Callable[[Problem], Result],
    solve: Solver,
) -> Result:
    """`solve_first` is the ordinary solve, which has the log, the basis and the checkpoint."""
    is_nonlinear = problem.functions is not None or problem.complements is not None
    if not is_nonlinear and (problem.quadratic is None or is_convex(problem)):
        kind = "an LP" if problem.quadratic is None else "a convex QP"
        control.notify(Note(f"Starts has no effect on {kind}, whose optimum is global"))
        return solve_first(problem)
    return Search(problem, control, solve).run(solve_first)


class Search:
    def __init__(self, problem: Problem, control: RunControl, solve: Solver) -> None:
        self._control, self._solver, self._own = control, solve, problem.functions
        self._shared: SharedFunctions | None = None
        if self._own and not self._own.automatic_derivatives:
            self._shared = SharedFunctions(self._own)
            problem = replace(problem, functions=self._shared)
        self._problem = problem
        # A user's functions may have state, or not survive a fork. They are called here, in turn.
        self._workers = Workers[Outcome](1 if self._shared else control.threads)
        self._totals = NonlinearTotals()
        self._remarks: list[Event] = []  # of a further start that is the best
        self._made = 1
        self._ending: Exit | None = None  # what has cut the search short

    def run(self, solve_first: Callable[[Problem], Result]) -> Result:
        """The first start may be the one that wanders, so it too is capped, but generously.

        If the next few then find no optimum either, it is made in full after all.
        """
        control, count = self._control, self._control.options.starts
        majors, iterations = (PATIENCE * cap for cap in self._least_caps)
        first = self._solve_first(solve_first, majors, iterations)
        assert first.x is not None
        self._region = Region(self._problem, first.x)
        self._standings = standings = Standings(first, self._problem.maximize, self._region.size)
        self._leaders = [first]  # the best after each start
        control.notify(StartEnded(1, first, first.exit in SOLVED))
        if self._was_capped(first) and self._may_go_on():
            self._search(min(1 + LEAST_LAG, count))
            if standings.best.exit not in SOLVED and self._may_go_on():
                self._solve_first_in_full(solve_first)
        if self._may_go_on():
            self._search(count)
        starts = Starts(count, self._made, standings.optima)
        control.notify(SearchEnded(starts))
        result = self._finish(self._explained(standings.best))
        return replace(result, counts=control.counts, seconds=control.seconds, starts=starts)

    @property
    def _least_caps(self) -> tuple[int, int]:
        """On the major iterations, and on all."""
        return LEAST_MAJORS, LEAST_ITERATIONS + len(self._problem.lower)

    def _solve_first(
        self, solve_first: Callable[[Problem], Result], majors: int, iterations: int
    ) -> Result:
        """On the run's own control, and so with its log."""
        control, options = self._control, self._control.options
        before = replace(control.counts)
        majors = before.major_iterations + min(majors, options.major_iterations_limit)
        iterations = before.iterations + min(iterations, options.iterations_limit)
        control.options = options.replace(
            major_iterations_limit=majors, iterations_limit=iterations
        )
        if self._shared:
            self._shared.is_exploring = False
        try:
            with control.translating(self._add_totals):
                result = solve_first(self._problem)
        finally:
            control.options = options
        own = {name: count - getattr(before, name) for name, count in vars(control.counts).items()}
        self._first = replace(result, counts=Counts(**own))
        return self._first

    def _was_capped(self, first: Result) -> bool:
        """By the search, and not by the user's own limit."""
        options, (majors, iterations) = self._control.options, self._least_caps
        if first.exit is Exit.MAJOR_ITERATION_LIMIT:
            return PATIENCE * majors < options.major_iterations_limit
        is_ours = PATIENCE * iterations < options.iterations_limit
        return first.exit is Exit.ITERATION_LIMIT and is_ours

    def _solve_first_in_full(self, solve_first: Callable[[Problem], Result]) -> None:
        control, standings, capped = self._control, self._standings, self._first
        control.notify(Note("No start has found an optimum yet. The first is made again, in full"))
        first = self._solve_first(solve_first, LARGEST_INTEGER, LARGEST_INTEGER)
        if standings.best is capped:
            standings.best = first
        standings.add(1, first)
        if standings.winner == 1:
            self._remarks = []
        self._leaders = [standings.best] * len(self._leaders)
        control.notify(StartEnded(1, first, first.exit in SOLVED))
        if first.exit in _STOPS or self._was_stopped(first):
            self._ending = first.exit

    def _may_go_on(self) -> bool:
        first = self._first
        if self._ending or first.exit in _FINAL or self._was_stopped(first) or self._is_enough():
            return False
        # Only bounds and linear rows are examined without an evaluation, and that is a proof.
        is_evaluated = first.counts.function_evaluations or self._problem.complements
        return first.exit is not Exit.INFEASIBLE or bool(is_evaluated)

    def _was_stopped(self, result: Result) -> bool:
        """By a user's function, and not merely for want of a defined point."""
        shared = self._shared
        return result.exit is Exit.UNDEFINED_FUNCTIONS and shared is not None and shared.has_stopped

    def _is_enough(self) -> bool:
        exit = self._standings.best.exit
        return exit is Exit.UNBOUNDED or (exit in SOLVED and self._control.options.feasible_point)

    def _search(self, count: int) -> None:
        """Up to the start with this number."""
        control, workers, leaders = self._control, self._workers, self._leaders
        self._save(self._standings.best)
        if self._shared:
            self._shared.is_exploring, self._shared.has_stopped = True, False
        elif control.threads > 1:  # or each process would do this for itself
            for name in "numpy.random", "pysnopt_cli.solver.interior.propose":
                import_module(name)
        ended: dict[int, Outcome | None] = {}
        following = len(leaders) + 1
        with workers:
            while len(leaders) < count and not (self._ending or self._is_enough()):
                if stop := control.stop_requested():
                    self._ending = Exit[stop.name]
                    break
                while following <= count and workers.has_room and _known(following) <= len(leaders):
                    leader = leaders[_known(following) - 1]
                    workers.begin(following, partial(self._start, following, leader))
                    following += 1
                ended |= workers.finished()
                while len(leaders) + 1 in ended and not (self._ending or self._is_enough()):
                    self._take(len(leaders) + 1, ended.pop(len(leaders) + 1))
                    leaders.append(self._standings.best)
        if self._ending:
            for number in sorted(ended):
                self._take(number, ended[number])

    def _start(self, number: int, leader: Result) -> Outcome:
        """Perhaps in a process of its own. A start that is capped while it leads goes on, once."""
        problem, options, region = self._problem, self._options(number), self._region
        assert leader.x is not None
        x = region.point(number, leader.x if leader.exit in SOLVED else region.centre)
        if number == 2 and options.method != self._control.options.method and len(x) < LARGE:
            x = region.given  # the other method often ends elsewhere from the same point
        moved = replace(problem, start=StartingPoint(x, np.zeros(len(x), np.int8)))
        outcome = self._solve(moved, options, None)
        result = outcome.result
        if not (result and result.exit in _CAPS and is_feasible(result)):
            return outcome
        if leader.exit in SOLVED and not self._standings.gains(result, leader):
            return outcome
        more = self._solve(moved, options, result.basis)
        _add(more.counts, outcome.counts)
        totals = [event for event in outcome.events if isinstance(event, NonlinearTotals)]
        return more._replace(events=totals + more.events)

    def _options(self, number: int) -> Options:
        """With expressions, the interior method has every other start, or on a large model all."""
        options, problem = self._control.options, self._problem
        counts = self._first.counts if self._first.exit in SOLVED else Counts()
        majors, iterations = self._least_caps
        majors = max(PATIENCE * counts.major_iterations, majors)
        iterations = max(PATIENCE * counts.iterations, iterations)
        is_its_turn = number % 2 == 0 or problem.column_count >= LARGE
        is_free = not (wants_active_set(options) or self._shared or problem.complements)
        return options.replace(
            method="interior" if is_its_turn and is_free else options.method,
            major_iterations_limit=min(majors, options.major_iterations_limit),
            iterations_limit=min(iterations, options.iterations_limit),
            verify_level=min(options.verify_level, 0),
            threads=1,
            new_basis_file=None,
        )

    def _solve(self, problem: Problem, options: Options, basis: Basis | None) -> Outcome:
        """Any stop of the whole run ends it as a signal would."""
        events: list[Event] = []

        def hear(event: Event) -> None:
            is_remark = isinstance(event, Note) and event.iteration is None and not event.detail
            if is_remark or isinstance(event, NonlinearTotals):
                events.append(event)

        def is_over() -> bool:
            return bool(self._control.stop_requested()) or self._workers.is_orphaned()

        control = RunControl(options, hear, is_over)
        control.factor_storage = self._control.factor_storage
        try:
            with hearing(control.poll_midway):
                return Outcome(self._solver(problem, control, basis), control.counts, events)
        except (HaltError, MemoryError):
            return Outcome(None, control.counts, events)

    def _take(self, number: int, outcome: Outcome | None) -> None:
        control, standings = self._control, self._standings
        result, counts, events = outcome or Outcome(None, Counts(), [])
        _add(control.counts, counts)
        for event in events:
            self._add_totals(event)
        if not result or result.exit is Exit.INTERRUPTED:
            if stop := control.stop_requested():
                self._ending = Exit[stop.name]
            else:
                control.notify(Note(f"Start {number} was killed, or has run out of memory"))
            return
        self._made += 1
        standings.add(number, result)
        control.notify(StartEnded(number, result, standings.winner == number))
        if standings.winner == number:
            self._remarks = events
            self._save(result)
        if result.exit is Exit.USER_ABORT or self._was_stopped(result):
            self._ending, self._remarks = result.exit, events

    def _save(self, result: Result) -> None:
        """A run that is killed can go on from the best point."""
        control, solution = self._control, result.solution
        assert solution
        if control.is_saving:
            infeasibility = solution.infeasibility_count, solution.infeasibility_sum
            iteration, objective = control.counts.iterations, solution.objective
            control.notify(Checkpoint(solution.basis, iteration, objective, *infeasibility))

    def _add_totals(self, event: Event) -> Event:
        if isinstance(event, NonlinearTotals):
            self._totals.forward_calls += event.forward_calls
            self._totals.central_calls += event.central_calls
        return event

    def _explained(self, best: Result) -> Result:
        """A time limit leaves the best verdict standing. A request to stop has its own EXIT."""
        control, counts, ending = self._control, self._control.counts, self._ending
        for event in self._remarks:
            control.notify(event)
        self._totals.hessian_evaluations = counts.hessian_evaluations
        self._totals.gradient_evaluations = counts.gradient_evaluations
        control.notify(self._totals)
        if ending is Exit.TIME_LIMIT:
            control.notify(Note("The time limit has ended the search"))
        if number := self._standings.better_unconfirmed:
            text = f"Start {number} ended at a better feasible point, which is not a proven optimum"
            control.notify(Note(text))
        stands = ending is None or (ending is Exit.TIME_LIMIT and best.exit not in _CAPS)
        return best if stands else _ended(best, ending)

    def _finish(self, result: Result) -> Result:
        """The one last call of a user's functions, at the point that is reported."""
        if self._shared and self._own and self._control.counts.function_evaluations:
            assert result.x is not None
            try:
                self._own.finish(result.x, result.inform)
            except Stop as stop:
                self._control.notify(Note(halt_for(stop).cause))
                return _ended(result, Exit.UNDEFINED_FUNCTIONS)
        return result


def _known(number: int) -> int:
    """How many starts have a say in where this one begins."""
    return max(number - max(LEAST_LAG, int(LAG_SHARE * number)), 1)


def _add(counts: Counts, more: Counts) -> None:
    for name, count in vars(more).items():
        setattr(counts, name, getattr(counts, name) + count)


def _ended(result: Result, exit: Exit | None) -> Result:
    assert exit
    return replace(result, exit=exit, message=exit.message(), ray=None)
