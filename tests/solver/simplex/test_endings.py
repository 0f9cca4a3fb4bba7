"""Limits, faults and hard cases of the simplex method."""

from dataclasses import replace

import numpy as np
import pytest
from support.command import pysnopt
from support.lps import INF, assert_optimal, make_lp, random_lp
from support.shared import references, shared

from pysnopt_cli.formats.models import read_model
from pysnopt_cli.model.events import Checkpoint, Note
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.model.options import Options
from pysnopt_cli.solver import saving
from pysnopt_cli.solver.solve import solve

PLAIN = Options(presolve=False)
MEDIUM = random_lp(3, size=200, solvable=True)
QUICK_SECONDS = 0.1  # by the reference's own timing; the benchmark runs the others


def solve_with_notes(problem, options=PLAIN):
    events = []
    result = solve(problem, options, listener=events.append)
    return result, "\n".join(event.text for event in events if isinstance(event, Note))


@pytest.mark.parametrize("method", ["primal", "dual"])
def test_a_run_stopped_anywhere_continues(method):
    options = PLAIN.replace(simplex_method=method)
    whole = solve(MEDIUM, options)
    for limit in (0, 1, whole.iterations // 3, whole.iterations - 10):
        stopped = solve(MEDIUM, options.replace(iterations_limit=limit))
        assert (stopped.exit, stopped.iterations) == (Exit.ITERATION_LIMIT, limit)
        rest = solve(MEDIUM, options, basis=stopped.basis)
        assert rest.objective == pytest.approx(whole.objective)
    assert rest.iterations < whole.iterations / 2


def test_a_limit_that_is_just_enough_is_no_failure():
    whole = solve(MEDIUM, PLAIN)
    assert solve(MEDIUM, PLAIN.replace(iterations_limit=whole.iterations)).inform == 0
    assert solve(MEDIUM, Options(iterations_limit=0), basis=whole.basis).inform == 0


def test_logging_and_saving_do_not_change_the_path():
    events = []
    noisy = PLAIN.replace(
        print_frequency=1, minor_print_level=10, save_frequency=7, new_basis_file=11
    )
    heard, silent = solve(MEDIUM, noisy, listener=events.append), solve(MEDIUM, PLAIN)
    assert heard.iterations == silent.iterations
    assert (heard.x == silent.x).all()
    checkpoints = [event for event in events if isinstance(event, Checkpoint)]
    assert len(checkpoints) == heard.iterations // 7
    for checkpoint in checkpoints[::4]:
        assert solve(MEDIUM, basis=checkpoint.basis).objective == pytest.approx(silent.objective)


def test_saves_are_spaced_by_work_unless_a_frequency_is_given(monkeypatch):
    def saves(**options):
        events = []
        solve(MEDIUM, PLAIN.replace(new_basis_file=11, **options), listener=events.append)
        return [event.iteration for event in events if isinstance(event, Checkpoint)]

    monkeypatch.setattr(saving, "USUAL_FREQUENCY", 10)
    assert not saves()
    every_ten = saves(save_frequency=10)
    monkeypatch.setattr(saving, "LEAST_SPACING", 2e4)
    monkeypatch.setattr(saving, "SPACING_PER_VARIABLE", 0)
    monkeypatch.setattr(saving, "SPACING_PER_ENTRY", 0)
    assert set() < set(saves()) < set(every_ten)


def test_signals_and_the_clock_leave_a_basis():
    for result, exit in (
        (solve(MEDIUM, PLAIN, interrupted=lambda: True), Exit.INTERRUPTED),
        (solve(MEDIUM, PLAIN.replace(time_limit=1e-9)), Exit.TIME_LIMIT),
    ):
        assert result.exit == exit
        assert_optimal(MEDIUM, solve(MEDIUM, basis=result.basis))


def test_a_basis_that_stays_singular_is_exit_22():
    result = solve(MEDIUM, PLAIN.replace(lu_singularity_tolerance=0.9, factorization_frequency=1))
    assert result.exit == Exit.SINGULAR_BASIS


@pytest.mark.parametrize("method", ["primal", "dual"])
def test_beales_example_does_not_cycle(method):
    problem = make_lp(
        [-0.75, 150, -0.02, 6],
        [[0.25, -60, -0.04, 9], [0.5, -90, -0.02, 3], [0, 0, 1, 0]],
        [0] * 4 + [-INF] * 3,
        [INF] * 4 + [0, 0, 1],
    )
    result = solve(problem, PLAIN.replace(simplex_method=method, scale_option=0))
    assert result.objective == pytest.approx(-0.05)


def test_the_causes_are_named():
    result, notes = solve_with_notes(make_lp([1], [[1]], [0, 3], [1, INF]))
    assert result.inform == 1
    assert "row 'R1' is 2 below its lower bound of 3" in notes
    result, notes = solve_with_notes(make_lp([1, 1], [[1, 0]], [0, 5, 0], [1, 4, INF]))
    assert result.inform == 1
    assert "column 'X2'" in notes
    result, notes = solve_with_notes(make_lp([1, 1], [[1, 0]], [0, -INF, 0], [1, 4, INF]))
    assert result.inform == 2
    assert "can decrease indefinitely: column 'X2'" in notes
    assert np.sign(result.ray).tolist() == [0, -1]


@pytest.mark.parametrize(("shortfall", "inform"), [(5e-7, 0), (5e-6, 1)])
def test_violations_within_the_tolerance_are_ignored(shortfall, inform):
    problem = make_lp([1, 2], [[1, 1]], [0, 0, 2 + shortfall], [1, 1, INF])
    assert solve(problem, PLAIN).inform == solve(problem).inform == inform


def test_feasible_point_ignores_an_unbounded_objective():
    result = solve(make_lp([-1], [[1]], [0, 2], [INF, INF]), Options(feasible_point=True))
    assert (result.inform, result.objective) == (0, -2)


@pytest.mark.parametrize(
    ("folder", "name", "reference"),
    [
        pytest.param(folder, name, row, id=f"{folder}/{name}")
        for folder in ("netlib", "netlib-infeasible")
        for name, row in references(folder).items()
        if float(row["highs_seconds"] or INF) < QUICK_SECONDS and int(row["nonzeros"]) < 20000
    ],
)
def test_netlib(folder, name, reference):
    problem = read_model(str(shared(f"corpus/{folder}/{name}")))
    for method in ("dual", "primal"):
        result = solve(problem, PLAIN.replace(simplex_method=method))
        if reference["status"] == "optimal":
            assert result.objective == pytest.approx(float(reference["objective"]), rel=1e-7)
            assert result.inform == 0
        else:
            assert result.inform == 1 or result.solution.primal_infeasibility.size <= 1e-6


def test_elastic_mode_logs_and_saves_in_terms_of_the_model():
    lower = np.where(np.isfinite(MEDIUM.upper), MEDIUM.upper, MEDIUM.lower)
    infeasible, events = replace(MEDIUM, lower=lower), []
    options = PLAIN.replace(print_frequency=1, save_frequency=5, new_basis_file=11)
    assert solve(infeasible, options, listener=events.append).inform == 1
    assert max(getattr(event, "entering", 0) for event in events) < len(lower)
    last = [event for event in events if isinstance(event, Checkpoint)][-1]
    assert solve(infeasible, basis=last.basis).inform == 1


def test_the_dual_method_does_not_stall_on_tolerances_finer_than_its_errors():
    folder = shared("samples/cobra")
    model, specs, basis = (folder / n for n in ("me_mu0.25.mps.gz", "tight.spc", "me_mu0.25.bas"))
    assert pysnopt(model, specs, "--old-basis", basis).status == 1
