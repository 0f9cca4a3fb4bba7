"""Measure peak memory."""

import sys
from pathlib import Path

import click

from benchmarks.process import PYSNOPT, measure

_HIGHS = """
import sys, highspy
highs = highspy.Highs()
highs.setOptionValue("threads", 1)
highs.setOptionValue("solve_relaxation", True)
highs.setOptionValue("time_limit", float(sys.argv[2]))
sys.exit(highs.readModel(sys.argv[1]) == highspy.HighsStatus.kError or highs.run().value < 0)
"""
_ENDS = range(4)  # optimal, infeasible, unbounded, or at the time limit


@click.command()
@click.argument("models", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option("-t", "--time-limit", default=120.0, show_default=True)
def main(models: tuple[Path, ...], time_limit: float) -> None:
    """Peak memory of a solve, beside a Python process that uses highspy."""
    click.echo(f"{'file':28}{'pysnopt MB':>11}{'highs MB':>10}{'ratio':>7}")
    for path in models:
        ours = measure(PYSNOPT, path, "-o", f"Time limit {time_limit}", statuses=_ENDS).megabytes
        theirs = measure(sys.executable, "-c", _HIGHS, path, str(time_limit)).megabytes
        click.echo(f"{path.name:28}{ours:11.0f}{theirs:10.0f}{ours / theirs:7.2f}")
