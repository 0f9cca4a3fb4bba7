"""Draw a performance profile of saved runs."""

import csv
import math
from collections import defaultdict
from pathlib import Path

import click

from benchmarks.table import SHIFT
from pysnopt_cli.report import profile
from pysnopt_cli.report.plot import format_of

_LABELS = {"highs": "HiGHS", "piqp": "PIQP", "ipopt": "IPOPT"}


@click.command()
@click.argument("results", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option("--out", required=True, type=click.Path(path_type=Path), help="A PNG, SVG or PDF.")
@click.option("--title", default="", help="Such as the name of the set.")
def main(results: tuple[Path, ...], out: Path, title: str) -> None:
    """Draw a performance profile from files that `solve --save` wrote."""
    curves = [(_LABELS.get(name, name), each) for name, each in factors_of_best(results).items()]
    out.write_bytes(profile.draw_profile(curves, SHIFT, format_of(str(out)), title))


def factors_of_best(results: tuple[Path, ...]) -> dict[str, list[float]]:
    """For each solver and model, its time over the best time; infinite where it failed."""
    times: dict[tuple[Path, str], dict[str, float]] = defaultdict(dict)
    for path in results:
        with path.open(encoding="utf-8") as lines:
            for row in csv.DictReader(lines, delimiter="\t"):
                seconds = float(row["seconds"]) + SHIFT if row["solved"] == "True" else math.inf
                solver = row["solver"].removesuffix("_faster")  # one curve for each program
                times[path, row["model"]][solver] = seconds
    if not times:
        raise click.UsageError("there are no results in these files")
    solvers = dict.fromkeys(solver for model in times.values() for solver in model)
    by_solver = [[model.get(solver, math.inf) for model in times.values()] for solver in solvers]
    return dict(zip(solvers, profile.factors_of_best(by_solver), strict=True))
