"""Draw a performance profile (Dolan and More, Mathematical Programming 91, 2002)."""

import csv
import math
from collections import defaultdict
from pathlib import Path

import click
import numpy as np

from benchmarks.table import SHIFT

_LABELS = {"highs": "HiGHS", "piqp": "PIQP", "ipopt": "IPOPT"}
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7")  # told apart by the colour-blind too
_TICKS = (1, 1.25, 1.5, 2, 3, 4, 6, 8)  # where powers of two would be too few
_DASHES = ("-", "--", "-.", ":")


@click.command()
@click.argument("results", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option("--out", required=True, type=click.Path(path_type=Path), help="A PNG, SVG or PDF.")
@click.option("--title", default="", help="Such as the name of the set.")
def main(results: tuple[Path, ...], out: Path, title: str) -> None:
    """Draw a performance profile from files that `solve --save` wrote."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import PercentFormatter, StrMethodFormatter

    factors = factors_of_best(results)
    count = len(next(iter(factors.values())))
    end = 1.3 * max(2.0, *(f for each in factors.values() for f in each if math.isfinite(f)))
    figure = Figure(figsize=(6.4, 3.8), layout="constrained")
    axes = figure.subplots()
    for (solver, each), colour, dashes in zip(factors.items(), _COLOURS, _DASHES, strict=False):
        steps = np.unique([1.0, end, *filter(math.isfinite, each)])
        share = np.searchsorted(np.sort(each), steps, "right") / count
        label = _LABELS.get(solver, solver)
        axes.step(steps, share, dashes, where="post", color=colour, linewidth=2, label=label)
    axes.set_xscale("log", base=2)
    if end < _TICKS[-1]:
        axes.set_xticks(_TICKS)
    axes.set(xlim=(1, end), ylim=(0, 1.02), title=title)
    axes.set_xlabel(f"time as a multiple of the fastest solver's ({SHIFT} s added to each)")
    axes.set_ylabel(f"share of the {count} models solved")
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.yaxis.set_major_formatter(PercentFormatter(1.0))
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    axes.legend(loc="lower right", frameon=False)
    figure.savefig(out, dpi=130)


def factors_of_best(results: tuple[Path, ...]) -> dict[str, list[float]]:
    """For each solver and model, its time over the best time; infinite where it failed."""
    times: dict[tuple[Path, str], dict[str, float]] = defaultdict(dict)
    for path in results:
        with path.open(encoding="utf-8") as lines:
            for row in csv.DictReader(lines, delimiter="\t"):
                seconds = float(row["seconds"]) + SHIFT if row["solved"] == "True" else math.inf
                times[path, row["model"]][row["solver"]] = seconds
    if not times:
        raise click.UsageError("there are no results in these files")
    solvers = dict.fromkeys(solver for model in times.values() for solver in model)
    return {
        solver: [
            seconds / min(model.values()) if math.isfinite(seconds) else math.inf
            for model in times.values()
            for seconds in [model.get(solver, math.inf)]
        ]
        for solver in solvers
    }
