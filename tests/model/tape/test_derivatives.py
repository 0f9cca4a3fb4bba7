"""Values against Python's own arithmetic, and derivatives against differences."""

import math
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support.nl_files import (
    DIVIDE,
    EXP,
    IF,
    LESS,
    LOG,
    MINUS,
    NEGATE,
    PIECEWISE,
    PLUS,
    POWER,
    SIN,
    SQRT,
    SUM,
    TIMES,
    nl_bytes,
    read_nl_bytes,
    square,
)

from pysnopt_cli.model.tape import functions as tape_functions
from pysnopt_cli.model.tape.kernels import plan_hessian, plan_jacobian

UNARY = {
    13: math.floor, 14: math.ceil, 15: abs, NEGATE: lambda a: -a, 34: lambda a: not a,
    37: math.tanh, 38: math.tan, SQRT: math.sqrt, 40: math.sinh, SIN: math.sin, 42: math.log10,
    LOG: math.log, EXP: math.exp, 45: math.cosh, 46: math.cos, 47: math.atanh, 49: math.atan,
    50: math.asinh, 51: math.asin, 52: math.acosh, 53: math.acos,
    79: lambda a: 1 / (1 + math.exp(-a)),
}  # fmt: skip
BINARY = {
    PLUS: lambda a, b: a + b, MINUS: lambda a, b: a - b, TIMES: lambda a, b: a * b,
    DIVIDE: lambda a, b: a / b, 4: math.fmod, POWER: math.pow, 6: lambda a, b: max(a - b, 0),
    20: lambda a, b: bool(a or b), 21: lambda a, b: bool(a and b), LESS: lambda a, b: a < b,
    23: lambda a, b: a <= b, 24: lambda a, b: a == b, 28: lambda a, b: a >= b,
    29: lambda a, b: a > b, 30: lambda a, b: a != b, 48: math.atan2,
    55: lambda a, b: math.trunc(a / b), 73: lambda a, b: bool(a) == bool(b),
    56: lambda a, b: float(f"{a:.{int(b)}g}") if b >= 1 else a,
    57: lambda a, b: round(a, int(b)),
    58: lambda a, b: math.trunc(a * 10.0 ** int(b)) / 10.0 ** int(b),
    80: lambda a, b: math.copysign(math.pow(abs(a), b), a),
}  # fmt: skip
LISTS = {11: min, 12: max, SUM: sum, 70: all, 71: any}
CODES = [*UNARY, *BINARY, *LISTS, IF, 72, PIECEWISE]
SMOOTH = [PLUS, MINUS, TIMES, TIMES, DIVIDE, POWER, SUM, SIN, EXP, NEGATE]
N = 4


def value_of(node, known):
    if isinstance(node, str):
        return known[int(node[1:])]
    if not isinstance(node, tuple):
        return node
    code, *operands = node
    if code in (IF, 72):
        return value_of(operands[1 if value_of(operands[0], known) else 2], known)
    values = [value_of(operand, known) for operand in operands]
    if code == PIECEWISE:
        edges, x = [-math.inf, *values[1:-1:2], math.inf], values[-1]
        pieces = zip(values[:-1:2], edges, edges[1:], strict=False)
        return sum(s * (min(max(x, a), b) - min(max(0, a), b)) for s, a, b in pieces)
    if max(map(abs, values)) > 100 or (code in (POWER, SQRT, 80) and values[0] == 0):
        raise ValueError("differences would not be accurate here")
    if code == POWER and values[0] < 0 and isinstance(operands[1], str | tuple):
        raise ValueError("no derivative with respect to the exponent")
    return float(LISTS[code](values) if code in LISTS else (UNARY | BINARY)[code](*values))


def values_of(model, x):
    defined, functions = model
    known = [*map(float, x)]
    for expression in defined:
        known.append(value_of(expression, known))
    return np.array([value_of(function, known) for function in functions])


def random_expression(rng, names, depth, code=None):
    if code is None and (depth == 0 or rng.random() < 0.2):
        return f"v{rng.randrange(names)}" if rng.random() < 0.8 else rng.uniform(-2, 3)
    code = rng.choice(SMOOTH) if code is None else code
    if code == PIECEWISE:
        return (code, -1.5, -0.4, 0.5, 0.7, 2.0, f"v{rng.randrange(names)}")
    count = 1 if code in UNARY else 2 if code in BINARY else 3
    count = rng.choice([1, 3, 12]) if code in LISTS else count
    operands = [random_expression(rng, names, (depth - 1) * (count < 9)) for _ in range(count)]
    if code == POWER and rng.random() < 0.6:
        operands[1] = rng.choice([2, 2, 3, 4, 0.5, -1, 1.5, 1, 0, 13])
    if code in (56, 57, 58):
        operands[1] = rng.choice([1, 2])
    if code in (IF, 72):
        operands[0] = (LESS, operands[0], 0.5)
    return (code, *operands)


def tame_model(rng, code):
    """A model and a point near which it is defined, moderate and smooth."""
    while True:
        defined = [random_expression(rng, N + k, 2) for k in range(3)]
        inner = [random_expression(rng, N + 3, 2, code) for _ in range(2)]
        functions = [(TIMES, (SIN, "v3"), inner[0]), (SIN, (PLUS, "v3", inner[1]))]
        functions.append((EXP, (PLUS, (SIN, "v3"), (SIN, random_expression(rng, N + 3, 2)))))
        x = np.array([rng.uniform(-1, 2) for _ in range(N)])
        try:
            near = [values_of((defined, functions), x + t * 1e-3) for t in (-1, 0, 1)]
        except (ValueError, OverflowError, ZeroDivisionError):
            continue
        if np.abs(near).max() < 50 and np.abs(near[0] - 2 * near[1] + near[2]).max() < 1e-4:
            return (defined, functions), x


def dense(pattern, values):
    matrix = np.zeros(pattern.shape)
    matrix[pattern.index, pattern.entry_columns()] = values
    return matrix


def first_derivatives(functions, x):
    found = functions.evaluate(x, True)
    return np.vstack([found.gradient, dense(functions.jacobian_pattern, found.jacobian)])


def second_derivatives(functions, x, weights):
    lower = dense(functions.hessian_pattern(), functions.hessian(x, weights[0], weights[1:]))
    assert not np.triu(lower, 1).any()
    return lower + np.tril(lower, -1).T


def differences(function, x, h=1e-6):
    return np.array([(function(x + e) - function(x - e)) / (2 * h) for e in h * np.eye(len(x))]).T


def tape(folder, *arguments, **keywords):
    return read_nl_bytes(folder, nl_bytes(*arguments, **keywords)).functions


@pytest.mark.parametrize("code", CODES)
def test_each_operator_agrees_with_differences(tmp_path, code):
    rng = random.Random(code)
    for order in (None, "<", ">") * 2:
        model, x = tame_model(rng, code)
        defined, (objective, *rows) = model
        objective = (PLUS, objective, (SIN, "v3"))  # nonlinear even where the rest folds away
        model = defined, [objective, *rows]
        functions = tape(tmp_path, N, objective, rows, defined=defined, order=order)
        for derivatives in (False, True):
            found = functions.evaluate(x, derivatives)
            assert [found.objective, *found.constraints] == pytest.approx(values_of(model, x), 1e-9)
        estimate = differences(lambda x, model=model: values_of(model, x), x)
        assert first_derivatives(functions, x) == pytest.approx(estimate, 1e-5, 1e-5)
        weights = np.array([0.7, -1.3, 2.1])
        estimate = differences(lambda x, f=functions, w=weights: w @ first_derivatives(f, x), x)
        assert second_derivatives(functions, x, weights) == pytest.approx(estimate, 1e-5, 1e-5)


@pytest.mark.parametrize("shared", [False, True])
def test_a_branch_not_taken_may_be_undefined(tmp_path, shared):
    root = (SQRT, "v0")
    objective = (IF, (LESS, "v0", 0), (POWER, "v0", 3), (TIMES, "v0", "v1" if shared else root))
    functions = tape(tmp_path, 1, objective, defined=[root])
    assert functions.has_kinks
    for x, expected in [(-2.0, [-8, 12, -12]), (4.0, [8, 3, 0.375]), (-1.0, [-1, 3, -6])]:
        found = functions.evaluate(np.array([x]), True)
        curvature = functions.hessian(np.array([x]), 1.0, np.zeros(0))
        assert [found.objective, *found.gradient, *curvature] == pytest.approx(expected)


@pytest.mark.parametrize(
    "objective",
    [(LOG, "v0"), (12, (LOG, "v0"), 1), (IF, (LESS, (SQRT, "v0"), 1), "v0", 2), (POWER, "v0", 0.3)],
)
def test_a_domain_error_is_undefined_however_it_is_used(tmp_path, objective):
    assert math.isnan(tape(tmp_path, 1, objective).evaluate(np.array([-1.0]), True).objective)


@pytest.mark.parametrize(("power", "slope", "curvature"), [(3, 0, 0), (2.5, 0, 0), (20, 0, 0)])
def test_powers_have_derivatives_at_zero(tmp_path, power, slope, curvature):
    functions = tape(tmp_path, 1, (POWER, "v0", power))
    assert functions.evaluate(np.zeros(1), True).gradient == [slope]
    assert functions.hessian(np.zeros(1), 1.0, np.zeros(0)) == [curvature]


def test_an_indeterminate_slope_is_not_passed_off_as_zero(tmp_path):
    functions = tape(tmp_path, 1, square((SQRT, "v0")))
    assert np.isnan(functions.evaluate(np.zeros(1), True).gradient[0])


def test_a_row_of_weight_zero_cannot_spoil_the_hessian(tmp_path):
    functions = tape(tmp_path, 1, square("v0"), [(POWER, "v0", 1.5)])
    assert functions.hessian(np.zeros(1), 1.0, np.zeros(1)) == [2]
    assert functions.hessian(np.zeros(1), 1.0, np.ones(1)) == [math.inf]


def test_brackets_that_cancel_exactly_still_do(tmp_path):
    functions = tape(tmp_path, 2, (SIN, (PLUS, 1e-12, (TIMES, 1e6 / 3, (MINUS, "v0", "v1")))))
    assert functions.evaluate(np.full(2, 1e9 / 7), False).objective == 1e-12


def test_deep_nesting_needs_no_recursion(tmp_path):
    expression = "v0"
    for _ in range(100_000):
        expression = (SIN, expression)
    functions = tape(tmp_path, 1, expression)
    assert functions.evaluate(np.ones(1), True).objective == pytest.approx(0.005477, rel=1e-3)
    assert np.isfinite(functions.hessian(np.ones(1), 1.0, np.zeros(0))).all()


def recurrence_in_few_parameters(size):
    defined = [(SIN, (TIMES, "v0", (PLUS, f"v{k + 1}", f"v{k + 1}"))) for k in range(size)]
    return nl_bytes(2, 0, [square(f"v{k + 2}") for k in range(size)], defined=defined)


def recurrence_in_many_variables(size):
    defined = [(PLUS, (TIMES, 0.5, f"v{size + k - 1}"), (SIN, f"v{k}")) for k in range(size)]
    return nl_bytes(size, (SUM, *(f"v{size + k}" for k in range(size))), defined=defined)


def square_of_a_long_sum(size):
    return nl_bytes(3, square((SUM, *((SIN, (TIMES, k + 1, f"v{k % 3}")) for k in range(size)))))


def separable_terms(size):
    terms = [(EXP, (TIMES, f"v{k}", f"v{k + 1}")) for k in range(size)]
    return nl_bytes(size + 1, (SUM, *terms), terms)


@pytest.mark.parametrize(
    "model",
    [
        recurrence_in_few_parameters,
        recurrence_in_many_variables,
        square_of_a_long_sum,
        separable_terms,
    ],
)
@pytest.mark.parametrize("plan", [plan_jacobian, plan_hessian])
def test_the_work_grows_as_the_model_does(tmp_path, model, plan):
    graphs = [read_nl_bytes(tmp_path, model(size)).functions._graph for size in (200, 2000)]
    small, large = (len(plan(graph, 10**7).steps) for graph in graphs)
    assert large < 11 * small


def test_long_shared_gradients_are_chained_rightly(tmp_path):
    n = 150
    defined = [(SIN, (PLUS, f"v{n + k - 1}", (TIMES, 0.1, f"v{k}"))) for k in range(n)]
    wide = square((SUM, *(f"v{k}" for k in range(n + 5, 2 * n, 3))))
    model = defined, [wide, (TIMES, f"v{2 * n - 1}", f"v{n + 120}")]
    functions = tape(tmp_path, n, wide, model[1][1:], defined=defined)
    x, direction = np.random.default_rng(1).normal(size=(2, n))
    slope = (values_of(model, x + 1e-6 * direction) - values_of(model, x - 1e-6 * direction)) / 2e-6
    assert first_derivatives(functions, x) @ direction == pytest.approx(slope, 1e-6)
    weights = np.array([1.0, 3.0])
    estimate = differences(lambda x: weights @ first_derivatives(functions, x), x)
    assert second_derivatives(functions, x, weights) == pytest.approx(estimate, 1e-5, 1e-6)


def test_a_hessian_too_dense_to_plan_is_not_available(tmp_path, monkeypatch):
    monkeypatch.setattr(tape_functions, "FREE_STEPS", 0)
    functions = tape(tmp_path, 200, (SIN, (SUM, *(f"v{k}" for k in range(200)))))
    assert functions.hessian_pattern() is None


def test_threads_may_share_a_tape(tmp_path):
    functions = read_nl_bytes(tmp_path, separable_terms(50)).functions
    points = list(np.random.default_rng(0).normal(size=(400, 51)))
    alone = [functions.evaluate(x, True).jacobian for x in points]
    with ThreadPoolExecutor(2) as pool:
        together = list(pool.map(lambda x: functions.evaluate(x, True).jacobian, points))
    assert np.array_equal(alone, together)
