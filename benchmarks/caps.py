"""Solve models under caps on memory, from too little to import up to enough."""

import json
import math
import resource
import shutil
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

import click

from benchmarks.process import PYSNOPT

_OUTPUTS = {"--new-basis": "basis", "--json": "json", "--print": "print", "--solution": "solution"}
_VERDICTS = (0, 1, 2)
_ORDERLY = (20, 44, 74)
_MEGABYTE = 1 << 20
_LEAST = 20  # megabytes, in which Python itself just starts
_FIRST_GUESS, _GROWTH = 140, 1.15  # in the search for enough
_SAME_OBJECTIVE = 1e-6
_SECONDS_TO_HANG = 300


@click.command()
@click.argument("models", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option("--caps", default=50, show_default=True, type=click.IntRange(10))
@click.option("-v", "--verbose", is_flag=True, help="Show how each run ends.")
def main(models: tuple[Path, ...], caps: int, verbose: bool) -> None:
    """No run may give a false verdict, end in disorder, or damage the files of the run before.

    The caps are those of `ulimit -v`, and lie closer together towards enough, where a run gets
    furthest.
    """
    faults = 0
    for model in models:
        with tempfile.TemporaryDirectory() as name:
            trial = _Trial(model.resolve(), Path(name))
            enough = _FIRST_GUESS
            while trial.run(enough).returncode != trial.answer["inform"]:
                enough *= _GROWTH
            statuses: Counter[int] = Counter()
            for step in range(caps):
                cap = enough - (enough - _LEAST) * (1 - step / (caps - 1)) ** 2
                done = trial.run(cap)
                statuses[done.returncode] += 1
                fault = trial.fault(done.returncode)
                faults += bool(fault)
                if fault or verbose:
                    words = (done.stdout + done.stderr).strip().rpartition("\n")[2]
                    click.echo(f"  {cap:.1f} MB: {done.returncode} {words} {fault.upper()}")
        tally = ", ".join(f"{count} with {status}" for status, count in sorted(statuses.items()))
        click.echo(f"{model.name}: {caps} caps from {_LEAST} to {enough:.0f} MB: {tally}")
    click.echo(f"{faults} faults")
    if faults:
        raise SystemExit(1)


class _Trial:
    """Each capped run finds the files of an uncapped one in its place."""

    def __init__(self, model: Path, scratch: Path) -> None:
        self._model, self._earlier, self._now = model, scratch / "earlier", scratch / "now"
        self._earlier.mkdir()
        self.run(None)
        shutil.copytree(self._now, self._earlier, dirs_exist_ok=True)
        self.answer = json.loads((self._now / "json").read_text())

    def run(self, megabytes: float | None) -> subprocess.CompletedProcess[str]:
        def cap() -> None:
            if megabytes:
                resource.setrlimit(resource.RLIMIT_AS, (int(megabytes * _MEGABYTE),) * 2)

        shutil.rmtree(self._now, ignore_errors=True)
        shutil.copytree(self._earlier, self._now)
        outputs = [word for pair in _OUTPUTS.items() for word in pair]
        return self._command(self._model, "-q", *outputs, preexec_fn=cap)

    def fault(self, status: int) -> str:
        if status not in (*_ORDERLY, self.answer["inform"]):
            return "a false verdict" if status in _VERDICTS else "not orderly"
        for name in _OUTPUTS.values():
            if not (self._now / name).exists():
                return f"the {name} file is lost"
            kept = self._now / f".{name}.earlier"  # where a log is until its successor is whole
            text = (kept if kept.exists() else self._now / name).read_text()
            if text != (self._earlier / name).read_text() and not self._is_whole(name, text):
                return f"the {name} file is damaged"
        if status == 0:
            objective = json.loads((self._now / "json").read_text())["objective"]
            if not math.isclose(objective, self.answer["objective"], rel_tol=_SAME_OBJECTIVE):
                return "a false optimum"
        return ""

    def _is_whole(self, name: str, text: str) -> bool:
        if name == "basis":
            again = self._command(self._model, "--old-basis", name, "-o", "Time limit 1e-9")
            return "Starting from this basis" in again.stdout
        if name == "solution":
            return text.count("\n") == (self._earlier / name).read_text().count("\n")
        return "EXIT -- " in text if name == "print" else text.endswith("\n}\n")

    def _command(self, *words: str | Path, preexec_fn=None) -> subprocess.CompletedProcess[str]:
        return subprocess.run(
            [PYSNOPT, *words],
            cwd=self._now,
            capture_output=True,
            text=True,
            timeout=_SECONDS_TO_HANG,
            preexec_fn=preexec_fn,
        )
