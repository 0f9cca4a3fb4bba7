"""pysnopt as a method of scipy.optimize.minimize."""

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import (
    Bounds,
    LinearConstraint,
    NonlinearConstraint,
    OptimizeWarning,
    minimize,
    rosen,
    rosen_der,
    rosen_hess,
)
from scipy.sparse.linalg import aslinearoperator

import pysnopt_cli

HS71 = [1, 4.7429996, 3.8211500, 1.3794083]


def ours(*arguments, **keywords):
    return minimize(*arguments, method=pysnopt_cli.minimize, **keywords)


def hs71(x, scale=1):
    return scale * (x[0] * x[3] * x[:3].sum() + x[2])


@pytest.mark.parametrize(
    "given",
    [{}, {"jac": "3-point"}, {"jac": rosen_der}, {"jac": rosen_der, "hess": rosen_hess}],
    ids=" ".join,
)
def test_without_constraints(given, capfd):
    result = ours(rosen, [-1.2, 1, 0.5], **given)
    assert (result.success, result.status, result.message) == (True, 0, "optimal solution found")
    assert result.x == pytest.approx(1, abs=1e-3)
    assert result.nfev >= result.nit > 5 and (result.nhev > 0) == ("hess" in given)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("call", [ours, pysnopt_cli.minimize])
def test_a_function_that_returns_its_gradient_and_takes_args(call):
    result = call(lambda x, a: ((x[0] - a) ** 2, 2 * (x - a)), 0.0, args=3, jac=True)
    assert result.x == pytest.approx([3]) and result.jac == pytest.approx([0], abs=1e-6)


@pytest.mark.parametrize("bounds", [Bounds(1, 5), [(1, None), (1, 5), (1, 5), (None, 5)]])
@pytest.mark.parametrize(
    "constraints",
    [
        [
            {"type": "ineq", "fun": lambda x, least: x.prod() - least, "args": (25,)},
            {"type": "eq", "fun": lambda x: x @ x - 40, "jac": lambda x: 2 * x},
        ],
        NonlinearConstraint(lambda x: [x.prod(), x @ x], [25, 40], [np.inf, 40]),
        [
            NonlinearConstraint(np.prod, 25, np.inf, lambda x: sparse.csr_array([x.prod() / x])),
            NonlinearConstraint(lambda x: x @ x, 40, 40, lambda x: [2 * x]),
        ],
    ],
)
def test_each_form_of_constraint(bounds, constraints):
    result = ours(hs71, [1, 5, 5, 1], args=(2,), bounds=bounds, constraints=constraints)
    assert result.success and result.x == pytest.approx(HS71, 1e-4) and result.maxcv < 1e-5
    assert np.concatenate(result.multipliers) == pytest.approx([1.104587, -0.322937], 1e-3)


def test_multipliers_come_in_the_order_of_the_constraints():
    constraints = [
        LinearConstraint(sparse.csr_array([[1.0, 0, 0]]), lb=1),
        NonlinearConstraint(lambda x: x[1] ** 3, 8, np.inf),
        LinearConstraint([0, 0, 1], ub=-3),
    ]
    result = ours(lambda x: x @ x, [5, 5, 5], constraints=constraints)
    assert np.concatenate(result.multipliers) == pytest.approx([2, 1 / 3, -6], 1e-4)


def test_large_sparse_derivatives_stay_sparse():
    n = 600
    cubes = NonlinearConstraint(
        lambda x: x**3,
        8,
        8,
        lambda x: sparse.diags_array(3 * x**2),
        lambda x, v: sparse.diags_array(6 * v * x),
    )
    result = ours(
        lambda x: x @ x,
        np.ones(n),
        jac=lambda x: 2 * x,
        hess=lambda x: 2 * sparse.eye_array(n),
        constraints=cubes,
    )
    assert result.success and result.nhev and result.x == pytest.approx(2)


def test_both_kinds_of_callback():
    points, values = [], []
    result = ours(rosen, [-1.2, 1], jac=rosen_der, callback=points.append)
    assert len(points) == result.nit and points[-1] == pytest.approx(result.x)

    def callback(intermediate_result):
        values.append(intermediate_result.fun)
        if len(values) == 3:
            raise StopIteration

    stopped = ours(rosen, [-1.2, 1], jac=rosen_der, callback=callback)
    assert (stopped.success, stopped.status, stopped.nit) == (False, 12, 3)
    assert values == pytest.approx([rosen(point) for point in points[:3]])


def test_options(capsys):
    loose, tight = (
        ours(lambda x: x[0] ** 4, [1], jac=lambda x: 4 * x**3, tol=t) for t in (1e-2, 1e-9)
    )
    assert abs(tight.x[0]) < abs(loose.x[0]) / 10
    limited = ours(rosen, [-1.2, 1], options={"maxiter": 2, "disp": True, "verify_level": -1})
    assert (limited.status, limited.nit) == (3, 2)
    assert "EXIT -- major iteration limit exceeded" in capsys.readouterr().out
    with pytest.warns(OptimizeWarning, match="Unknown solver options: gtol"):
        first = ours(rosen, [-1.2, 1], jac=rosen_der, options={"gtol": 1})
    assert ours(rosen, [-1.2, 1], jac=rosen_der, options={"basis": first.basis}).nit == 0


def test_infeasible_is_no_success():
    result = ours(rosen, [0, 0], constraints={"type": "ineq", "fun": lambda x: -1 - x @ x})
    assert (result.success, result.status, result.maxcv) == (False, 1, pytest.approx(1))


def test_the_users_exception_reaches_the_user():
    with pytest.raises(ZeroDivisionError):
        ours(lambda x: 1 / 0, [1.0])


def test_a_wrong_shape_is_in_the_message():
    result = ours(rosen, [1.0, 2.0], jac=lambda x: [1, 2, 3])
    assert result.status == 6 and "shape (2,) is expected" in result.message


def bowl(x):
    return ((x - 1) ** 2).sum()


def bowl_slope(x):
    return 2 * (x - 1)


DISC = {"type": "ineq", "fun": lambda x: 0.5 - x @ x}
HALF = LinearConstraint([1, 1], ub=1)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("given", "x"),
    [
        ({"tol": 0, "jac": bowl_slope}, 1),
        ({"options": {"maxiter": np.inf}}, 1),
        ({"constraints": None, "bounds": []}, 1),
        ({"constraints": np.array([DISC, DISC])}, 0.5),
        ({"constraints": [{"type": "eq", "fun": lambda x: []}, HALF]}, 0.5),
        ({"bounds": Bounds([None, 0], 0.5, keep_feasible=True)}, 0.5),
        ({"bounds": [(0.25, 0.25)] * 2, "constraints": DISC}, 0.25),
        ({"hess": "2-point", "jac": bowl_slope}, 1),
    ],
)
def test_calls_that_scipys_methods_take(given, x):
    result = ours(bowl, [0, 0], **given)
    assert result.success and result.x == pytest.approx([x, x], 1e-4)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"constraints": NonlinearConstraint(np.sum, -9, 9, keep_feasible=True)}, "keep_feasible"),
        ({"constraints": NonlinearConstraint(np.sum, -9, 9, finite_diff_rel_step=1)}, "no effect"),
        ({"hessp": lambda x, p: 2 * p}, "second derivatives are not used"),
    ],
)
def test_what_is_not_honoured_is_warned_of(given, words):
    with pytest.warns(OptimizeWarning, match=words):
        assert ours(bowl, [0, 0], **given).success


def test_a_large_hessian_that_is_an_operator_is_left_aside():
    operator = aslinearoperator(2 * sparse.eye_array(3001))
    with pytest.warns(OptimizeWarning, match="only if they are sparse"):
        assert ours(bowl, np.zeros(3001), jac=bowl_slope, hess=lambda x: operator).success


def test_one_constraint_given_twice_has_its_multiplier_once():
    result = ours(bowl, [0, 0], constraints=[HALF, HALF])
    assert np.concatenate(result.multipliers).sum() == pytest.approx(-1, 1e-4)


def test_the_counts_are_of_real_calls():
    calls = []
    fun, jac = (lambda x, f=f: calls.append(f) or f(x) for f in (bowl, bowl_slope))
    result = ours(fun, np.zeros(40), jac=jac, constraints=DISC)
    assert (result.nfev, result.njev) == (calls.count(bowl), calls.count(bowl_slope))
    assert result.nfev < 5 * result.nit + 5  # the constraint's differences do not call fun


@pytest.mark.parametrize(("fun", "bounds"), [(lambda x: np.nan, None), (bowl, [(2, 1), (0, 1)])])
def test_what_was_never_computed_is_nan(fun, bounds):
    result = ours(fun, [0, 0], bounds=bounds, constraints=DISC)
    assert not result.success and np.isnan([result.fun, result.maxcv, *result.jac]).all()
    assert np.isnan(result.multipliers).all()


def test_a_callback_as_trust_constr_has_it():
    seen = []

    def callback(x, state):
        seen.append(state.constr_violation - max(x @ x - 0.5, 0))
        return np.bool_(state.nit == 2)

    result = ours(rosen, [2, 3], constraints=DISC, callback=callback)
    assert result.status == 12 and seen == pytest.approx([0, 0])


def test_a_callback_that_is_false():
    class Trace(list):
        __call__ = list.append

    assert ours(rosen, [0, 0], callback=(trace := Trace())).nit == len(trace) > 0
