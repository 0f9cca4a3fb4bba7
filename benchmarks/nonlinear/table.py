"""The results on .nl models: a line for each, and the totals."""

from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import geometric_mean

from benchmarks.judges import WRONG
from benchmarks.nonlinear.judge import FALSE, VIOLATION
from benchmarks.run import Run
from benchmarks.table import Row, remarks, save

__all__ = ["Row", "heading", "line", "save", "totals"]

RECORDED = ("snopt", "ipopt", "ipopt_lbfgs")  # whose runs reference.tsv has
_WORST_SHOWN = 8


def heading(peer: str | None) -> str:
    ours = f"{'model':16}{'n':>6}{'m':>6}{'pysnopt':>11}{'seconds':>9}{'majors':>7}{'minors':>8}"
    theirs = f" |{peer:>11}{'seconds':>9}{'ratio':>7}" if peer else ""
    return f"{ours}{'evals':>7} |{'snopt':>6}{'ipopt':>6}{theirs}"


def line(row: Row, reference: dict[str, str]) -> str:
    answer, verdict = row.ours
    text = (
        f"{row.name:16.16}{reference.get('n', ''):>6}{reference.get('m', ''):>6}"
        f"{verdict.word:>11}{answer.seconds:9.3f}{answer.major_iterations:7d}"
        f"{answer.iterations:8d}{answer.evaluations:7d} |"
    )
    for solver in RECORDED[:2]:
        count = _recorded_evaluations(reference, solver)
        text += f"{'-' if count is None else count:>6}"
    if row.peer:
        text += f" |{row.peer.verdict.word:>11}{row.peer.answer.seconds:9.3f}{row.ratio:7.2f}"
    return f"{text}  {remarks(verdict)}".rstrip()


def totals(
    rows: Sequence[Row], references: Sequence[dict[str, str]], counted: str, peer: str | None
) -> Iterator[str]:
    yield _tally("pysnopt", [row.ours for row in rows])
    for word in WRONG, FALSE, "error", "crashed", "hung":
        if names := [row.name for row in rows if row.ours.verdict.word == word]:
            yield f"  {word}: {','.join(names)}"
    refused = [row.name for row in rows if row.ours.verdict.refusal]
    yield f"  the strict judge refuses {len(refused)}{': ' * bool(refused)}{','.join(refused)}"
    yield from _short_of_the_best(rows, references)
    for solver in RECORDED:
        counts = [_recorded_evaluations(reference, solver) for reference in references]
        ratios = [
            row.ours.answer.evaluations / count
            for row, count in zip(rows, counts, strict=True)
            if count and row.ours.verdict.solved and row.ours.answer.evaluations
        ]
        if ratios:
            solved = sum(count is not None for count in counts)
            ratio = f"{counted} ratio {geometric_mean(ratios):.3f} on {len(ratios)} models"
            yield f"{solver}, as recorded: {solved} solved; {ratio}"
    if peer and (timed := [row for row in rows if row.ours.verdict.word != "refused"]):
        yield from _beside_peer(timed, peer)


def _short_of_the_best(rows: Sequence[Row], references: Sequence[dict[str, str]]) -> Iterator[str]:
    """Each EXIT 0 that is not at the best, and by how much. It may be another local optimum."""
    found = []
    for row, reference in zip(rows, references, strict=True):
        answer, verdict = row.ours
        if answer.inform == 0 and verdict.word not in ("best", "late"):
            best = float(reference.get("best_objective") or "nan")
            excess = abs(verdict.objective - best) / max(1.0, abs(best))
            why = f"{excess:.1e}" if verdict.solved else f"{excess:.1e}, {verdict.word}"
            found.append(f"{row.name} ({why})")
    if found:
        yield f"  EXIT 0 but not at the best, {len(found)}: {', '.join(found)}"


def _beside_peer(rows: Sequence[Row], peer: str) -> Iterator[str]:
    yield _tally(peer, [row.peer for row in rows if row.peer])
    yield f"time ratio {geometric_mean(row.ratio for row in rows):.3f} on {len(rows)} models"
    both = [r for r in rows if r.peer and r.ours.verdict.solved and r.peer.verdict.solved]
    if both:
        ratio = geometric_mean(row.ratio for row in both)
        yield f"time ratio {ratio:.3f} on the {len(both)} that both solve"
    worst = sorted(rows, key=lambda row: -row.ratio)[:_WORST_SHOWN]
    yield "  worst: " + ", ".join(f"{row.name} {row.ratio:.1f}" for row in worst)


def _tally(solver: str, runs: Sequence[Run]) -> str:
    words = Counter(run.verdict.word for run in runs)
    best, others = words.pop("best", 0), words.pop("solved", 0)
    rest = "".join(f", {count} {word}" for word, count in words.most_common())
    seconds = sum(run.answer.seconds for run in runs if run.verdict.word != "refused")
    solved = f"{best + others} of {len(runs)} solved ({best} at the best)"
    return f"{solver}: {solved}{rest}; {seconds:.1f} s"


def _recorded_evaluations(reference: dict[str, str], solver: str) -> int | None:
    """None unless the recorded run solved the model."""
    violation = float(reference.get(f"{solver}_violation") or 0)
    if reference.get(f"{solver}_status") != "optimal" or violation > VIOLATION:
        return None
    return int(reference[f"{solver}_evals"] or 0)
