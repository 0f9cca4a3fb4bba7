"""Time solves on several threads beside the same on one."""

import io
import sys
from pathlib import Path

import click

import pysnopt_cli
from benchmarks.corpus import find_models
from pysnopt_cli.model.problem import Problem


def timed(problem: Problem, threads: int) -> tuple[float, tuple[str, bytes]]:
    """The seconds by the clock, and the log and the point."""
    log = io.StringIO()
    options = pysnopt_cli.Options(threads=threads, timing_level=0)
    result = pysnopt_cli.solve(problem, options, log=log)
    return result.seconds, (log.getvalue(), result.x.tobytes())


@click.command()
@click.argument("places", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option("--threads", default=2, show_default=True)
@click.option("--repeats", default=3, show_default=True, help="The fastest counts.")
def main(places: tuple[Path, ...], threads: int, repeats: int) -> None:
    """Time `Threads N` beside `Threads 1`. It fails if a log or a point differs."""
    differs = False
    for model in find_models(places):
        problem = pysnopt_cli.read_model(model.path)
        runs = [timed(problem, count) for _ in range(repeats) for count in (1, threads)]
        alone, shared = (min(seconds for seconds, _ in runs[first::2]) for first in (0, 1))
        same = len({written for _, written in runs}) == 1
        differs |= not same
        verdict = "the same" if same else "DIFFERENT"
        click.echo(f"{model.name:16} {alone:7.2f} {shared:7.2f} {shared / alone:5.2f} {verdict}")
    sys.exit(differs)
