"""Measure how the cost of an optimal-control problem grows with its mesh.

The Van der Pol oscillator is to be steered to rest from (0, 1) within 10 time units:

    minimise the integral of p^2 + q^2 + u^2,   p' = (1 - q^2) p - q + u,   q' = p,
    -1 <= u <= 1,   p >= -0.25,

by the trapezoidal rule, with u constant on each interval. Most of the controls end up superbasic.
"""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

import click

from benchmarks.process import PYSNOPT, measure

HORIZON = 10.0
_ENDS = range(10)  # any EXIT that a method reaches by itself


@click.command()
@click.argument("meshes", nargs=-1, type=click.IntRange(1))
@click.option("-t", "--time-limit", default=300.0, show_default=True)
@click.option("-o", "--option", "specs", multiple=True, help="A SPECS line.")
@click.option(
    "--keep", type=click.Path(file_okay=False, path_type=Path), help="A folder for files."
)
def main(
    meshes: tuple[int, ...], time_limit: float, specs: tuple[str, ...], keep: Path | None
) -> None:
    """Solve a control problem on MESHES intervals [1000 10000 100000], a process each."""
    click.echo(
        f"{'intervals':>9}{'inform':>7}{'objective':>12}{'majors':>7}{'minors':>8}{'read s':>8}"
        f"{'solve s':>9}{'ms/major':>10}{'growth':>7}{'MB':>7}{'growth':>7}"
    )
    before = None
    for intervals in meshes or (1000, 10_000, 100_000):
        with tempfile.TemporaryDirectory() as scratch:
            folder = keep or Path(scratch)
            folder.mkdir(exist_ok=True)
            model, result = (folder / f"control{intervals}.{end}" for end in ("nl", "json"))
            with model.open("w") as file:
                file.writelines(line + "\n" for line in control_model(intervals))
            lines = [f"--option={line}" for line in (f"Time limit {time_limit}", *specs)]
            size = measure(PYSNOPT, model, f"--json={result}", *lines, statuses=_ENDS).megabytes
            record = _totals(result)
        seconds, majors = record["seconds"], record["major_iterations"]
        pace = 1000 * seconds["solve"] / max(majors, 1)
        growth = (
            [f"{a / b:7.1f}" for a, b in zip((pace, size), before, strict=True)]
            if before
            else [" " * 7] * 2
        )
        click.echo(
            f"{intervals:9d}{record['inform']:7d}{record['objective']:12.7f}{majors:7d}"
            f"{record['iterations']:8d}{seconds['read']:8.2f}{seconds['solve']:9.2f}"
            f"{pace:10.2f}{growth[0]}{size:7.0f}{growth[1]}"
        )
        before = pace, size


def _totals(path: Path) -> dict:
    """The record without its vectors, which would raise the peak that later children inherit."""
    with path.open() as file:
        head = file.read(1 << 14).partition('"columns"')[0]
    return json.loads(head.rstrip().rstrip(",") + "}")


def control_model(intervals: int) -> Iterator[str]:
    """The lines of a .nl file. The variables are p, then q, then u; each p' is a defined one."""
    points, h = intervals + 1, HORIZON / intervals
    n, m = 2 * points + intervals, 2 * intervals
    p, q, u, drift = range(points), range(points, 2 * points), range(2 * points, n), range(n, 2 * n)
    yield f"g3 1 1 0\n {n} {m} 1 0 {m}\n {intervals} 1\n 0 0\n {2 * points} {n} {2 * points}"
    yield f" 0 0 0 1\n 0 0 0 0 0\n {9 * intervals} 0\n 0 0\n 0 {points} 0 0 0"
    for k in range(points):
        yield f"V{drift[k]} 1 0\n{q[k]} -1\no2\nv{p[k]}\no1\nn1\no5\nv{q[k]}\nn2"
    for k in range(intervals):
        yield f"C{k}\no2\nn{-h / 2}\no0\nv{drift[k]}\nv{drift[k + 1]}\nC{intervals + k}\nn0"
    yield f"O0 0\no54\n{n}"
    for j in range(n):
        weight = h / 2 if j in (p[0], p[-1], q[0], q[-1]) else h
        yield f"o2\nn{weight}\no5\nv{j}\nn2"
    yield "r"
    yield from ("4 0" for _ in range(m))
    yield "b"
    for first, others in ("4 0", "2 -0.25"), ("4 1", "3"):
        yield first
        yield from (others for _ in range(intervals))
    yield from ("0 -1 1" for _ in u)
    for k in range(intervals):
        yield f"J{k} 5\n{p[k]} -1\n{p[k + 1]} 1\n{q[k]} 0\n{q[k + 1]} 0\n{u[k]} {-h}"
        yield f"J{intervals + k} 4\n{p[k]} {-h / 2}\n{p[k + 1]} {-h / 2}\n{q[k]} -1\n{q[k + 1]} 1"
