"""The results on the applications: a line for each, and the totals."""

from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import geometric_mean
from typing import NamedTuple

from benchmarks.judges import WRONG
from benchmarks.run import Run
from benchmarks.table import Row

NOTICEABLE_SECONDS, MUCH_SLOWER = 0.5, 2.0


class Runs(NamedTuple):
    """All those of one model."""

    name: str
    ours: Run
    peers: dict[str, Run]
    time_limit: float

    @property
    def entries(self) -> list[tuple[str, str, Run]]:
        return [(self.name, *entry) for entry in (("pysnopt", self.ours), *self.peers.items())]

    @property
    def fastest_peer(self) -> float | None:
        """The seconds, of those that solve the model."""
        solved = (run.answer.seconds for run in self.peers.values() if run.verdict.solved)
        return min(solved, default=None)

    def beside(self, peer: str) -> Row:
        return Row(self.name, self.ours, self.peers[peer], self.time_limit)


def heading(peers: Sequence[str]) -> str:
    ours = f"{'model':24}{'n':>6}{'m':>7}{'pysnopt':>11}{'seconds':>9}{'majors':>7}"
    return ours + "".join(f" |{peer:>11}{'seconds':>9}{'ratio':>7}" for peer in peers)


def line(row: Runs, reference: dict[str, str]) -> str:
    answer, verdict = row.ours
    text = f"{row.name:24.24}{reference.get('n', ''):>6}{reference.get('m', ''):>7}"
    text += f"{verdict.word:>11}{answer.seconds:9.3f}{answer.major_iterations:7d}"
    for peer, run in row.peers.items():
        text += f" |{run.verdict.word:>11}{run.answer.seconds:9.3f}{row.beside(peer).ratio:7.2f}"
    return f"{text}  {verdict.remark}".rstrip()


def totals(rows: Sequence[Runs], peers: Sequence[str]) -> Iterator[str]:
    words = Counter(row.ours.verdict.word for row in rows)
    yield f"{_tally('pysnopt', [row.ours for row in rows])}, {words[WRONG]} wrong"
    for word in sorted(words.keys() - {"best"}):
        names = ",".join(row.name for row in rows if row.ours.verdict.word == word)
        yield f"  {'not at the best' if word == 'solved' else word}: {names}"
    for peer in peers:
        yield _tally(peer, [row.peers[peer] for row in rows])
        ratio = geometric_mean(row.beside(peer).ratio for row in rows)
        yield f"  time ratio {ratio:.3f} on all {len(rows)}, a failure counting as the limit"
        if both := [r for r in rows if r.ours.verdict.solved and r.peers[peer].verdict.solved]:
            ratio = geometric_mean(row.beside(peer).ratio for row in both)
            yield f"  time ratio {ratio:.3f} on the {len(both)} that both solve"
    yield _listed("solved by a peer alone", _unsolved(rows))
    title = f"over {NOTICEABLE_SECONDS} s and more than {MUCH_SLOWER:g} times the faster peer"
    yield _listed(title, much_slower(rows))


def much_slower(rows: Sequence[Runs]) -> list[str]:
    """Of the models that pysnopt and a peer both solve, the worst first."""
    ratios = [
        (row.ours.answer.seconds / fastest, row.name)
        for row in rows
        if row.ours.verdict.solved
        and row.ours.answer.seconds > NOTICEABLE_SECONDS
        and (fastest := row.fastest_peer)
    ]
    return [f"{name} {ratio:.1f}" for ratio, name in sorted(ratios)[::-1] if ratio > MUCH_SLOWER]


def _unsolved(rows: Sequence[Runs]) -> list[str]:
    return [row.name for row in rows if row.fastest_peer and not row.ours.verdict.solved]


def _listed(title: str, items: Sequence[str]) -> str:
    return f"{title}: {', '.join(items) or 'none'}"


def _tally(solver: str, runs: Sequence[Run]) -> str:
    solved, best = sum(r.verdict.solved for r in runs), sum(r.verdict.word == "best" for r in runs)
    return f"{solver}: {solved} of {len(runs)} solved, {best} at the best"
