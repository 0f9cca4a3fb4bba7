"""Time the whole process on a small model."""

import sys
from pathlib import Path
from statistics import median

import click

from benchmarks.process import PYSNOPT, measure


@click.command()
@click.argument("model", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--repeats", default=21, show_default=True)
@click.option("--cpu", is_flag=True, help="Measure CPU time.")
def main(model: Path, repeats: int, cpu: bool) -> None:
    """Time a piped solve of a small model beside importing numpy and click.

    Use an ordinary install, which has its bytecode. An editable one looks for changes each time
    that it starts.
    """
    ours, floor = [], []
    for _ in range(repeats):
        ours.append(measure(PYSNOPT, model, cpu=cpu).seconds)
        floor.append(measure(sys.executable, "-c", "import numpy, click", cpu=cpu).seconds)
    click.echo(f"pysnopt {median(ours):.3f} s, import numpy, click {median(floor):.3f} s (medians)")
    click.echo(f"ratio {median(ours) / median(floor):.2f}")
