"""Stop runs at random moments, and count what going on from the checkpoint costs."""

import json
import random
import re
import signal
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import click

from benchmarks.process import PYSNOPT, measure
from pysnopt_cli.formats.checkpoint import read_checkpoint

_STOPS, _SAVES = 2, 10
_ITERATION = re.compile(r" *(\d+) ")
_SAME_OBJECTIVE = 1e-6
_SHARES = 0.1, 0.4  # of the unbroken run's iterations, for each stop


@click.command()
@click.argument("models", nargs=-1, required=True, type=click.Path(exists=True, dir_okay=False))
@click.option("--trials", default=3, show_default=True, help="With each of the two signals.")
@click.option("--opaque", is_flag=True, help="Give the solver only values and first derivatives.")
def main(models: tuple[str, ...], trials: int, opaque: bool) -> None:
    """Stop each run twice, by SIGTERM or by SIGKILL, and compare it with an unbroken one.

    The signal is sent when the log shows a random iteration. A run that is to be killed saves ten
    times in all, and the iterations since its last save are not counted.
    """
    draw, failed = random.Random(0), False
    program = [sys.executable, "-m", "benchmarks.resume"] if opaque else [str(PYSNOPT)]
    with tempfile.TemporaryDirectory() as folder:
        record, checkpoint = Path(folder, "json"), Path(folder, "checkpoint")
        for model in models:
            command = [*program, model, "--option=Threads 1", f"--json={record}"]
            measure(*command)
            whole = json.loads(record.read_text())
            needed = whole["iterations"]
            click.echo(f"{Path(model).name}: {needed} iterations")
            for number in (signal.SIGTERM, signal.SIGKILL) * trials:
                checkpoint.unlink(missing_ok=True)
                flags = [f"--checkpoint={checkpoint}"]
                if number == signal.SIGKILL:
                    flags.append(f"--option=Save frequency {1 + needed // _SAVES}")
                saved = []
                for _ in range(_STOPS):
                    _stop_at([*command, *flags], needed * draw.uniform(*_SHARES), number)
                    memory = read_checkpoint(checkpoint).memory if checkpoint.exists() else {}
                    saved.append(int(memory.get("iterations", 0)))
                measure(*command, *flags, statuses=range(11))
                last = json.loads(record.read_text())
                allowed = _SAME_OBJECTIVE * max(1, abs(whole["objective"]))
                same = not last["inform"] and abs(last["objective"] - whole["objective"]) <= allowed
                failed |= not same
                click.echo(
                    f"  {number.name}: saved at {saved},"
                    f" {(saved[-1] + last['iterations']) / needed:.3f} times the iterations,"
                    f" {'the same optimum' if same else 'ANOTHER END'}"
                )
    if failed:
        raise SystemExit(1)


def _stop_at(command: list[str], iteration: float, number: int) -> None:
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as run:
        assert run.stdout
        for line in run.stdout:
            if (shown := _ITERATION.match(line)) and int(shown[1]) >= iteration:
                run.send_signal(number)
                break
        run.communicate()
    if run.returncode == 0:
        raise click.ClickException("a run has ended before its signal: try a larger model")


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
