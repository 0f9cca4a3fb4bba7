"""`Starts N`: the best of several verdicts, the same on any number of cores."""

import math
import os
import re
import signal

import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der
from support.command import DIET, finish, pysnopt, read_json, start
from support.nl_files import MINUS, PLUS, SIN, SUM, TIMES, nl_bytes, square

import pysnopt_cli
from pysnopt_cli import Exit, Options, Stop, make_problem, solve
from pysnopt_cli.solver import control
from pysnopt_cli.solver.starts import points, search, workers

forks = pytest.mark.skipif(not workers.CAN_FORK, reason="the starts run in one process here")
WELLS = np.sort(np.roots([4, 0, -4, 0.3]).real)[[0, 2]]  # the minima of (x^2 - 1)^2 + 0.3 x


def wells(x):
    return (x[0] ** 2 - 1) ** 2 + 0.3 * x[0], [4 * x[0] * (x[0] ** 2 - 1) + 0.3]


def well_model(function=wells, **parts):
    return make_problem(**{"x0": [0.9], "funobj": function, "lower": -2, "upper": 2} | parts)


@pytest.fixture
def waves(tmp_path):
    """The sum of x^2 + 9 sin(3x) over three variables, on a ball."""
    terms = [(PLUS, square(v), (TIMES, 9, (SIN, (TIMES, 3, v)))) for v in ("v0", "v1", "v2")]
    ball = (SUM, *(square((MINUS, v, 0.5)) for v in ("v0", "v1", "v2")))
    model = nl_bytes(
        3,
        (SUM, *terms),
        [ball],
        row_bounds=[(-math.inf, 30)],
        terms={0: dict.fromkeys(range(3), 0)},
        bounds=[(-5, 5)] * 3,
        x=[3.5] * 3,
    )
    (tmp_path / "waves.nl").write_bytes(model)
    return tmp_path / "waves.nl"


@pytest.mark.parametrize("bounds", [(-2, 2), (-np.inf, np.inf), (-1e9, 1e9)])
def test_the_deeper_well_is_found(bounds):
    problem = well_model(lower=bounds[0], upper=bounds[1])
    assert solve(problem).x == pytest.approx(WELLS[1], abs=1e-5)
    result = solve(problem, Options(starts=10))
    assert (result.inform, result.starts.made) == (0, 10)
    assert result.x == pytest.approx(WELLS[0], abs=1e-5)
    assert [it.x[0] for it in result.starts.optima] == pytest.approx(WELLS, abs=1e-5)
    assert sorted(n for it in result.starts.optima for n in it.starts) == list(range(1, 11))


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_the_units_and_the_sense_do_not_matter(unit):
    def hills(x):
        f, g = wells(x / unit)
        return 1e6 - f, [-g[0] / unit]

    problem = make_problem(x0=[0.9 * unit], funobj=hills, maximize=True)
    result = solve(problem, Options(starts=10))
    assert result.x / unit == pytest.approx(WELLS[0], abs=1e-3)
    assert len(result.starts.optima) == 2


def test_optima_with_one_objective_are_told_apart():
    problem = well_model(lambda x: ((x[0] ** 2 - 1) ** 2, 4 * x * (x**2 - 1)))
    optima = solve(problem, Options(starts=10)).starts.optima
    assert sorted(it.x[0] for it in optima) == pytest.approx([-1, 1], abs=1e-5)


@pytest.mark.parametrize("threads", [1, 3])
def test_a_nonconvex_qp_reaches_its_far_corner(threads):
    problem = make_problem(quadratic=-np.eye(2), lower=-1, upper=[2, 3], x0=[-0.5, -0.5])
    assert solve(problem).objective == -1
    assert solve(problem, Options(starts=16, threads=threads)).objective == -6.5


def test_a_feasible_region_is_found_after_a_local_infeasibility():
    problem = make_problem(x0=[0.9], cost=[1], funcon=wells, funcon_upper=[0], lower=-2, upper=2)
    assert solve(problem, Options(major_iterations_limit=1)).inform == 3
    result = solve(problem, Options(starts=8))
    assert result.inform == 0
    assert wells(result.x)[0] == pytest.approx(0, abs=1e-6) and result.x[0] < WELLS[0]


def test_it_says_where_it_has_no_effect():
    assert "Starts has no effect on an LP" in pysnopt(DIET, "-o 'Starts 5'").out
    result = solve(make_problem(quadratic=np.eye(2), cost=[1, 1]), Options(starts=5))
    assert result.starts is None
    assert any("no effect on a convex QP" in note for note in result.notes)


def test_infeasible_linear_rows_need_no_second_start():
    result = solve(well_model(matrix=[[1]], row_lower=3), Options(starts=5))
    assert (result.inform, result.starts) == (1, (5, 1, ()))


@forks
def test_the_logs_do_not_depend_on_the_threads(waves, tmp_path, monkeypatch):
    forked, fork, seen = [], os.fork, []
    monkeypatch.setattr(os, "fork", lambda: forked.append(1) or fork())
    for threads in 1, 3:
        lines = f"-o 'Starts 14' -o 'Threads {threads}' -o 'Timing level 0'"
        run = pysnopt(waves, lines, "--json", tmp_path / "r.json")
        seen.append((run, read_json(tmp_path / "r.json") | {"seconds": None}))
    assert len(forked) == 13
    assert seen[0] == seen[1]
    run, record = seen[0]
    optima = record["starts"]["optima"]
    assert f"14 of 14 starts were made, and found {len(optima)} distinct optima" in run.out
    assert record["objective"] == optima[0]["objective"] == min(it["objective"] for it in optima)
    assert record["columns"]["value"] == optima[0]["value"]
    assert 1 not in optima[0]["starts"]


@forks
def test_a_killed_start_costs_only_itself(waves, monkeypatch):
    begin = search.Search._start

    def die(self, number, leader):
        return os.kill(os.getpid(), signal.SIGKILL) if number == 3 else begin(self, number, leader)

    monkeypatch.setattr(search.Search, "_start", die)
    result = solve(pysnopt_cli.read_model(waves), Options(starts=5, threads=2))
    assert (result.inform, result.starts.made) == (0, 4)
    assert "Start 3 was killed, or has run out of memory" in result.notes


@forks
def test_a_refused_fork_leaves_the_answer_as_it_is(waves, monkeypatch):
    def refuse():
        raise BlockingIOError

    problem = pysnopt_cli.read_model(waves)
    monkeypatch.setattr(os, "fork", refuse)
    one, two = (solve(problem, Options(starts=6, threads=n)) for n in (1, 2))
    assert one.counts == two.counts and one.x.tolist() == two.x.tolist()


def test_a_users_functions_see_one_run_in_one_process(monkeypatch):
    calls, last = [], []
    problem = well_model(lambda x: calls.append(x) or wells(x))
    monkeypatch.setattr(problem.functions, "finish", lambda x, inform: last.append((x[0], inform)))
    result = solve(problem, Options(starts=8, threads=4))
    assert len(calls) >= result.counts.function_evaluations > 8
    assert last == [(result.x[0], 0)]


def test_a_domain_error_at_a_further_start_is_an_undefined_point():
    def logarithmic(x):
        return x[0] - math.log(x[0]), [1 - 1 / x[0]]

    result = solve(well_model(logarithmic, lower=-50), Options(starts=8))
    assert (result.inform, result.starts.made) == (0, 8)
    assert result.x == pytest.approx(1, abs=1e-5)


def test_a_stop_from_a_function_ends_the_search_at_the_best_point():
    def positive(x):
        if x[0] < 0:
            raise Stop("enough")
        return wells(x)

    result = solve(well_model(positive), Options(starts=50))
    assert result.exit is Exit.UNDEFINED_FUNCTIONS and result.starts.made < 50
    assert result.x == pytest.approx(WELLS[1], abs=1e-5)
    assert "funobj raised Stop: enough" in result.notes


def test_the_time_limit_leaves_the_best_optimum_standing(monkeypatch):
    calls = []
    monkeypatch.setattr(control.RunControl, "seconds", property(lambda _: float(len(calls))))
    problem = well_model(lambda x: calls.append(x) or wells(x))
    result = solve(problem, Options(starts=1000, time_limit=100))
    assert result.inform == 0 and 1 < result.starts.made < 50
    assert result.x == pytest.approx(WELLS[0], abs=1e-5)
    assert "The time limit has ended the search" in result.notes


def test_a_further_start_is_capped(waves, monkeypatch):
    """So is the first, which is then made in full."""
    monkeypatch.setattr(search, "LEAST_MAJORS", 1)
    monkeypatch.setattr(search, "PATIENCE", 1)
    problem = pysnopt_cli.read_model(waves)
    first = solve(problem)
    result = solve(problem, Options(starts=5))
    assert (result.inform, result.objective) == (0, first.objective)
    assert result.starts.optima[0].starts == (1,)
    assert result.counts.major_iterations <= 1 + 2 * 4 + first.counts.major_iterations


def test_a_first_start_that_wanders_does_not_hold_up_the_others(monkeypatch):
    monkeypatch.setattr(search, "LEAST_MAJORS", 12)
    monkeypatch.setattr(search, "PATIENCE", 1)
    monkeypatch.setattr(points.Region, "point", lambda *_: np.array([1.0, 1.0]))
    problem = make_problem(x0=[-5, 25], funobj=lambda x: (rosen(x), rosen_der(x)))
    alone, result = solve(problem), solve(problem, Options(starts=2))
    assert result.inform == 0 and result.starts.optima[0].starts == (2,)
    assert result.counts.major_iterations < alone.counts.major_iterations


@pytest.mark.skipif(os.name != "posix", reason="signals")
def test_a_signal_saves_the_best_point(waves, tmp_path):
    lines = "-o 'Starts 1000000' -o 'Threads 2'"
    process = start(waves, lines, "--json", tmp_path / "r.json")
    for line in process.stdout:
        if re.match(r" +6 +\d+ +\d+ +\d\.\dE\S+ +\S+\*?$", line):
            break
    process.send_signal(signal.SIGTERM)
    assert finish(process).status == 12
    record = read_json(tmp_path / "r.json")
    assert record["objective"] == record["starts"]["optima"][0]["objective"]
    assert 6 <= record["starts"]["made"] < 1000000


def test_minimize_raises_only_what_has_ended_the_search():
    def fun(x):
        return x[0] - math.log(x[0])

    assert pysnopt_cli.minimize(fun, np.array([0.9]), bounds=[(-50, 2)], starts=6).success
    with pytest.raises(ValueError, match=r"math domain|expected a positive"):
        pysnopt_cli.minimize(fun, np.array([-1.0]), bounds=[(-50, 2)], starts=6)
