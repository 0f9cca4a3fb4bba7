"""Check and time the derivatives of .nl models beside casadi's."""

import time
from collections.abc import Callable
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import casadi as ca
import click
import numpy as np
from scipy import sparse

from benchmarks.arrays import to_scipy
from benchmarks.corpus import find_models
from benchmarks.nonlinear.symbolic import SymbolicModel
from pysnopt_cli.formats.models import read_model
from pysnopt_cli.model.complaints import ModelError
from pysnopt_cli.model.problem import Problem

AGREEMENT = 1e-9  # relative to the largest entry
TIMED_SECONDS = 0.01
SMALL_SECONDS = 2e-5  # below this, ours is the cost of a Python call, which casadi's leaves out
_RATIOS = {"first / values": (1, 0), "first / casadi": (1, 2), "second / casadi": (3, 4)}


@click.command()
@click.argument("places", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option("--only", multiple=True, metavar="NAMES", help="Patterns such as 'hs1*,hs071'.")
def main(places: tuple[Path, ...], only: tuple[str, ...]) -> None:
    """Microseconds of CPU for first and second derivatives, beside casadi's without its wrapper.

    The exit status is 1 if a Hessian differs from casadi's.
    """
    names = "values", "first", "casadi", "second", "casadi", "planning"
    click.echo(f"{'model':16}{''.join(f'{name:>10}' for name in names)}{'difference':>12}")
    rows, differing = [], []
    for model in find_models(places, only):
        try:
            problem = read_model(model.path)
        except ModelError:
            continue
        if found := _compare(problem, model.path):
            times, difference = found
            rows.append(times)
            differing += [model.name] * (not difference <= AGREEMENT)
            shown = "".join(f"{1e6 * seconds:10.1f}" for seconds in times)
            click.echo(f"{model.name:16.16}{shown}{difference:12.0e}")
    if large := [times for times in rows if times[0] > SMALL_SECONDS]:
        click.echo(f"\nOn the {len(large)} whose values take over {1e6 * SMALL_SECONDS:.0f} us:")
        for label, (top, bottom) in _RATIOS.items():
            click.echo(f"{label} {geometric_mean(t[top] / t[bottom] for t in large):.2f}")
    if differing:
        raise click.ClickException(f"the Hessians differ for {','.join(differing)}")


def _compare(problem: Problem, path: Path) -> tuple[list[float], float] | None:
    functions, n = problem.functions, problem.column_count
    began = time.process_time()
    if not (functions and problem.start and (pattern := functions.hessian_pattern())):
        return None
    planning = time.process_time() - began
    random = np.random.default_rng(0)
    lower, upper = problem.lower[:n], problem.upper[:n]
    x = np.clip(problem.start.x, lower, upper)
    x += (np.clip(x + 1e-2 * (1 + np.abs(x)) * random.normal(size=n), lower, upper) - x) / 2
    weights = random.normal(size=functions.constraint_count)

    first, second = _casadi_functions(SymbolicModel(path), len(weights))
    ours = to_scipy(pattern.with_values(functions.hessian(x, 1.0, weights)))
    ours.resize(n, n)
    theirs = sparse.csc_matrix(second(x, weights).sparse())
    times = [
        _seconds(lambda: functions.evaluate(x, False)),
        _seconds(lambda: functions.evaluate(x, True)),
        _seconds(_unwrapped(first, x)),
        _seconds(lambda: functions.hessian(x, 1.0, weights)),
        _seconds(_unwrapped(second, x, weights)),
        planning,
    ]
    return times, abs(ours - theirs).max() / max(abs(theirs).max(), 1.0)


def _casadi_functions(model: SymbolicModel, count: int) -> tuple[Any, Any]:
    """For the objective and the first `count` rows."""
    rows, weights = ca.vec(model.rows[:count, :]), ca.SX.sym("weights", count)
    outputs = (
        model.objective,
        rows,
        ca.gradient(model.objective, model.x),
        ca.jacobian(rows, model.x),
    )
    hessian, _ = ca.hessian(model.objective + ca.dot(weights, rows), model.x)
    first = ca.Function("first", [model.x], list(outputs))
    return first, ca.Function("second", [model.x, weights], [ca.tril(hessian)])


def _unwrapped(function: Any, *arguments: Any) -> Callable[[], object]:
    """A call on buffers, with no conversion to or from Python."""
    buffer, call = function.buffer()
    results = [np.zeros(function.nnz_out(k)) for k in range(function.n_out())]
    for k, array in enumerate(arguments):
        buffer.set_arg(k, memoryview(array))
    for k, array in enumerate(results):
        buffer.set_res(k, memoryview(array))
    return lambda: (call(), buffer, results)


def _seconds(call: Callable[[], object]) -> float:
    repeats = 1
    while True:
        began = time.process_time()
        for _ in range(repeats):
            call()
        if (spent := time.process_time() - began) >= TIMED_SECONDS:
            return spent / repeats
        repeats *= 4
