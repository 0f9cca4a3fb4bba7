"""The units that a model is solved in, and the intervals of its differences."""

import numpy as np
import pytest
from support import awkward as a
from support.logged import logged

from pysnopt_cli import Options, make_problem
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.nonlinear.gate import Gate
from pysnopt_cli.solver.nonlinear.intervals import table_noise
from pysnopt_cli.solver.nonlinear.survey import Survey
from pysnopt_cli.solver.nonlinear.trail import Visit
from pysnopt_cli.solver.nonlinear.units import first_units, revised_units, units_at

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")  # as inside `solve`


def begun(problem, **options):
    gate, x = Gate(problem, RunControl(Options(**options))), problem.start.x
    first_units(gate, x)
    return gate, gate.explore(x, derivatives=True)


def units_of(model, **options):
    return units_at(*begun(model.problem(), **options), steep=100.0, warm=False)


def test_a_well_scaled_model_is_left_alone():
    units = units_of(a.tangent(1))
    assert (units.variables == 1).all() and units.objective == 1


@pytest.mark.parametrize("size", [1e-9, 1e12])
def test_a_row_gives_the_size_of_columns_that_start_at_zero(size):
    columns = units_of(a.large_sum(size)).variables[:2]
    assert columns == pytest.approx([size, size], rel=0.5)
    assert (np.frexp(columns)[0] == 0.5).all()


def test_the_objectives_unit_follows_its_factor():
    small, smaller = (units_of(a.portfolio(it)).objective for it in (2.0**-20, 2.0**-30))
    assert small == 2**10 * smaller < 1e-5


def test_scale_option_0_scales_nothing():
    units = units_of(a.large_sum(1e12), scale_option=0)
    assert (units.variables == 1).all() and units.objective == 1


def test_scales_that_prove_wrong_are_replaced():
    model = a.steep_start(1, 60)
    run = logged(model.problem())
    assert "The scales have proved wrong" in run.notes
    assert run.result.exit is Exit.OPTIMAL and model.error(run.result.x) < 1e-4


def test_a_stuck_method_gets_back_the_slopes_that_the_objectives_unit_hid():
    steep = a.Model(lambda x: 1e9 * (x[0] - 1) ** 2 + 1e-3 * x[1], [1.2, 1], None)
    gate, first = begun(steep.problem())
    stuck = gate.explore(np.ones(2), derivatives=True)
    for found in first, stuck:
        gate.trail.add(Visit(found, gate.objective(found)), feasible=True)
    units = units_at(gate, first, steep=100.0, warm=False)
    assert units.objective > 1e6
    assert revised_units(units, Survey(gate, stuck, np.zeros(0))).objective == 1


@pytest.mark.parametrize(
    "model",
    [
        a.pulse(1.7e9, 200),
        a.pulse(6e-7, 1e-9),
        a.well(3e-9),
        a.offset_valley(1e7),
        a.on_a_base(1e6),
    ],
)
def test_differences_are_accurate_in_any_units(model):
    gate, found = begun(model.problem(0))
    exact = a.slopes(model.objective, found.x)
    gate.differences.refine()
    gate.differentiate(found)  # this one chooses the intervals, and the next one uses them
    assert gate.differentiate(found).values.gradient == pytest.approx(exact, rel=1e-5)


def test_differences_show_the_length_of_a_column_that_is_far_from_its_origin():
    gate, _ = begun(a.pulse(1.7e9, 200).problem(0))
    assert gate.differences.lengths[0] == np.inf
    assert 10 < gate.differences.lengths[1] < 2000


def test_the_interval_grows_until_a_violated_row_shows_its_slope():
    problem = make_problem(x0=[0.0], funcon=lambda x: x - 1e13, funcon_lower=[0])
    assert begun(problem)[1].values.jacobian == pytest.approx([1], rel=1e-2)


def test_a_table_of_differences_finds_the_noise_under_a_cubic():
    t = np.arange(200.0)[:, None]
    noise = 1e-3 * np.random.default_rng(0).standard_normal(t.shape)
    assert table_noise(t**3 + noise) == pytest.approx([1e-3], rel=0.3)


@pytest.mark.parametrize(
    ("x0", "upper", "units"),
    [
        ([0, 0], [np.inf, 1], [1, 1]),
        ([0, 3], [np.inf, 5], [1, 1]),
        ([0, 4096], [np.inf, np.inf], [1, 4096]),
        ([0, 1], [2.0**-10, 5], [2.0**-10, 1]),
        ([2.0**-20, 2.0**-20], [1, 1], [2.0**-20, 2.0**-20]),
    ],
)
def test_without_linear_rows_the_first_units_come_from_the_start_and_the_bounds(x0, upper, units):
    problem = make_problem(x0=x0, funobj=lambda x: x @ x, lower=[0, 0], upper=upper)
    gate = Gate(problem, RunControl(Options()))
    assert first_units(gate, np.array(x0, float)).variables.tolist() == units


def test_rows_that_nearly_hold_at_zero_do_not_make_their_columns_tiny():
    """Heat that is put in at one end of a rod has all but died away at the other."""
    n = 60
    rod = 2 * np.eye(n) - np.eye(n, k=1) - np.eye(n, k=-1)
    heat = np.exp(-np.arange(n))
    problem = make_problem(
        x0=np.zeros(n), funobj=lambda x: (x @ x, 2 * x), matrix=rod, row_lower=heat, row_upper=heat
    )
    assert (units_at(*begun(problem), steep=100.0, warm=False).variables == 1).all()
