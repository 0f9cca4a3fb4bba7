"""Presolve and postsolve on LPs made to trigger every reduction, against HiGHS."""

from collections import Counter

import numpy as np
import pytest
from support.lps import assert_optimal, dense, highs_answer
from support.reducible import reducible_lp, rescaled

from pysnopt_cli.model.basis import Basis, State
from pysnopt_cli.model.events import Note
from pysnopt_cli.model.events.presolve import REDUCTIONS, Presolved
from pysnopt_cli.model.options import Options
from pysnopt_cli.solver.candidate import Claim
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.judge.certificates import check_proof
from pysnopt_cli.solver.presolve.reduce import presolve
from pysnopt_cli.solver.simplex.propose import propose
from pysnopt_cli.solver.solve import solve
from pysnopt_cli.solver.units import natural_units

DEFAULTS = Options()


def assert_is_basis(problem, state):
    basic = np.hstack((dense(problem.matrix), -np.eye(problem.row_count)))[:, state == State.BASIC]
    assert basic.shape[1] == problem.row_count == np.linalg.matrix_rank(basic)


def test_postsolve_gives_an_optimal_basis_by_itself():
    triggered, informs = Counter(), Counter()
    for seed in range(2000):
        problem, events = reducible_lp(seed), []
        result = solve(problem, DEFAULTS, listener=events.append)
        inform, objective = highs_answer(problem)
        assert result.inform == inform, seed
        informs[inform] += 1
        (presolved,) = (event for event in events if isinstance(event, Presolved))
        triggered.update(name for name, count in presolved.counts.items() if count)
        if inform == 0:
            assert not any(isinstance(event, Note) for event in events), seed  # no second simplex
            assert result.objective == pytest.approx(objective, abs=1e-7), seed
            assert_optimal(problem, result, 1e-8)
            assert_is_basis(problem, result.basis.state)
            states_alone = Basis(result.basis.state, np.full(len(problem.lower), np.nan))
            assert solve(problem, DEFAULTS, basis=states_alone).iterations == 0, seed
    assert min(triggered[name] for name in REDUCTIONS) >= 10, triggered
    assert min(informs[inform] for inform in range(3)) >= 20, informs


def test_units_do_not_change_the_answer():
    for seed in range(300):
        problem = reducible_lp(seed)
        plain = solve(problem, DEFAULTS)
        if plain.inform == 0:
            result = solve(rescaled(problem, seed, decades=6), DEFAULTS)
            assert result.inform == 0, seed
            assert result.objective == pytest.approx(plain.objective, rel=1e-6, abs=1e-6), seed


def test_an_unfinished_solve_is_restored_to_a_basis_that_continues():
    unfinished = 0
    for seed in range(400):
        problem = reducible_lp(seed)
        stopped = solve(problem, Options(iterations_limit=1))
        if stopped.inform == 3:
            unfinished += 1
            assert_is_basis(problem, stopped.basis.state)
            whole, resumed = solve(problem), solve(problem, basis=stopped.basis)
            assert resumed.inform == whole.inform, seed
            assert whole.inform or resumed.objective == pytest.approx(whole.objective), seed
    assert unfinished >= 30


def test_a_proof_of_infeasibility_is_carried_back():
    """Not every one: what was shown for all feasible points may fail where there are none."""
    proven = []
    for seed in range(600):
        problem, control = reducible_lp(seed), RunControl(DEFAULTS)
        problem.upper[-1] = problem.lower[-1] = 5
        reduced = presolve(problem, control)
        if reduced.problem.row_count:
            outcome = next(propose(reduced.problem, control, None))
            if outcome.claim is Claim.INFEASIBLE:
                proof = reduced.restore_proof(outcome.duals)
                proven.append(bool(check_proof(problem, proof, natural_units(problem))))
    assert sum(proven) >= max(0.95 * len(proven), 100)
