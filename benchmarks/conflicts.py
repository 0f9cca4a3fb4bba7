"""Find a conflict in each infeasible LP, and let HiGHS confirm it."""

import time
from dataclasses import replace
from pathlib import Path

import click
import numpy as np

from benchmarks.corpus import find_models
from benchmarks.solvers import Task, highs
from pysnopt_cli.formats.models import read_model
from pysnopt_cli.model.analysis import Diagnosis
from pysnopt_cli.model.arrays import Indices
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.solver.analysis.diagnose import diagnose
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.solve import solve


@click.command()
@click.argument("places", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option("-t", "--time-limit", default=60.0, show_default=True, help="Seconds for each model.")
@click.option("--only", multiple=True, metavar="NAMES", help="Patterns such as 'klein*'.")
@click.option("--skip", multiple=True, metavar="NAMES")
@click.option("--cpu", is_flag=True, help="Measure CPU time. The limit stays in wall time.")
def main(
    places: tuple[Path, ...],
    time_limit: float,
    only: tuple[str, ...],
    skip: tuple[str, ...],
    cpu: bool,
) -> None:
    """Time the solve and the diagnosis of infeasible LPs, and check the findings with HiGHS.

    A conflict is confirmed if it is infeasible as it stands, and feasible without any one member.
    A repair is confirmed if the model is feasible after it.
    """
    clock = time.process_time if cpu else time.perf_counter
    models = find_models(places, only, skip)
    confirmed = 0
    click.echo(f"{'model':12}{'seconds':>8}{'rows':>6}{'bounds':>7}{'moves':>6}  conflict, repair")
    for model in models:
        problem, options = read_model(model.path), Options(time_limit=time_limit)
        began = clock()
        result, found = solve(problem, options), Diagnosis()
        if result.exit is Exit.INFEASIBLE and result.solution:
            found = diagnose(problem, result.solution, RunControl(options))
        seconds = clock() - began
        if not found.conflict:
            click.echo(f"{model.name:12.12}{seconds:8.2f}  none: {result.message}")
            continue
        task, members = Task(model.path, time_limit, options, cpu), found.conflict.members
        problem = replace(problem, cost=np.zeros(problem.column_count))
        word = _judge_conflict(problem, members, task)
        confirmed += word == "confirmed" and seconds <= time_limit
        rows = int(np.count_nonzero(members >= problem.column_count))
        click.echo(
            f"{model.name:12.12}{seconds:8.2f}{rows:6d}{len(members) - rows:7d}"
            f"{len(found.repair):6d}  {word}, {_judge_repair(problem, found, task)}"
        )
    click.echo(f"\n{confirmed} of {len(models)} conflicts confirmed within {time_limit:g} s")


def _judge_conflict(problem: Problem, members: Indices, task: Task) -> str:
    rows = np.isin(problem.matrix.index + problem.column_count, members)
    problem = replace(problem, matrix=problem.matrix.select(rows))
    if (status := _status(problem, members, task)) != "infeasible":
        return f"NOT CONFIRMED: {status}"
    doubted = sum(_status(problem, members[members != j], task) != "optimal" for j in members)
    return f"NOT CONFIRMED: not feasible without {doubted} members" if doubted else "confirmed"


def _status(problem: Problem, members: Indices, task: Task) -> str:
    lower, upper = np.full(len(problem.lower), -np.inf), np.full(len(problem.lower), np.inf)
    lower[members], upper[members] = problem.lower[members], problem.upper[members]
    return _ask_highs(replace(problem, lower=lower, upper=upper), task)


def _judge_repair(problem: Problem, found: Diagnosis, task: Task) -> str:
    lower, upper = problem.lower.copy(), problem.upper.copy()
    for move in found.repair:
        (upper if move.is_upper else lower)[move.variable] = move.value
    status = _ask_highs(replace(problem, lower=lower, upper=upper), task)
    return "confirmed" if status == "optimal" else f"NOT CONFIRMED: {status}"


def _ask_highs(problem: Problem, task: Task) -> str:
    status = highs.solve(problem, task).status
    return "HiGHS cannot tell" if status == "failed" else status
