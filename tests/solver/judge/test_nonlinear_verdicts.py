"""The judge must refuse what is wrong, whatever a method claims. Each refusal has its grant."""

from dataclasses import replace

import numpy as np
import pytest
from support import awkward as a
from support.awkward import Model

from pysnopt_cli import Options, make_problem
from pysnopt_cli.model.basis import Basis
from pysnopt_cli.solver.candidate import Candidate, Claim
from pysnopt_cli.solver.control import Reason, RunControl
from pysnopt_cli.solver.judge.nonlinear import NonlinearJudge
from pysnopt_cli.solver.judge.verdict import Finding
from pysnopt_cli.solver.nonlinear.gate import Gate
from pysnopt_cli.solver.nonlinear.trail import Visit
from pysnopt_cli.solver.nonlinear.units import units_at
from pysnopt_cli.solver.nonlinear.verify import verify_derivatives

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")  # as inside `solve`
POLISHED = pytest.mark.parametrize("is_polished", [False, True])
OPTIMAL, NEARLY, FEASIBLE = Finding.OPTIMAL, Finding.NEARLY_OPTIMAL, Finding.FEASIBLE


class Court:
    """Stands in for a method that begins at the model's start, and claims what it is told to."""

    def __init__(self, model, **options):
        problem = model.problem() if isinstance(model, Model) else model
        self.gate = Gate(problem, RunControl(Options(**options)))
        self.judge = NonlinearJudge(self.gate)
        first = self.visit(problem.start.x)
        units_at(self.gate, first, 100.0, warm=False)
        verify_derivatives(self.gate, first)

    def visit(self, x, feasible=False):
        found = self.gate.explore(np.array(x, float), derivatives=True)
        self.gate.trail.add(Visit(found, self.gate.objective(found)), feasible)
        return found

    def hear(self, x, duals=(), claim=Claim.OPTIMAL, **fields):
        found = self.visit(x)
        value = np.append(found.x, self.gate.activity(found))
        basis = Basis(np.zeros(len(value), np.int8), value)
        return self.judge.examine(Candidate(basis, np.array(duals, float), claim, **fields))


def find(model, *claim, **fields):
    return Court(model).hear(*claim, **fields).finding


BOWL = a.on_a_base(0)
DISC = Model(lambda x: x.sum(), [0, 0.5], [-1, -1], 1, lambda x: [x @ x], {"funcon_upper": 2})


def test_the_optimum_is_granted_in_its_own_sense_only():
    assert find(DISC, [-1, -1], [-0.5]) is OPTIMAL
    assert find(replace(DISC.problem(), maximize=True), [-1, -1], [-0.5]) is FEASIBLE


@pytest.mark.parametrize("claim", [Claim.NONE, Claim.INFEASIBLE, Claim.UNBOUNDED])
def test_no_more_is_granted_than_was_claimed(claim):
    assert find(DISC, [-1, -1], [-0.5], claim) is FEASIBLE


@POLISHED
@pytest.mark.parametrize(
    ("x", "duals", "finding"),
    [
        ([-1, -1], [-0.4], FEASIBLE),
        ([1, 1], [0.5], FEASIBLE),
        ([-0.9, -0.9], [-0.5 / 0.9], FEASIBLE),
        ([-1.01, -1.01], [-0.5 / 1.01], Finding.NOTHING),
        ([-1, -1], [np.nan], FEASIBLE),
    ],
    ids=["unbalanced", "wrong sign", "slack row", "violated row", "NaN"],
)
def test_each_first_order_condition(x, duals, finding, is_polished):
    assert find(DISC, x, duals, is_polished=is_polished) is finding


@POLISHED
@pytest.mark.parametrize(
    ("model", "wrong", "right"),
    [
        (a.penalty(1e10), ([1, 2, 0], [1e10]), ([np.log(5), 2, 0], [1e10])),
        (a.portfolio(1e-9), ([0.5, 0.4, 0.1], [1.2e-9]), ([0.6, 0.3, 0.1], [1.2e-9])),
        (a.budget(1e9), ([4e8, 4e8, 2e8], [-1e-9]), ([5e8, 3.5e8, 1.5e8], [-1e-9])),
        (a.exponential_row(30), ([25], [np.exp(-25)]), ([np.log(2)], [0.5])),
        (a.on_a_base(1e12), ([3, -2], []), ([4, -2], [])),
        (a.steep_start(1e-9, 25), ([0, 1], []), ([0, 2], [])),
    ],
    ids=["large dual", "tiny objective", "large x", "far bound", "constant", "steep start"],
)
def test_no_size_excuses_a_slope(model, wrong, right, is_polished):
    assert find(model, *wrong, is_polished=is_polished) is FEASIBLE
    assert find(model, *right, is_polished=is_polished) is OPTIMAL


@POLISHED
def test_no_size_excuses_a_violation(is_polished):
    assert find(a.impossible_beside(1e9), [0, 1e9], [0], is_polished=is_polished) is Finding.NOTHING
    tiny = a.large_sum(1e-9)
    assert find(tiny, [6e-10, 2e-10], [1.2], is_polished=is_polished) is Finding.NOTHING
    assert find(tiny, tiny.best, [1.5], is_polished=is_polished) is OPTIMAL


def test_small_slopes_on_a_fine_mesh_add_up():
    n = 10_000
    mesh = make_problem(x0=np.zeros(n), funobj=lambda x: (((x - 1) ** 2).mean(), 2 * (x - 1) / n))
    assert find(mesh, np.full(n, 0.995)) is FEASIBLE  # each slope is half the tolerance
    assert find(mesh, np.ones(n)) is OPTIMAL


def test_nearly_optimal_is_a_hundred_tolerances_and_only_after_polishing():
    assert find(BOWL, [4 + 5e-5, -2], is_polished=True) is NEARLY
    assert find(BOWL, [4 + 5e-5, -2]) is FEASIBLE
    assert find(BOWL, [4.01, -2], is_polished=True) is FEASIBLE


def test_a_stall_falls_back_on_a_near_miss():
    court = Court(BOWL)
    court.hear([4 + 5e-5, -2])
    verdict = court.hear([4.01, -2], is_polished=True, reason=Reason.STALLED)
    assert verdict.finding is NEARLY and verdict.point.value[0] == 4 + 5e-5


def test_the_users_tolerances_count():
    assert Court(BOWL, major_optimality_tolerance=1e-2).hear([4.001, -2]).finding is OPTIMAL
    near = [-1 - 1e-7] * 2, [-0.5]
    assert find(DISC, *near) is OPTIMAL
    assert Court(DISC, major_feasibility_tolerance=1e-9).hear(*near).finding is Finding.NOTHING


def test_an_earlier_point_that_is_better_is_the_way_down():
    two_wells = Model(lambda x: 3 * x[0] ** 4 + 4 * x[0] ** 3 - 12 * x[0] ** 2, [3], [-2])
    assert find(two_wells, [1]) is OPTIMAL
    court = Court(two_wells)
    court.visit([-1.9], feasible=True)
    verdict = court.hear([1])
    assert verdict.finding is FEASIBLE and verdict.way_down.basis.value[0] == -1.9


@pytest.mark.parametrize(
    ("model", "x", "duals"),
    [(a.summit(1), [0, 0, 0], []), (a.saddle(1), [0, 0], []), (a.tangent(1), [1e-7, 2], [1.5e7])],
    ids=["maximum", "saddle", "cusp"],
)
def test_a_stationary_point_that_is_no_minimum_has_a_way_down(model, x, duals):
    court = Court(model)
    if duals:  # no method gets to a cusp in one step
        court.visit([1e-3, 2])
    verdict = court.hear(x, duals, is_polished=True)
    assert verdict.finding is FEASIBLE
    assert model.objective(verdict.way_down.basis.value[: len(x)]) < model.objective(np.array(x))


def test_a_zero_of_a_wrong_gradient_is_refused():
    def bowl(shift):
        return make_problem(x0=[0.0], funobj=lambda x: ((x[0] - 2) ** 2, 2 * (x - shift)))

    assert find(bowl(1.0), [1]) is FEASIBLE
    assert find(bowl(2.0), [2]) is OPTIMAL


def test_differences_that_noise_swamps_prove_nothing():
    coarse = make_problem(x0=[0.0], funobj=lambda x: 1e17 + (x[0] - 2) ** 2)
    assert find(coarse, [0], is_polished=True) is FEASIBLE


def test_infeasible_is_granted_at_the_least_violation_only():
    model = a.impossible_beside(1.0)
    assert find(model, [0, 1], [-0.5], Claim.INFEASIBLE) is Finding.INFEASIBLE
    assert find(model, [1, 1], [-1.5], Claim.INFEASIBLE) is Finding.NOTHING
    assert find(model, [0, 1], [0.5], Claim.INFEASIBLE) is Finding.NOTHING


def test_a_slight_slope_that_leads_far_disproves_infeasibility():
    far = make_problem(
        x0=[0.0],
        funcon=lambda x: (np.tanh(x / 1e16), [1e-16 / np.cosh(x / 1e16) ** 2]),
        funcon_lower=[0.5],
    )
    court = Court(far)
    court.gate.typical[:] = 1.0
    verdict = court.hear([0], [0.5], Claim.INFEASIBLE)
    assert verdict.finding is Finding.NOTHING and verdict.way_down.basis.value[0] > 1e15


def test_a_feasible_point_seen_earlier_disproves_infeasibility():
    hump = Model(lambda x: x[0], [1], None, 1, lambda x: [x[0] ** 2], {"funcon_lower": 4})
    assert find(hump, [0], [4], Claim.INFEASIBLE) is Finding.INFEASIBLE
    court = Court(hump)
    court.visit([3], feasible=True)
    assert court.hear([0], [4], Claim.INFEASIBLE).finding is Finding.NOTHING


def test_linear_rows_need_a_proof():
    model, x = a.contradiction(1.0), [1, 1]
    assert find(model, x, [1, -1], Claim.INFEASIBLE) is Finding.INFEASIBLE
    assert find(model, x, [1, 0], Claim.INFEASIBLE) is Finding.NOTHING


def test_unbounded_needs_a_great_fall_at_a_feasible_point_with_no_bound_ahead():
    def claim(x, *row, **bounds):
        model = Model(lambda x: -(x[0] ** 2), [1], None, 1, *row, bounds=bounds)
        return find(model, [x], [0] * len(row), Claim.UNBOUNDED)

    assert claim(1e9) is Finding.UNBOUNDED
    assert claim(10) is FEASIBLE
    assert claim(1e9, upper=1e10) is FEASIBLE
    assert claim(1e9, lambda x: [x[0]], funcon_upper=[5]) is Finding.NOTHING


def test_a_start_at_zero_does_not_make_every_fall_great():
    assert find(BOWL, [1, -1], [], Claim.UNBOUNDED) is FEASIBLE
    assert find(a.summit(1, 1e9), [5e8, 0, 0], [], Claim.UNBOUNDED) is FEASIBLE


def test_a_ray_must_leave_the_nonlinear_columns_alone_and_meet_no_bound():
    def claim(ray, upper=np.inf):
        problem = make_problem(
            x0=[1.0, 0], cost=[0, -1], upper=upper, funobj=lambda x: (x[0] ** 2, [2 * x[0], 0])
        )
        court = Court(problem)
        court.gate.nonlinear_columns = 1
        return court.hear([1, 0], [], Claim.UNBOUNDED, ray=np.array(ray, float)).finding

    assert claim([0, 1]) is Finding.UNBOUNDED
    assert claim([0, -1]) is claim([-1, 1]) is claim([0, 1], upper=1e9) is FEASIBLE


def test_a_refusal_is_explained_by_its_worst_variable():
    court = Court(a.penalty(1e10))
    text = court.judge.explain(court.hear([1, 2, 0], [1e10], is_polished=True))
    assert "on its own scale column 'x1' is" in text and "Likely cause" in text


def test_a_least_violation_on_an_asymptote_is_no_verdict():
    times, data = np.array([1.0, 2.0, 3.0]), [1.0, 2.0, 4.0]  # 0.5 exp(t log 2) fits exactly

    def curve(x):
        growth = np.exp(times * x[1])
        return x[0] * growth + x[2], np.column_stack((growth, x[0] * times * growth, np.ones(3)))

    fit = make_problem(x0=[1.0, 1.0, 1.0], funcon=curve, funcon_lower=data, funcon_upper=data)
    x = np.array([-1e5, -1.5e-5, 1e5])  # nearly the best straight line
    for _ in range(3):
        x[1:] += np.linalg.lstsq(curve(x)[1][:, 1:], data - curve(x)[0], rcond=None)[0]
    assert find(fit, x, data - curve(x)[0], Claim.INFEASIBLE) is Finding.NOTHING


def test_a_far_least_violation_stands_if_its_terms_die_away_or_a_row_demands_it():
    decay = make_problem(
        x0=[0.0], funcon=lambda x: (np.exp(x), [np.exp(x[0])]), funcon_upper=[-1.0]
    )
    assert find(decay, [-1e4], [-1], Claim.INFEASIBLE) is Finding.INFEASIBLE
    apart = make_problem(
        x0=[0.0],
        funcon=lambda x: ([x[0], x[0]], np.ones((2, 1))),
        funcon_lower=[1e4 + 1, -np.inf],
        funcon_upper=[np.inf, 1e4 - 1],
    )
    assert find(apart, [1e4], [1, -1], Claim.INFEASIBLE) is Finding.INFEASIBLE
