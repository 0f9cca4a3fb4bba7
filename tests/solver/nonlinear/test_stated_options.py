"""A keyword acts or is said not to, a stated default changes nothing, and no value is made up."""

from pathlib import Path

import numpy as np
import pytest
from support import awkward as a
from support.logged import logged
from support.smooth import hs71

from pysnopt_cli import make_problem, read_specs, solve
from pysnopt_cli.model.exits import Exit

DEFAULTS = Path(__file__).parents[3] / "specs" / "defaults.spc"


@pytest.mark.parametrize(
    "problem",
    [
        hs71(),
        hs71(second=True),
        a.pulse(1.7e9, 200).problem(0),
        a.impossible_beside(1e7).problem(),
        a.exponential_row(-20).problem(),
        a.well(1, 3e15).problem(),
        a.summit(1).problem(2, padding=300),
    ],
)
def test_the_file_of_defaults_changes_no_run(problem):
    plain, stated = solve(problem), solve(problem, read_specs(DEFAULTS))
    assert (stated.exit, stated.counts) == (plain.exit, plain.counts)
    assert (stated.x == plain.x).all()


@pytest.mark.parametrize(
    ("keyword", "option"),
    [
        ("Major step limit", {"major_step_limit": 1e-2}),
        ("Linesearch tolerance", {"linesearch_tolerance": 0.01}),
        ("Hessian full memory", {"hessian": "full"}),
    ],
)
def test_a_keyword_of_sqps_is_said_to_be_idle_once_and_only_where_it_is(keyword, option):
    note = f"{keyword} has no effect on the interior method"
    assert logged(hs71(), method="interior", **option).notes.count(note) == 1
    assert "has no effect" not in logged(hs71(), **option).notes


def test_a_keyword_of_bfgs_is_said_to_be_idle_under_another_hessian():
    large = a.on_a_base(0).problem(padding=100)
    note = "Hessian flush has no effect on the {} Hessian"
    assert note.format("structured") in logged(large, hessian_flush=1).notes
    assert note.format("exact") in logged(hs71(second=True), hessian_flush=1).notes
    assert "has no effect" not in logged(hs71(), hessian_flush=1).notes


def test_functions_that_were_never_called_have_no_values():
    problem = make_problem(
        x0=[1, 1],
        funobj=lambda x: (7 + x @ x, 2 * x),
        funcon=lambda x: ([x @ x + 9], [2 * x]),
        funcon_lower=[5],
        matrix=[[1, -1], [1, -1]],
        row_lower=[2, -np.inf],
        row_upper=[np.inf, 1],
    )
    result = solve(problem)
    assert result.exit is Exit.INFEASIBLE and result.counts.function_evaluations == 0
    assert np.isnan([result.objective, result.solution.nonlinear_violation]).all()
    assert np.isnan(result.solution.basis.value[2])
    assert result.notes and not any("'r1'" in note for note in result.notes)
