"""The only loop over methods, and the only code that makes an EXIT of a claim.

Methods propose candidates, the judge examines each on the original model, and the plan says what
follows. All attempts draw on one budget: the counts and the clock of the run's `RunControl`.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from pysnopt_cli.model.events import Note
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.model.options import TABLE
from pysnopt_cli.solver.candidate import Claim, Proposals, Start
from pysnopt_cli.solver.control import Reason
from pysnopt_cli.solver.judge.verdict import Finding, Judge, Verdict
from pysnopt_cli.solver.planning import Attempt, Ending, Method, Origin, Run
from pysnopt_cli.solver.starting import unmoved_candidate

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


def decide(run: Run, plan: Sequence[Attempt], judge: Judge) -> Decision:
    """Follow the plan until no row of it fits, and give the best verdict its EXIT."""
    made: Counter[Attempt] = Counter()
    method, ending = None, Ending.BEGINNING
    unmentioned = _changed_keywords(run, plan)
    while attempt := _next_attempt(run, plan, made, method, ending):
        made[attempt] += 1
        method = attempt.method or method
        assert method
        unmentioned = _mention_idle_keywords(run, method, unmentioned)
        run.tried.append(method)
        verdict = _hear(run, method, _begin(run, attempt, method), judge)
        if verdict is None:
            ending = Ending.STALLED | Ending.NO_POINT
            continue
        if verdict.finding not in GRANTED and verdict.candidate.reason not in ENDINGS:
            return _cut_short(run, verdict)
        run.last, ending = verdict, _ending(verdict)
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
    if is_limit and best and best.finding is Finding.INFEASIBLE and run.problem.functions:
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


def _next_attempt(
    run: Run, plan: Sequence[Attempt], made: Counter[Attempt], last: Method | None, ending: Ending
) -> Attempt | None:
    for attempt in plan:
        fits = ending & attempt.ending and attempt.after in (None, last)
        if fits and made[attempt] < attempt.times and (reason := attempt.when(run)):
            if attempt.note:
                run.control.note(attempt.note.format(reason))
            return attempt
    return None


def _begin(run: Run, attempt: Attempt, method: Method) -> Proposals:
    if attempt.origin is Origin.PAUSED and method in run.paused:
        return run.paused.pop(method)
    start = Start(run.basis if attempt.origin in (Origin.GIVEN, Origin.PAUSED) else None)
    if attempt.origin is Origin.LAST and run.last:
        start = run.last.way_down or run.last.candidate.start
    return method.propose(run, start, attempt.work(run))


def _hear(run: Run, method: Method, proposals: Proposals, judge: Judge) -> Verdict | None:
    """The method goes on for as long as its claims are refused. If all are, the best counts."""
    best = None
    for candidate in proposals:
        if candidate.cause:
            run.control.notify(Note(candidate.cause))
        verdict = judge.examine(candidate)
        reason = verdict.candidate.reason  # the examination itself may have been stopped
        if verdict.candidate.cause != candidate.cause:
            run.control.notify(Note(verdict.candidate.cause))
        if run.best is None or verdict.is_no_worse(run.best):
            run.best = verdict
        if reason is Reason.OUT_OF_WORK:
            run.paused[method] = proposals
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
