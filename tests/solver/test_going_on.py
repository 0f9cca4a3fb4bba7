"""A stopped run goes on from its memory as if it had not been stopped."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from support.lps import assert_optimal, make_lp, sparse
from support.smooth import INF, hs71, model, rosenbrock, without_derivatives

from pysnopt_cli.formats.basis import Progress, format_new_basis, read_old_basis
from pysnopt_cli.formats.checkpoint import Saved, checkpoint_bytes, read_checkpoint
from pysnopt_cli.model.basis import Basis, State
from pysnopt_cli.model.events import Checkpoint, Note
from pysnopt_cli.model.events.interior import InteriorIteration
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.model.options import Options
from pysnopt_cli.solver import costs
from pysnopt_cli.solver.control import MidwayError, Reason
from pysnopt_cli.solver.hearing import hearing
from pysnopt_cli.solver.interior.kkt import KKTSystem
from pysnopt_cli.solver.qp.convexity import is_convex
from pysnopt_cli.solver.solve import solve


def packing(rows=120, columns=400, density=0.06):
    """Presolve removes a few of its rows, which repeat others."""
    rng = np.random.default_rng(0)
    array = rng.uniform(1, 9, (rows, columns)) * (rng.random((rows, columns)) < density)
    array[:3] = 2 * array[3:6]
    lower = np.append(np.zeros(columns), np.full(rows, -INF))
    upper = np.append(np.full(columns, 50.0), rng.uniform(50, 90, rows))
    return make_lp(-rng.uniform(1, 9, columns), array, lower, upper)


def chain(n=8, **how):
    def objective(x):
        return (100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2).sum()

    return model(objective, [-1.2, 1] * (n // 2), [(-INF, lambda x: x @ x, n - 1)], **how)


LP = packing()
QP = replace(LP, quadratic=sparse(0.1 * np.eye(LP.column_count)))
CASES = {
    "dual simplex": (lambda: LP, {"simplex_method": "dual"}),
    "primal simplex": (lambda: LP, {"simplex_method": "primal"}),
    "interior LP": (lambda: LP, {"method": "interior"}),
    "interior QP": (lambda: QP, {"method": "interior"}),
    "active-set QP": (lambda: QP, {"method": "active set"}),
    "SQP, exact": (lambda: chain(second=True), {}),
    "SQP, BFGS": (chain, {"hessian": "full"}),
    "SQP, limited memory": (chain, {"hessian": "limited"}),
    "SQP, partitioned": (chain, {"hessian": "partitioned"}),
    "SQP, differences": (lambda: rosenbrock(spoil=without_derivatives), {}),
    "interior, exact": (lambda: chain(second=True), {"method": "interior"}),
    "interior, BFGS": (chain, {"method": "interior", "hessian": "limited"}),
    "interior, partitioned": (chain, {"method": "interior", "hessian": "partitioned"}),
}


def through_a_file(folder, basis, memory):
    path = folder / "checkpoint"
    path.write_bytes(b"".join(checkpoint_bytes(Saved(0, 0, 0, basis, memory))))
    saved = read_checkpoint(path)
    return {"basis": saved.basis, "memory": saved.memory}


def heard(kind, problem, options, **how):
    events = []
    result = solve(problem, options, listener=events.append, **how)
    return result, [event for event in events if isinstance(event, kind)]


@pytest.mark.parametrize("case", CASES)
def test_two_stops_cost_next_to_nothing(case, tmp_path):
    make, settings = CASES[case]
    count = "major_iterations" if make().functions else "iterations"
    whole = solve(make(), Options(**settings))
    needed, start, total = getattr(whole.counts, count), {"memory": {}}, 0
    for limit in needed // 3, needed // 3, None:
        options = Options(**settings, **{f"{count}_limit": limit})
        result, notes = heard(Note, make(), options, **start)
        assert result.inform == (3 if limit else 0)
        assert not any("Only the checkpoint" in note.text for note in notes)
        start = through_a_file(tmp_path, result.basis, result.memory)
        total += getattr(result.counts, count)
    assert result.objective == pytest.approx(whole.objective, abs=1e-8)
    assert total <= 1.15 * needed
    assert result.memory == {}


@pytest.mark.parametrize("case", CASES)
def test_saves_leave_the_path_alone_and_each_can_be_gone_on_from(case, tmp_path):
    make, settings = CASES[case]
    whole = solve(make(), Options(**settings))
    options = Options(**settings, save_frequency=whole.iterations // 3)
    saving, saves = heard(Checkpoint, make(), options, memory={})
    assert (saving.counts, saving.objective) == (whole.counts, whole.objective)
    start = through_a_file(tmp_path, saves[1].basis, saves[1].memory)
    rest = solve(make(), Options(**settings), **start)
    assert (rest.inform, rest.objective) == (0, pytest.approx(whole.objective, abs=1e-8))
    assert saves[1].iteration + rest.iterations <= 1.15 * whole.iterations


@pytest.mark.parametrize("case", ["dual simplex", "interior LP", "SQP, BFGS", "interior, BFGS"])
def test_a_run_that_is_interrupted_again_and_again_gets_there(case):
    make, settings = CASES[case]
    start = {"memory": {}}
    for patience in itertools.count(0, 2):
        answers = itertools.chain([False] * patience, itertools.repeat(True))
        result = solve(make(), Options(**settings), interrupted=answers.__next__, **start)
        if result.exit is not Exit.INTERRUPTED:
            break
        if result.memory is not None:
            start = {"basis": result.basis, "memory": result.memory}
    whole = solve(make(), Options(**settings))
    assert (result.inform, result.objective) == (0, pytest.approx(whole.objective))


def test_the_method_that_had_taken_over_goes_on(monkeypatch):
    monkeypatch.setattr(costs.SimplexAllowance, "is_spent", lambda *_: True)
    problem = packing(300, 900)
    whole, lines = heard(InteriorIteration, problem, Options())
    assert lines[0].iteration > 0
    first = solve(problem, Options(iterations_limit=lines[4].iteration), memory={})
    rest = solve(problem, basis=first.basis, memory=first.memory)
    assert first.iterations + rest.iterations == whole.iterations
    assert_optimal(problem, rest)


@pytest.mark.parametrize("problem", [LP, QP])
def test_an_interior_point_is_reported_as_logged_and_its_basis_file_goes_on(problem, tmp_path):
    whole = solve(problem, Options(method="interior"))
    options = Options(method="interior", iterations_limit=whole.iterations * 2 // 3)
    first, lines = heard(InteriorIteration, problem, options)
    assert first.objective == pytest.approx(lines[-1].objective, rel=1e-6)
    (tmp_path / "b").write_text(format_new_basis(problem, first.basis, Progress(None, 0, 0, 0.0)))
    rest = solve(problem, basis=read_old_basis(tmp_path / "b", problem).basis)
    assert (rest.inform, rest.objective) == (0, pytest.approx(whole.objective))
    assert rest.iterations < whole.iterations


def test_an_interior_phase_is_saved_before_its_crossover():
    _, saves = heard(Checkpoint, LP, Options(method="interior"), memory={})
    rest = solve(LP, Options(method="interior"), basis=saves[0].basis, memory=saves[0].memory)
    assert (len(saves), rest.iterations) == (1, 0)
    assert_optimal(LP, rest)


def test_a_warm_interior_start_solves_for_the_linear_basic_columns():
    rows = [(0, [1, 2, -1], 0)]
    problem = model(
        lambda x: ((x - 3) ** 4).sum(), [0, 0, 0], linear=rows, cost=[0, 0, 1], size=2, second=True
    )
    x = solve(problem).x
    state = np.array([State.SUPERBASIC] * 2 + [State.BASIC, State.AT_LOWER], np.int8)
    basis = Basis(state, np.array([x[0], x[1], np.nan, np.nan]))
    result = solve(problem, Options(method="interior"), basis=basis)
    assert (result.inform, result.iterations) == (0, 0)
    assert result.x == pytest.approx(x)


def test_other_functions_are_not_judged_by_the_old_ones():
    first = solve(hs71(), Options(major_iterations_limit=2), memory={})
    other = hs71(sign=2)
    result, notes = heard(Note, other, Options(), basis=first.basis, memory=first.memory)
    assert any("the functions have changed" in note.text for note in notes)
    assert result.objective == pytest.approx(solve(hs71(sign=2)).objective)


@pytest.mark.parametrize("case", CASES)
def test_a_memory_that_does_not_fit_leaves_its_point(case):
    make, settings = CASES[case]
    first = solve(make(), Options(**settings, iterations_limit=6), memory={})
    spoilt = {
        name: np.append(it, it) if "/own/" in name else it for name, it in first.memory.items()
    }
    result, notes = heard(Note, make(), Options(**settings), basis=first.basis, memory=spoilt)
    assert any("Only the checkpoint's point is used" in note.text for note in notes)
    assert result.inform == 0


@pytest.mark.parametrize("case", ["interior LP", "interior QP", "interior, exact"])
def test_memory_that_runs_out_in_an_interior_method_keeps_its_work(case, monkeypatch):
    make, settings = CASES[case]
    calls, factorize = itertools.count(), KKTSystem.factorize

    def failing(*arguments, **more):
        if next(calls) >= 7:
            raise MemoryError
        factorize(*arguments, **more)

    with monkeypatch.context() as patch:
        patch.setattr(KKTSystem, "factorize", failing)
        first, lines = heard(InteriorIteration, make(), Options(**settings), memory={})
    assert first.exit is Exit.FACTOR_STORAGE
    rest = solve(make(), Options(**settings), basis=first.basis, memory=first.memory)
    assert lines[-1].iteration + rest.iterations == solve(make(), Options(**settings)).iterations


@pytest.mark.parametrize("quadratic", [False, True])
def test_a_stop_is_heard_inside_a_dense_factorization(quadratic):
    n = 1300
    array = np.random.default_rng(0).random((n, n))
    problem = make_lp(np.ones(n), array, np.append(np.zeros(n), np.ones(n)), np.full(2 * n, INF))
    problem = replace(problem, quadratic=sparse(np.eye(n)) if quadratic else None)
    state = np.repeat(np.array([State.BASIC, State.AT_LOWER], np.int8), n)
    result = solve(
        problem,
        Options(method="active set", scale_option=0),
        basis=Basis(state, np.full(2 * n, np.nan)),
        interrupted=lambda: True,
    )
    assert result.exit is Exit.INTERRUPTED
    assert np.array_equal(result.basis.state == State.BASIC, state == State.BASIC)
    assert not result.solution.duals.any()  # the factors were never finished


def test_a_stop_is_heard_in_the_convexity_test():
    def stop():
        raise MidwayError(Reason.TIME_LIMIT)

    n = 1700
    problem = make_lp(np.ones(n), np.zeros((0, n)), np.zeros(n), np.ones(n))
    with hearing(stop), pytest.raises(MidwayError):
        is_convex(replace(problem, quadratic=sparse(np.eye(n) + 1)))
