"""Time a restart from the final basis after a model's bounds have moved."""

import zlib
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean
from tempfile import TemporaryDirectory

import click
import numpy as np

from benchmarks.corpus import find_models
from benchmarks.nonlinear.judge import judge
from benchmarks.nonlinear.run import attempt, warm_up
from benchmarks.nonlinear.views import ProblemView
from benchmarks.run import Run
from benchmarks.solve import read_options
from benchmarks.solvers import Task, pysnopt
from benchmarks.worker import Worker
from pysnopt_cli.formats.basis import Progress, format_new_basis, read_old_basis
from pysnopt_cli.formats.models import read_model
from pysnopt_cli.model.basis import Basis
from pysnopt_cli.model.problem import Problem

MOVE = 0.01


@click.command()
@click.argument("places", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option("-t", "--time-limit", default=20.0, show_default=True, help="Seconds for each solve.")
@click.option("--only", multiple=True, metavar="NAMES", help="Patterns such as 'rocket*'.")
@click.option("-o", "--option", "specs", multiple=True, help="A SPECS line.")
@click.option("--cpu", is_flag=True, help="Measure CPU time. The limit stays in wall time.")
@click.option("--seed", default=0)
@click.option("--repeats", default=3, show_default=True, help="The fastest of these counts.")
def main(
    places: tuple[Path, ...],
    time_limit: float,
    only: tuple[str, ...],
    specs: tuple[str, ...],
    cpu: bool,
    seed: int,
    repeats: int,
) -> None:
    """Move the bounds of .nl models by 1%, and solve from cold and from the old final basis.

    A run that fails counts as the time limit. A model that neither run solves is left out, for the
    move may have made it infeasible.
    """
    ratios = []
    click.echo(f"{'model':16}{_heading('cold')} |{_heading('restart')} |{'ratio':>7}")
    with closing(Worker()) as worker:
        for model in find_models(places, only):
            task = Task(model.path, time_limit, read_options(specs), cpu, seed=seed)
            cold, warm = (_fastest(worker, task, again, repeats) for again in (False, True))
            text = f"{model.name:16.16}{_side(cold)} |{_side(warm)} |"
            if cold.verdict.solved or warm.verdict.solved:
                times = [r.answer.seconds if r.verdict.solved else time_limit for r in (warm, cold)]
                ratios.append(times[0] / times[1])
                text += f"{ratios[-1]:7.2f}"
            click.echo(text)
    if ratios:
        click.echo(f"\nrestart / cold time {geometric_mean(ratios):.3f} on {len(ratios)} models")


def moved(problem: Problem, random: np.random.Generator) -> Problem:
    """Each variable's and row's bounds times 0.99 or 1.01. An equation stays one, and 0 stays 0."""
    factor = 1 + MOVE * random.choice([-1, 1], len(problem.lower))
    return replace(problem, lower=problem.lower * factor, upper=problem.upper * factor)


def _fastest(worker: Worker, task: Task, from_basis: bool, repeats: int) -> Run:
    """Most of these solves take milliseconds, and one timing of each is off by up to a half."""
    runs = [attempt(worker, _solve_moved, task, from_basis)]
    while len(runs) < repeats and runs[-1].verdict.solved:
        runs.append(attempt(worker, _solve_moved, task, from_basis))
    return min(runs, key=lambda run: (run.verdict.solved, run.answer.seconds))


def _solve_moved(task: Task, from_basis: bool) -> Run:
    problem = read_model(task.path, task.options)
    warm_up(task, problem)
    # From a second copy, so that the restart pays for planning its derivatives as a cold run does.
    original = read_model(task.path, task.options)
    problem = moved(problem, np.random.default_rng([task.seed, zlib.crc32(problem.name.encode())]))
    basis = _final_basis(original, problem, task) if from_basis else None
    answer = pysnopt.solve(problem, task, basis)
    return Run.judged(task, answer, judge(ProblemView(problem), problem, answer, {}))


def _final_basis(original: Problem, problem: Problem, task: Task) -> Basis:
    """By way of a NEW BASIS file, as a user would carry it over."""
    basis = pysnopt.solve(original, task).basis
    with TemporaryDirectory() as folder:
        path = Path(folder, "final.bas")
        path.write_text(format_new_basis(original, basis, Progress(None, 0, 0, 0.0)))
        return read_old_basis(path, problem).basis


def _heading(kind: str) -> str:
    return f"{kind:>11}{'seconds':>9}{'majors':>7}{'minors':>8}{'objective':>15}"


def _side(run: Run) -> str:
    answer, verdict = run
    word = "solved" if verdict.solved else verdict.word
    counts = f"{answer.major_iterations:7d}{answer.iterations:8d}"
    return f"{word:>11}{answer.seconds:9.3f}{counts}{verdict.objective:15.7g}"
