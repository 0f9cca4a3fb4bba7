"""Set two saved runs of pysnopt side by side."""

import csv
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import geometric_mean

import click

from benchmarks.judges import WRONG
from benchmarks.table import SHIFT

Saved = dict[str, dict[str, str]]  # each model's line of the file
_WORST_SHOWN = 8
_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


@click.command()
@click.argument("before", type=_FILE)
@click.argument("after", type=_FILE)
def main(before: Path, after: Path) -> None:
    """Compare two files that --save wrote, on the models that both have.

    Ratios are AFTER over BEFORE: geometric means over the models that both solve.
    """
    click.echo("\n".join(compare(read_saved(before), read_saved(after))))


def read_saved(path: Path) -> Saved:
    with path.open(encoding="utf-8", errors="replace", newline="") as lines:
        rows = csv.DictReader(lines, delimiter="\t")
        if not {"model", "solver", "verdict", "solved"} <= set(rows.fieldnames or ()):
            raise click.UsageError(f"{path} was not written by --save")
        return {row["model"]: row for row in rows if row["solver"] == "pysnopt"}


def compare(before: Saved, after: Saved) -> Iterator[str]:
    names = [name for name in before if name in after]
    if not names:
        raise click.UsageError("these files have no model in common")
    yield f"{len(names)} models in common, of {len(before)} before and {len(after)} after"
    before, after = ({name: saved[name] for name in names} for saved in (before, after))
    yield from _changes("solved", before, after, _is_solved)
    yield from _changes("at the best", before, after, lambda row: row["verdict"] == "best")
    yield from _changes("wrong", before, after, lambda row: row["verdict"] == WRONG)
    if all("refusal" in saved[names[0]] for saved in (before, after)):
        label = "refused by the strict judge"
        yield from _changes(label, before, after, lambda row: bool(row["refusal"]))

    both = [name for name in names if _is_solved(before[name]) and _is_solved(after[name])]
    for label, column, shift in [
        ("evaluations ratio", "evaluations", 0.0),
        ("iterations ratio", "iterations", 0.0),
        ("time ratio", "seconds", SHIFT),
        (f"time ratio without the {SHIFT} s", "seconds", 0.0),
    ]:
        pairs = {n: [float(saved[n][column]) + shift for saved in (before, after)] for n in both}
        if ratios := {name: new / old for name, (old, new) in pairs.items() if old and new}:
            yield f"{label} {geometric_mean(ratios.values()):.3f} on {len(ratios)} models"
            worst = sorted(ratios, key=lambda name: -ratios[name])[:_WORST_SHOWN]
            if risen := [f"{name} {ratios[name]:.2f}" for name in worst if ratios[name] > 1]:
                yield f"  worst: {', '.join(risen)}"


def _changes(
    label: str, before: Saved, after: Saved, holds: Callable[[dict[str, str]], bool]
) -> Iterator[str]:
    old, new = ({name for name in saved if holds(saved[name])} for saved in (before, after))
    if old or new:
        yield f"{label}: {len(old)} before, {len(new)} after"
    for change, names, other in ("no longer", old - new, after), ("newly", new - old, before):
        if names:
            listed = (f"{name} ({other[name]['verdict']})" for name in sorted(names))
            yield f"  {change} {label}: {', '.join(listed)}"


def _is_solved(row: dict[str, str]) -> bool:
    return row["solved"] == "True"
