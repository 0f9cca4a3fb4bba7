"""Presolve within a run: when it is skipped, what it logs and saves, and how it scales."""

import re

import numpy as np
import pytest
from support.command import DIET, pysnopt
from support.lps import INF, assert_optimal, make_lp, random_lp
from support.shared import references, shared

from pysnopt_cli.formats.models import read_model
from pysnopt_cli.model.events import Checkpoint, Note
from pysnopt_cli.model.events.linear import SimplexIteration
from pysnopt_cli.model.events.presolve import Presolved
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.presolve.reduce import presolve
from pysnopt_cli.solver.solve import solve

MEDIUM = random_lp(0, size=150, solvable=True)


def heard(kind, problem, basis=None, **options):
    events = []
    result = solve(problem, Options(**options), basis=basis, listener=events.append)
    return result, [event for event in events if isinstance(event, kind)]


def test_only_a_cold_start_is_presolved():
    result, presolved = heard(Presolved, MEDIUM)
    assert presolved[0].after.rows < presolved[0].before.rows == MEDIUM.row_count
    assert not heard(Presolved, MEDIUM, result.basis)[1]
    assert not heard(Presolved, MEDIUM, presolve=False)[1]
    assert not heard(Presolved, MEDIUM, iterations_limit=0)[1]


def test_the_log_numbers_the_variables_as_the_original_does():
    result, steps = heard(SimplexIteration, MEDIUM, print_frequency=1)
    kept = presolve(MEDIUM, RunControl(Options())).kept
    named = {step.entering for step in steps} | {step.leaving for step in steps}
    assert named - {-1} <= set(kept.tolist())
    assert max(named) >= len(kept)
    assert steps[-1].objective == pytest.approx(result.objective, rel=1e-3)


def test_the_print_file_says_what_was_removed(tmp_path):
    pysnopt(DIET, "--print", tmp_path / "out", '-o "Scale print"')
    text = (tmp_path / "out").read_text()
    assert re.search(r"Presolve left \d+ of \d+ rows.*\n   Free rows +1\n", text)
    assert re.search(r"Row scales.*\n.*\n(.*\n)*? +\d+ +presolved\n", text)


def test_each_periodic_save_continues_the_run():
    result, saves = heard(Checkpoint, MEDIUM, new_basis_file="unused", save_frequency=10)
    resumed = [solve(MEDIUM, basis=save.basis) for save in saves]
    assert len(saves) >= 3
    assert [run.objective for run in resumed] == pytest.approx([result.objective] * len(saves))
    assert resumed[-1].iterations < resumed[0].iterations / 2


def test_a_signal_during_presolve_leaves_a_basis():
    stopped = solve(MEDIUM, interrupted=lambda: True)
    assert stopped.inform == 12
    assert_optimal(MEDIUM, solve(MEDIUM, basis=stopped.basis))


def test_a_contradiction_is_named_and_then_confirmed():
    problem = make_lp([1, 1], [[1, 1], [1, -1]], [0, 0, 5, -INF], [1, 1, INF, 0])
    result, notes = heard(Note, problem)
    assert "row 'R1'" in notes[0].text
    assert (result.inform, result.solution.infeasibility_sum) == (1, pytest.approx(3))
    assert solve(problem, Options(elastic_mode=0)).inform == 1


def test_what_seems_a_contradiction_is_not_one_within_the_tolerance():
    problem = make_lp([1], [[1]], [0, 1.001], [1, INF])
    assert solve(problem, Options(minor_feasibility_tolerance=0.01)).inform == 0


def test_a_long_chain_under_a_dense_row_vanishes():
    """x[k] = x[k + 1] throughout. Work that grew with the square would not end."""
    size = 100_000
    steps = np.arange(size - 1)
    rows = np.concatenate((steps, steps, np.full(size, size - 1)))
    columns = np.concatenate((steps, steps + 1, np.arange(size)))
    values = np.repeat([1.0, -1.0, 1.0], [size - 1, size - 1, size])
    problem = Problem(
        name="CHAIN",
        matrix=SparseMatrix.from_entries((size, size), rows, columns, values),
        lower=np.concatenate((np.arange(size) / size, np.zeros(size - 1), [2.0 * size])),
        upper=np.concatenate((np.full(size, 9.0), np.zeros(size - 1), [INF])),
        cost=np.ones(size),
        column_names=[""] * size,
        row_names=[""] * size,
    )
    result = solve(problem)
    assert (result.inform, result.iterations) == (0, 0)
    assert result.x == pytest.approx(2.0)


@pytest.mark.parametrize("name", ["bore3d", "capri", "ganges", "scrs8", "shell", "ship08s"])
def test_a_netlib_model_halves_and_restarts_at_once(name):
    problem = read_model(shared(f"corpus/netlib/{name}.mps.gz"))
    result, (presolved,) = heard(Presolved, problem)
    assert presolved.after.rows < 0.55 * presolved.before.rows
    reference = float(references("netlib")[f"{name}.mps.gz"]["objective"])
    assert result.objective == pytest.approx(reference, rel=1e-8)
    assert solve(problem, basis=result.basis).iterations == 0


def test_a_penalty_does_not_spread_over_its_row():
    array = [[1, 1, 1, 1], [1, 2, 3, 0], [3, 1, 2, 0]]
    problem = make_lp([1, 2, 4, 1e9], array, [0, 0, 0, 0, 5, 1, 1], [3, 3, 3, INF, 5, 9, 9])
    cost = presolve(problem, RunControl(Options())).problem.cost
    assert cost.tolist() == [1, 2, 4, 1e9]
