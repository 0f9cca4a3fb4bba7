"""Measure how time and memory grow with the size of the model."""

import random
import tempfile
from collections.abc import Iterator
from pathlib import Path

import click

from benchmarks.process import PYSNOPT, Cost, measure

ENTRIES_PER_COLUMN = 10  # one of them the cost
COLUMNS_PER_ROW = 2
FACTOR = 10
_ENDS = (0, 3)  # optimal, or at the iterations limit


@click.command()
@click.option("--nonzeros", default=1_000_000, show_default=True, help="Of the smaller model.")
@click.option("--iterations", default=100, show_default=True)
@click.option("--cpu", is_flag=True, help="Measure CPU time.")
def main(nonzeros: int, iterations: int, cpu: bool) -> None:
    """Read, iterate and write on a model, and on one ten times as large."""
    small, large = (_costs(size, iterations, cpu) for size in (nonzeros, FACTOR * nonzeros))
    click.echo(f"{'':22}{'seconds':>17}{'ratio':>7}{'MB':>15}{'ratio':>7}")
    for (name, first), second in zip(small.items(), large.values(), strict=True):
        click.echo(
            f"{name:22}{first.seconds:8.2f}{second.seconds:9.2f}"
            f"{second.seconds / first.seconds:7.1f}"
            f"{first.megabytes:7.0f}{second.megabytes:8.0f}"
            f"{second.megabytes / first.megabytes:7.1f}"
        )


def _costs(nonzeros: int, iterations: int, cpu: bool) -> dict[str, Cost]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        model = folder / "model.mps"
        with model.open("w") as file:
            file.writelines(_covering_model(nonzeros // ENTRIES_PER_COLUMN))
        outputs = ("new-basis", "punch", "dump", "solution", "json")
        runs = {
            "solve, write it all": [f"--{kind}={folder / kind}" for kind in outputs],
            "restart: OLD BASIS": [f"--old-basis={folder / 'new-basis'}"],
            "restart: INSERT": [f"--insert={folder / 'punch'}"],
            "restart: LOAD": [f"--load={folder / 'dump'}"],
        }
        command = PYSNOPT, model, f"--option=Iterations limit {iterations}"
        return {
            run: measure(*command, *more, cpu=cpu, statuses=_ENDS) for run, more in runs.items()
        }


def _covering_model(columns: int) -> Iterator[str]:
    """min c'x with Ax >= 1 and x >= 0, where A is random and positive."""
    rows, draw = columns // COLUMNS_PER_ROW, random.Random(0)
    yield "NAME GROWTH\nROWS\n N COST\n"
    yield from (f" G R{i}\n" for i in range(rows))
    yield "COLUMNS\n"
    for j in range(columns):
        others = draw.sample(range(1, rows), ENTRIES_PER_COLUMN - 2)
        yield f" C{j} COST {1 + draw.random():.4f}\n"
        yield from (f" C{j} R{(j + i) % rows} {1 + draw.random():.4f}\n" for i in (0, *others))
    yield "RHS\n"
    yield from (f" RHS R{i} 1\n" for i in range(rows))
    yield "ENDATA\n"
