"""Time many solves of a small model through Pyomo's newer factory."""

import os
import time
from typing import Any

import click
import pyomo.environ as pyo
from pyomo.contrib.solver.common.factory import SolverFactory

import pysnopt_cli.pyomo  # noqa: F401 - registers the solver

START = (1, 5, 5, 1)
AGREEMENT = 1e-5  # relative, between the solvers' objectives


def _model() -> Any:
    """Hock and Schittkowski's problem 71, with the bound on the product as a parameter."""
    model = pyo.ConcreteModel()
    model.x = x = pyo.Var(range(len(START)), bounds=(1, 5))
    model.least = pyo.Param(mutable=True, initialize=25)
    model.product = pyo.Constraint(expr=pyo.prod(x.values()) >= model.least)
    model.sphere = pyo.Constraint(expr=sum(value**2 for value in x.values()) == 40)
    model.cost = pyo.Objective(expr=x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2])
    return model


def _sweep(solver: Any, solves: int) -> tuple[float, float, list[float]]:
    """The seconds on the clock and of CPU, child processes included, and the objectives."""
    model, objectives = _model(), []
    clock, cpu = time.perf_counter(), sum(os.times()[:4])
    for k in range(solves):
        model.x.set_values(dict(enumerate(START)))
        model.least = 25 + k / solves
        solver.solve(model)
        objectives.append(model.cost())
    return time.perf_counter() - clock, sum(os.times()[:4]) - cpu, objectives


@click.command()
@click.option("--solves", default=100, show_default=True)
@click.option("--ipopt", default="ipopt", show_default=True, help="IPOPT's executable.")
def main(solves: int, ipopt: str) -> None:
    """Solve a small model many times through pyomo.contrib.solver, beside IPOPT."""
    peer = SolverFactory("ipopt", executable=ipopt)
    if not peer.available():
        raise click.ClickException(f"{ipopt} is not found")
    ours, theirs = (_sweep(solver, solves) for solver in (SolverFactory("pysnopt"), peer))
    if any(abs(a - b) > AGREEMENT * abs(b) for a, b in zip(ours[2], theirs[2], strict=True)):
        raise click.ClickException("the objectives differ")
    for k, name in enumerate(("clock", "CPU")):
        times = f"pysnopt {ours[k]:.2f} s, IPOPT {theirs[k]:.2f} s"
        click.echo(f"{name}: {times}, ratio {ours[k] / theirs[k]:.2f}")
