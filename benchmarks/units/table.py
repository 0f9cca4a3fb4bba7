"""The results of `units`: a line for a run, and the totals by form."""

from collections.abc import Iterator, Sequence
from statistics import geometric_mean

from benchmarks.judges import WRONG
from benchmarks.run import Run
from benchmarks.table import remarks
from benchmarks.units.run import Case


def line(case: Case, run: Run) -> str:
    answer, verdict = run
    inform = "-" if answer.inform is None else answer.inform
    work = f"{answer.evaluations} evals" if answer.evaluations else f"{answer.iterations} itns"
    text = f"{case.model.name:12} {case.form:16}{verdict.word:>7}  inform {inform:<2}{work:>12}"
    return f"{text}  {remarks(verdict)}".rstrip()


def totals(done: Sequence[tuple[Case, Run]]) -> Iterator[str]:
    """The work is a geometric mean over the solved runs, and the seconds a sum over all.

    "strict" counts the claims that the strict judge refuses, whatever their grades.
    """
    good = "solved" if any(case.model.suffix == ".nl" for case, _ in done) else "right"
    titles = "runs", good, "wrong", "failed", "strict", "inform 4", "evals", "itns", "seconds"
    yield f"{'form':16}" + "".join(f"{title:>9}" for title in titles)
    for form in dict.fromkeys(case.form for case, _ in done):
        yield _total(form, [run for case, run in done if case.form == form])
    runs = [run for _, run in done]
    yield _total("all", runs)
    yield f"{sum(run.verdict.solved for run in runs) / len(runs):.1%} {good}"


def _total(label: str, runs: Sequence[Run]) -> str:
    solved = [run.answer for run in runs if run.verdict.solved]
    wrong = sum(run.verdict.word == WRONG for run in runs)
    cells = [
        len(runs),
        len(solved),
        wrong,
        len(runs) - len(solved) - wrong,
        sum(bool(run.verdict.refusal) for run in runs),
        sum(answer.inform == 4 for answer in solved),
        _mean([answer.evaluations for answer in solved]),
        _mean([answer.iterations for answer in solved]),
        f"{sum(run.answer.seconds for run in runs):.1f}",
    ]
    return f"{label:16}" + "".join(f"{cell:>9}" for cell in cells)


def _mean(counts: Sequence[int]) -> str:
    return f"{geometric_mean(filter(None, counts)):.1f}" if any(counts) else "-"
