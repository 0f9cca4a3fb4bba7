"""pygmo's algorithm snopt7, on our library.

Under NumPy 2 these wheels of pygmo repeat a vector's first entry throughout. So the larger problems
are pygmo's compiled ones, results are read as matrices, and those in Python have one variable.
"""

import pygmo
import pytest
from pygmo_plugins_nonfree import snopt7
from pytest import approx
from support import hs71
from support.manual import check_example

import pysnopt_cli

G07_OPTIMUM = 24.3062091  # of the CEC 2006 set's problem 7, which is Hock and Schittkowski's 113


class Parabola:
    """Minimise (x - 3)^2 with x^2 <= 4."""

    def fitness(self, x):
        return [(x[0] - 3) ** 2, x[0] ** 2 - 4]

    def get_bounds(self):
        return [-9], [9]

    def get_nic(self):
        return 1


class WithGradient(Parabola):
    def gradient(self, x):
        return [2 * (x[0] - 3), 2 * x[0]]


class Raising(Parabola):
    def gradient(self, x):
        raise ZeroDivisionError("the model's own")


def evolve(model, start, adjust=lambda solver: None, **arguments):
    solver = snopt7(library=pysnopt_cli.as_snopt().library, **arguments)
    adjust(solver)
    problem = pygmo.problem(model)
    problem.c_tol = 1e-6
    population = pygmo.population(problem)
    population.push_back(start)
    algorithm = pygmo.algorithm(solver)
    return algorithm.evolve(population), algorithm.get_extra_info()


@pytest.mark.parametrize("minor_version", [6, 7])
@pytest.mark.parametrize(
    ("model", "has_gradient", "start", "optimum"),
    [
        (pygmo.hock_schittkowski_71(), True, hs71.START, hs71.OPTIMUM),
        (pygmo.cec2006(7), False, [1.0] * 10, G07_OPTIMUM),
        (WithGradient(), True, [-5.0], 1),
        (Parabola(), False, [-5.0], 1),
    ],
)
def test_a_constrained_problem_is_solved(model, has_gradient, start, optimum, minor_version):
    population, ending = evolve(model, start, minor_version=minor_version)
    assert population.problem.has_gradient() == has_gradient
    assert "optimality conditions satisfied" in ending
    afresh = pygmo.population(population.problem)
    afresh.push_back(population.get_x()[0])
    assert population.get_f() == approx(afresh.get_f(), abs=1e-12)
    assert afresh.get_f()[0, 0] == approx(optimum, rel=1e-5)
    assert population.problem.feasibility_x(population.get_x()[0])


def test_options_arrive_and_the_log_is_shown(capsys):
    def adjust(solver):
        solver.set_integer_option("Major iterations limit", 1)
        solver.set_numeric_option("Major step limit", 0.5)

    _, ending = evolve(pygmo.hock_schittkowski_71(), hs71.START, adjust, screen_output=True)
    assert "major iteration limit" in ending
    assert capsys.readouterr().out.startswith(" pysnopt ")


def test_a_misspelt_option_is_an_error():
    with pytest.raises(ValueError, match="Mayor"):
        evolve(Parabola(), [0.0], lambda solver: solver.set_integer_option("Mayor iterations", 1))


def test_the_models_exception_reaches_the_caller():
    with pytest.raises(Exception, match="the model's own"):
        evolve(Raising(), [0.0])


def test_the_manuals_example(capsys):
    check_example("pygmo", capsys)
