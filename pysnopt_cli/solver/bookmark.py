"""A whole run in a `Memory`: its place in the plan, its best points, and its method's state.

No verdict is kept. The points are, and the judge examines them again.

The simplex method keeps the presolved model's basis, scales, edge weights and perturbations; the
active-set method its basis and scales; an interior method its iterate, multipliers, barrier
parameter, filter and crossover; SQP its multipliers, penalties, working set and elastic weight, but
in a restoration only its point. A nonlinear run also keeps its Hessian approximation and some
earlier points, at which the functions are evaluated again.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pysnopt_cli.model.basis import Basis, State
from pysnopt_cli.model.snapshot import Memory, nested, part
from pysnopt_cli.solver.candidate import Candidate, Claim, Proposals, Start
from pysnopt_cli.solver.control import Reason
from pysnopt_cli.solver.judge.verdict import Judge, Verdict
from pysnopt_cli.solver.planning import Attempt, Method, Run, Stint
from pysnopt_cli.solver.recall import like, recalling


def bookmark(run: Run, plan: Sequence[Attempt]) -> Memory | None:
    """None while the run has nothing that a new one would not soon have too."""
    control, methods = run.control, [row.method for row in plan]
    if not (control.keeps_memory and run.stint and (control.remember or len(run.tried) > 1)):
        return None

    def stint_memory(stint: Stint, own: Memory | None) -> Memory:
        view = [stint.view.is_natural, stint.view.is_bounded] if stint.view else []
        return {
            "place": np.array([plan.index(stint.attempt), methods.index(stint.method)]),
            "view": np.array(view, bool),
            "is_at_point": np.array(own is not None and not own),
            **nested(start=_start_memory(stint.start), own=own),
        }

    stints = {"stint": stint_memory(run.stint, control.remember() if control.remember else None)}
    stints |= {f"paused{k}": stint_memory(*it) for k, it in enumerate(run.shelved.values())}
    gate = None
    if run.problem.functions:
        from pysnopt_cli.solver.nonlinear.remembered import gate_memory

        gate = gate_memory(run.gate)
    return {
        "made": np.array([run.made[row] for row in plan]),
        "tried": np.array([methods.index(method) for method in run.tried]),
        "iterations": np.array(control.earlier_iterations + control.counts.iterations),
        **nested(
            given=_start_memory(Start(run.basis)),
            best=_verdict_memory(run.best),
            last=None if run.last is run.best else _verdict_memory(run.last),
            gate=gate,
            **stints,
        ),
        "last_is_best": np.array(run.last is run.best),
    }


def take_up(run: Run, plan: Sequence[Attempt], judge: Judge, memory: Memory) -> Stint:
    """Put a new run where the bookmark's was. Its basis is the point at which that one stopped."""
    control, stopped_at = run.control, run.basis
    with recalling():
        run.basis = _recall_start(run, part(memory, "given")).basis
        run.made.update(dict(zip(plan, memory["made"].tolist(), strict=True)))
        run.tried = [_method(plan, number) for number in memory["tried"].tolist()]
        control.earlier_iterations = int(memory["iterations"])
        if run.problem.functions:
            from pysnopt_cli.solver.nonlinear.remembered import recall_gate

            recall_gate(run.gate, part(memory, "gate"))
        while saved := part(memory, f"paused{len(run.shelved)}"):
            stint, own = _recall_stint(run, plan, saved), part(saved, "own")
            if stint.method in run.shelved:
                raise ValueError("paused twice")
            run.shelved[stint.method] = stint, own
            run.paused[stint.method] = _unpause(run, stint, own)
        run.best = _examine(run, judge, part(memory, "best"))
        last = part(memory, "last")
        run.last = run.best if memory["last_is_best"] else _examine(run, judge, last)
        saved = part(memory, "stint")
        stint = _recall_stint(run, plan, saved)
        if saved["is_at_point"]:
            stint = stint._replace(start=Start(stopped_at))
    if stint.view:
        run.linear = stint.view
    control.recalled = part(saved, "own")
    return stint


def _unpause(run: Run, stint: Stint, own: Memory) -> Proposals:
    run.control.recalled = own
    yield from stint.method.propose(run, stint.start, math.inf)


def _method(plan: Sequence[Attempt], number: int) -> Method:
    if not (method := plan[number].method):
        raise ValueError("no method")
    return method


def _recall_stint(run: Run, plan: Sequence[Attempt], memory: Memory) -> Stint:
    row, number = memory["place"].tolist()
    view = None
    if len(memory["view"]):
        from pysnopt_cli.solver.restatement import Restatement

        natural, bounded = map(bool, memory["view"])
        view = Restatement(run.problem, run.control, run.units, natural, bounded)
    return Stint(plan[row], _method(plan, number), _recall_start(run, part(memory, "start")), view)


def _start_memory(start: Start) -> Memory:
    memory = nested(memory=start.memory)
    if start.basis:
        memory |= {"state": start.basis.state, "value": start.basis.value}
    return memory if start.duals is None else memory | {"duals": start.duals}


def _recall_start(run: Run, memory: Memory) -> Start:
    problem, basis, duals = run.problem, None, None
    if "state" in memory:
        state = like(np.zeros(len(problem.lower), np.int8), memory["state"])
        is_whole = np.count_nonzero(state == State.BASIC) == problem.row_count
        if not (is_whole and np.isin(state, list(State)).all()):
            raise ValueError("no basis")
        basis = Basis(state, like(problem.lower, memory["value"]))
    if "duals" in memory:
        duals = like(np.zeros(problem.row_count), memory["duals"])
    own = {
        name: like(np.append(problem.lower, 0.0), units)
        for name, units in part(memory, "memory").items()
    }
    return Start(basis, duals, own or None)


def _verdict_memory(verdict: Verdict | None) -> Memory | None:
    if not verdict:
        return None
    it = verdict.candidate
    words = np.array([it.claim.value, it.reason.value, it.curves_upwards, it.is_polished])
    return {
        **_start_memory(it.start),
        "words": words,
        **({} if it.ray is None else {"ray": it.ray}),
    }


def _examine(run: Run, judge: Judge, memory: Memory) -> Verdict | None:
    if not memory:
        return None
    basis, duals, own = _recall_start(run, memory)
    if not basis or duals is None:
        raise ValueError("no point")
    claim, reason, curves_upwards, is_polished = memory["words"].tolist()
    candidate = Candidate(basis, duals, Claim(claim), Reason(reason), memory=own)
    ray = like(run.problem.cost, memory["ray"]) if "ray" in memory else None
    if run.problem.functions and run.gate.trail.visits:
        x = basis.value[: run.problem.column_count]
        if not run.gate.recall(x):  # the judge evaluates only for a claim
            run.gate.explore(x, derivatives=True)
    verdict = judge.examine(
        replace(
            candidate, ray=ray, curves_upwards=bool(curves_upwards), is_polished=bool(is_polished)
        )
    )
    run.control.poll()  # an examination that was stopped is worth nothing
    return verdict
