"""The only loop over methods, and the only code that makes an EXIT of a claim.

Methods propose candidates, the judge examines each on the original model, and the plan says what
follows. All attempts draw on one budget: the counts and the clock of the run's `RunControl`.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from pysnopt_cli.model.events import Checkpoint, Event, Note
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.model.options import TABLE
from pysnopt_cli.model.snapshot import Memory
from pysnopt_cli.solver.candidate import Claim, Proposals, Start
from pysnopt_cli.solver.control import HaltError, Reason
from pysnopt_cli.solver.judge.verdict import Finding, Judge, Verdict
from pysnopt_cli.solver.planning import Attempt, Ending, Method, Origin, Run, Stint
from pysnopt_cli.solver.starting import unmoved_candidate
from pysnopt_cli.solver.storage import explain_shortage

# The reasons after which another attempt may do better. Any other ends the run with its own EXIT.
ENDINGS = {
    Reason.CONCLUDED: Ending.STALLED,
    Reason.STALLED: Ending.STALLED,
    Reason.ROW_CHECK_FAILED: Ending.STALLED,
    Reason.SINGULAR_BASIS: Ending.STALLED,
    Reason.OUT_OF_WORK: Ending.OUT_OF_WORK,
    Reason.MISSCALED: Ending.MISSCALED,
}
# If nothing better follows, these have their own EXIT after all.
BREAKDOWNS = Reason.ROW_CHECK_FAILED, Reason.SINGULAR_BASIS
GRANTED = {
    Finding.OPTIMAL: Ending.OPTIMAL,
    Finding.INFEASIBLE: Ending.INFEASIBLE,
    Finding.UNBOUNDED: Ending.UNBOUNDED,
}
EXITS = {
    Finding.OPTIMAL: Exit.OPTIMAL,
    Finding.INFEASIBLE: Exit.INFEASIBLE,
    Finding.UNBOUNDED: Exit.UNBOUNDED,
    Finding.NEARLY_OPTIMAL: Exit.ACCURACY_NOT_ACHIEVED,
    Finding.FEASIBLE: Exit.CANNOT_IMPROVE,
    Finding.NOTHING: Exit.CANNOT_IMPROVE,
}


class Decision(NamedTuple):
    exit: Exit
    verdict: Verdict


def decide(
    run: Run, plan: Sequence[Attempt], judge: Judge, memory: Memory | None = None
) -> Decision:
    """Follow the plan, from its top or from a bookmark, and give the best verdict its EXIT."""

    def remember(event: Event) -> Event:
        if not isinstance(event, Checkpoint):
            return event
        run.saved = event.basis
        return replace(event, memory=_bookmark(run, plan))

    with run.control.translating(remember):
        stopped = _follow(run, plan, judge, memory)
    if stopped:
        run.left = _bookmark(run, plan) if run.control.keeps_memory else {}
        return _cut_short(run, stopped)
    return _conclude(run, judge)


def _bookmark(run: Run, plan: Sequence[Attempt]) -> Memory | None:
    if not run.control.keeps_memory:
        return None
    from pysnopt_cli.solver.bookmark import bookmark

    return bookmark(run, plan)


def _follow(
    run: Run, plan: Sequence[Attempt], judge: Judge, memory: Memory | None
) -> Verdict | None:
    """Until no row fits. Returns the verdict on the last point if the run is stopped before."""
    control, unmentioned = run.control, _changed_keywords(run, plan)
    if memory:
        from pysnopt_cli.solver.bookmark import take_up

        run.stint = take_up(run, plan, judge, memory)
        earlier = control.earlier_iterations
        control.note(f"Going on with {run.stint.method.name}, after {earlier} iterations")
    else:
        run.stint = _next_stint(run, plan, None, Ending.BEGINNING)
    while stint := run.stint:
        method = stint.method
        unmentioned = _mention_idle_keywords(run, method, unmentioned)
        verdict = _hear(run, stint, _guarded(run, stint), judge)
        if verdict and verdict.finding not in GRANTED and verdict.candidate.reason not in ENDINGS:
            return verdict
        run.last = verdict or run.last
        ending = _ending(verdict) if verdict else Ending.STALLED | Ending.NO_POINT
        run.stint = _next_stint(run, plan, method, ending)
    return None


def _conclude(run: Run, judge: Judge) -> Decision:
    best = run.best or judge.examine(unmoved_candidate(run.problem, run.basis, Reason.STALLED))
    if EXITS[best.finding] is Exit.CANNOT_IMPROVE and best.candidate.reason in BREAKDOWNS:
        return Decision(Exit[best.candidate.reason.name], best)
    if best.finding not in GRANTED:
        run.control.notify(Note(judge.explain(best)))
    if best.finding is Finding.NOTHING and run.problem.functions is None:
        return Decision(Exit.ROW_CHECK_FAILED, best)
    return Decision(EXITS[best.finding], best)


def _cut_short(run: Run, verdict: Verdict) -> Decision:
    """A limit that ends a second opinion leaves the first one standing."""
    exit, best = Exit[verdict.candidate.reason.name], run.best
    is_limit = exit.inform == Exit.ITERATION_LIMIT.inform
    is_proven = best and best.finding is Finding.INFEASIBLE and not verdict.is_no_worse(best)
    if is_limit and best and is_proven and run.problem.functions:
        return Decision(Exit.INFEASIBLE, best)
    return Decision(exit, verdict)


def _changed_keywords(run: Run, plan: Sequence[Attempt]) -> list[str]:
    """Of those that some method of the plan honours."""
    honoured = {row.method.keywords for row in plan if row.method}
    names = frozenset().union(*filter(None, honoured))
    return sorted(filter(run.control.options.changed, names))


def _mention_idle_keywords(run: Run, method: Method, names: list[str]) -> list[str]:
    """Returns the others."""
    idle = [name for name in names if method.keywords is not None and name not in method.keywords]
    for name in idle:
        run.control.notify(Note(f"{TABLE[name].keyword} has no effect on {method.name}"))
    return [name for name in names if name not in idle]


def _next_stint(
    run: Run, plan: Sequence[Attempt], last: Method | None, ending: Ending
) -> Stint | None:
    for attempt in plan:
        fits = ending & attempt.ending and attempt.after in (None, last)
        if fits and run.made[attempt] < attempt.times and (reason := attempt.when(run)):
            break
    else:
        return None
    if attempt.note:
        run.control.note(attempt.note.format(reason))
    method = attempt.method or last
    assert method
    run.made[attempt] += 1
    run.tried.append(method)
    run.control.remember = run.control.recalled = None
    start = Start(run.basis if attempt.origin in (Origin.GIVEN, Origin.PAUSED) else None)
    if attempt.origin is Origin.LAST and run.last:
        start = run.last.way_down or run.last.candidate.start
    return Stint(attempt, method, start, run.view)


def _guarded(run: Run, stint: Stint) -> Proposals:
    """A method that is stopped before it has a point of its own leaves the latest one standing."""
    control, (attempt, method, start, _) = run.control, stint
    if control.recalled:
        control.mark(dict(control.recalled).copy)
    try:
        if attempt.origin is Origin.PAUSED and method in run.paused:
            if shelved := run.shelved.pop(method, None):
                control.mark(dict(shelved[1]).copy)
            yield from run.paused.pop(method)
        else:
            yield from method.propose(run, start, attempt.work(run))
        return
    except HaltError as error:
        stop = HaltError(error.reason, error.cause, error.count)
    except MemoryError:
        stop = HaltError(Reason.FACTOR_STORAGE)
    latest = unmoved_candidate(run.problem, run.saved or run.basis, stop.reason)
    yield replace(latest, cause=stop.cause, count=stop.count)


def _hear(run: Run, stint: Stint, proposals: Proposals, judge: Judge) -> Verdict | None:
    """The method goes on for as long as its claims are refused. If all are, the best counts."""
    best = None
    for candidate in proposals:
        if candidate.cause:
            run.control.notify(Note(candidate.cause))
        elif candidate.reason is Reason.FACTOR_STORAGE:
            run.control.notify(Note(explain_shortage(run.problem, run.control).cause))
        run.saved = candidate.basis
        verdict = judge.examine(candidate)
        reason = verdict.candidate.reason  # the examination itself may have been stopped
        if verdict.candidate.cause != candidate.cause:
            run.control.notify(Note(verdict.candidate.cause))
        is_stopped = verdict.finding not in GRANTED and reason not in ENDINGS
        if not is_stopped and (run.best is None or verdict.is_no_worse(run.best)):
            run.best = verdict
        if reason is Reason.OUT_OF_WORK:
            run.paused[stint.method] = proposals
            if remember := run.control.remember:
                run.shelved[stint.method] = stint, remember()
        if verdict.finding in GRANTED or verdict.way_down or reason is not Reason.CONCLUDED:
            return verdict
        if best is None or verdict.is_no_worse(best):
            best = verdict
    return best


def _ending(verdict: Verdict) -> Ending:
    if verdict.way_down:
        return Ending.WAY_DOWN
    if verdict.finding in GRANTED:
        return GRANTED[verdict.finding]
    if verdict.candidate.claim is Claim.INFEASIBLE:
        return Ending.UNPROVEN
    return ENDINGS[verdict.candidate.reason]
