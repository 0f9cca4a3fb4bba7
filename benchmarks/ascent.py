"""Measure how calls and time grow with the mesh of problems/ascent.py, which has no Hessian."""

import json
import runpy
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import click

from benchmarks.process import PYSNOPT, measure
from pysnopt_cli import read_specs, solve

PROBLEMS = Path(__file__).parents[1] / "problems"
WAYS = {"python": None, "shell": "ascent.py", "fortran": "ascent.f90"}  # and their --functions
_ENDS = range(10)  # any EXIT that a method reaches by itself


class Outcome(NamedTuple):
    seconds: float
    inform: int
    objective: float
    majors: int
    gradients: int
    points: int


@click.command()
@click.argument("meshes", nargs=-1, type=click.IntRange(2))
@click.option("--way", "ways", multiple=True, type=click.Choice(list(WAYS)), default=list(WAYS))
@click.option("-t", "--time-limit", default=300.0, show_default=True)
@click.option("-o", "--option", "specs", multiple=True, help="A SPECS line.")
@click.option("--repeat", default=3, type=click.IntRange(1), help="Runs; the fastest counts.")
def main(
    meshes: tuple[int, ...],
    ways: tuple[str, ...],
    time_limit: float,
    specs: tuple[str, ...],
    repeat: int,
) -> None:
    """Solve the ascent on MESHES intervals [400 4000], from Python, the shell and Fortran.

    The seconds are those of the solve: the processor's from Python, and otherwise the JSON's.
    """
    click.echo(
        f"{'way':8}{'intervals':>9}{'inform':>7}{'objective':>12}{'majors':>7}{'points':>7}"
        f"{'growth':>7}{'gradients':>10}{'growth':>7}{'solve s':>9}{'growth':>7}"
    )
    lines = [f"Time limit {time_limit}", *specs]
    for way in ways:
        before = None
        for intervals in meshes or (400, 4000):
            run = min(_run(WAYS[way], intervals, lines) for _ in range(repeat))
            costs = run.points, run.gradients, run.seconds
            growth = (
                [f"{a / b:7.2f}" for a, b in zip(costs, before, strict=True)]
                if before
                else [" " * 7] * 3
            )
            click.echo(
                f"{way:8}{intervals:9d}{run.inform:7d}{run.objective:12.6f}{run.majors:7d}"
                f"{run.points:7d}{growth[0]}{run.gradients:10d}{growth[1]}"
                f"{run.seconds:9.3f}{growth[2]}"
            )
            before = costs


def _run(functions: str | None, intervals: int, lines: list[str]) -> Outcome:
    ascent = runpy.run_path(str(PROBLEMS / "ascent.py"))
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        model, specs, output = (folder / f"ascent.{end}" for end in ("mps", "spc", "json"))
        if not functions:
            specs.write_text("\n".join(["Begin", *lines, "End\n"]))
            problem, began = ascent["problem"](intervals), time.process_time()
            result = solve(problem, read_specs(specs))
            seconds, counts = time.process_time() - began, result.counts
            work = counts.major_iterations, counts.gradient_evaluations, counts.function_evaluations
            return Outcome(seconds, result.inform, result.objective, *work)
        ascent["write"](intervals, folder)
        flags = [f"--functions={PROBLEMS / functions}", *(f"--option={line}" for line in lines)]
        measure(PYSNOPT, model, specs, f"--json={output}", *flags, statuses=_ENDS)
        record = json.loads(output.read_text())
    counted = record["evaluations"]
    work = record["major_iterations"], counted["gradients"], counted["functions"]
    return Outcome(record["seconds"]["solve"], record["inform"], record["objective"], *work)
