"""Stop runs at random moments, and count what going on from the checkpoint costs. Linux."""

import json
import random
import signal
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from benchmarks.process import PYSNOPT, measure
from benchmarks.signals import stop_after
from pysnopt_cli.formats.checkpoint import read_checkpoint

_STOPS = 2
_SAME_OBJECTIVE = 1e-6
_SHARES = 0.15, 0.45  # of the unbroken solve's CPU time, after reading


@click.command()
@click.argument("models", nargs=-1, required=True, type=click.Path(exists=True, dir_okay=False))
@click.option("--trials", default=3, show_default=True, help="With each of the two signals.")
@click.option("--opaque", is_flag=True, help="Give the solver only values and first derivatives.")
def main(models: tuple[str, ...], trials: int, opaque: bool) -> None:
    """Stop each run twice, by SIGTERM or by SIGKILL, and compare it with an unbroken one.

    After SIGKILL, the iterations since the last save are not counted.
    """
    draw, failed = random.Random(0), False
    program = [sys.executable, "-m", "benchmarks.resume"] if opaque else [str(PYSNOPT)]
    with tempfile.TemporaryDirectory() as folder:
        record, checkpoint = Path(folder, "json"), Path(folder, "checkpoint")
        for model in models:
            command = [*program, model, "-q", "--option=Threads 1", f"--json={record}"]
            before = measure(*command, "--iterations=0", cpu=True, statuses=(3,)).seconds
            solving = measure(*command, cpu=True).seconds - before
            whole = json.loads(record.read_text())
            click.echo(f"{Path(model).name}: {whole['iterations']} iterations in {solving:.1f} s")
            for number in (signal.SIGTERM, signal.SIGKILL) * trials:
                checkpoint.unlink(missing_ok=True)
                moments = [before + solving * draw.uniform(*_SHARES) for _ in range(_STOPS)]
                saved, seconds = _broken(command, checkpoint, number, moments)
                last = json.loads(record.read_text())
                total = max(saved, default=0) + last["iterations"]
                allowed = _SAME_OBJECTIVE * max(1, abs(whole["objective"]))
                same = not last["inform"] and abs(last["objective"] - whole["objective"]) <= allowed
                failed |= not same
                click.echo(
                    f"  {number.name}: saved at {saved}, {total / whole['iterations']:.3f} times"
                    f" the iterations, {seconds:.1f} s for the last part,"
                    f" {'the same optimum' if same else 'ANOTHER END'}"
                )
    if failed:
        raise SystemExit(1)


def _broken(
    command: list[str], checkpoint: Path, number: int, moments: Sequence[float]
) -> tuple[list[int], float]:
    """The iterations in the checkpoint after each stop, and the CPU time of the last run."""
    saved, command = list[int](), [*command, f"--checkpoint={checkpoint}"]
    for moment in moments:
        if not stop_after(command, moment, number)[0]:  # it has ended before the signal
            return saved, 0.0
        memory = read_checkpoint(checkpoint).memory if checkpoint.exists() else {}
        saved.append(int(memory.get("iterations", 0)))
    return saved, measure(*command, cpu=True, statuses=range(11)).seconds


def _solve_opaque() -> None:
    """The pysnopt command, on its model as `funobj` and `funcon` would give it."""
    from unittest.mock import patch

    from benchmarks.nonlinear.opaque import Opaque
    from pysnopt_cli import cli
    from pysnopt_cli.jobs.reading import ModelFile, Reading

    read = ModelFile.read

    def read_opaque(*arguments: Any) -> Reading:
        reading = read(*arguments)
        return reading._replace(problem=reading.problem and Opaque(reading.problem).problem)

    with patch.object(ModelFile, "read", read_opaque):
        sys.exit(cli.run(sys.argv[1:]))


if __name__ == "__main__":
    _solve_opaque()
