"""The results of `solve`: a line for each model, the totals, and the file that keeps them."""

import csv
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from benchmarks.judges import Verdict
from benchmarks.run import Run

SHIFT = 0.01  # seconds added to both sides of a ratio, so that tiny times do not decide it
_WORST_SHOWN = 5


class Row(NamedTuple):
    name: str
    ours: Run
    peer: Run | None
    time_limit: float

    def charged(self, run: Run) -> float:
        return run.answer.seconds if run.verdict.solved else self.time_limit

    @property
    def ratio(self) -> float:
        assert self.peer
        return (self.charged(self.ours) + SHIFT) / (self.charged(self.peer) + SHIFT)


def heading(peer: str | None) -> str:
    def side(solver: str) -> str:
        return f"{solver:>11}{'seconds':>9}{'itns':>8}{'us/itn':>8}"

    return f"{'model':22}{side('pysnopt')}" + (f" |{side(peer)} |{'ratio':>7}" if peer else "")


def line(row: Row) -> str:
    text = f"{row.name:22.22}{_side(row.ours)}"
    if row.peer:
        text += f" |{_side(row.peer)} |{row.ratio:7.2f}"
    remarks = [row.ours.verdict.remark]
    if row.peer and row.peer.verdict.remark:
        remarks.append(f"(peer: {row.peer.verdict.remark})")
    return f"{text}  {' '.join(remarks).strip()}".rstrip()


def _side(run: Run) -> str:
    seconds, iterations = run.answer.seconds, run.answer.iterations
    pace = f"{1e6 * seconds / iterations:8.0f}" if iterations else f"{'-':>8}"
    return f"{run.verdict.word:>11}{seconds:9.3f}{iterations:8d}{pace}"


def totals(rows: Sequence[Row], peer: str | None) -> Iterator[str]:
    yield _tally("pysnopt", [(row, row.ours) for row in rows])
    if peer is None:
        return
    yield _tally(peer, [(row, row.peer) for row in rows if row.peer])
    worst = sorted(rows, key=lambda row: -row.ratio)[:_WORST_SHOWN]
    yield f"time ratio {geometric_mean(row.ratio for row in rows):.3f} on {len(rows)} models"
    yield "  worst: " + ", ".join(f"{row.name} {row.ratio:.2f}" for row in worst)
    both = [r for r in rows if r.peer and r.ours.verdict.solved and r.peer.verdict.solved]
    if both and len(both) < len(rows):
        ratio = geometric_mean(row.ratio for row in both)
        yield f"time ratio {ratio:.3f} on the {len(both)} that both solve"
    for count in "iterations", "evaluations":
        pairs = [
            (getattr(r.ours.answer, count), getattr(r.peer.answer, count)) for r in both if r.peer
        ]
        if ratios := [ours / theirs for ours, theirs in pairs if ours and theirs]:
            yield f"{count} ratio {geometric_mean(ratios):.3f} on {len(ratios)} models"


def _tally(solver: str, runs: list[tuple[Row, Run]]) -> str:
    words = Counter(run.verdict.word for _, run in runs)
    seconds = geometric_mean(row.charged(run) + SHIFT for row, run in runs) - SHIFT
    iterations = geometric_mean(run.answer.iterations + 1 for _, run in runs) - 1
    counts = ", ".join(f"{count} {word}" for word, count in words.most_common())
    return f"{solver}: {counts}; geometric means {seconds:.4f} s, {iterations:.0f} iterations"


def remarks(verdict: Verdict) -> str:
    return (
        f"{verdict.remark}  STRICT: {verdict.refusal}".lstrip()
        if verdict.refusal
        else verdict.remark
    )


def save(rows: Sequence[Row], peer: str | None, path: Path) -> None:
    pairs = ((row.name, (("pysnopt", row.ours), (peer or "", row.peer))) for row in rows)
    save_runs(((name, solver, run) for name, pair in pairs for solver, run in pair if run), path)


def save_runs(runs: Iterable[tuple[str, str, Run]], path: Path) -> None:
    """A tab-separated file with a line for each run, given with its model and its solver."""
    counts = ("inform", "seconds", "iterations", "major_iterations", "evaluations")
    measures = ("solved", "objective", "violation", "remark", "refusal")
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, delimiter="\t", lineterminator="\n")
        writer.writerow(["model", "solver", "verdict", "status", *counts, *measures])
        for model, solver, run in runs:
            writer.writerow(
                [model, solver, run.verdict.word, run.answer.status]
                + [getattr(run.answer, name) for name in counts]
                + [getattr(run.verdict, name) for name in measures]
            )
