"""Kill runs that save at every iteration, and restart each from what it left."""

import json
import random
import subprocess
import tempfile
import time
from pathlib import Path

import click

from benchmarks.process import PYSNOPT

_POLL_SECONDS = 0.001
_SAME_OBJECTIVE = 1e-6


@click.command()
@click.argument("model", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--kills", default=200, show_default=True)
def main(model: Path, kills: int) -> None:
    """SIGKILL runs at random moments after their first save; each restart must reach the optimum.

    A run that ends before its kill is not counted.
    """
    draw = random.Random(0)
    with tempfile.TemporaryDirectory() as folder:
        basis = Path(folder, "run.bas")
        with _after_first_save(model, basis):
            began = time.perf_counter()
        span = time.perf_counter() - began
        optimum = _restart(model, basis)
        if optimum is None:
            raise click.ClickException("the model must have an optimum")
        killed = restarted = 0
        while killed < kills:
            with _after_first_save(model, basis) as run:
                time.sleep(draw.uniform(0, span))
                run.kill()
            if run.returncode == 0:
                span *= 0.9  # the first run was slower than these
                continue
            killed += 1
            objective = _restart(model, basis)
            allowed = _SAME_OBJECTIVE * max(1, abs(optimum))
            restarted += objective is not None and abs(objective - optimum) <= allowed
        torn = len(list(Path(folder).glob(".*.tmp")))
    click.echo(
        f"{restarted} of {killed} restarts reached the optimum; {torn} kills fell inside a save"
    )
    if restarted < killed:
        raise SystemExit(1)


def _after_first_save(model: Path, basis: Path) -> subprocess.Popen[bytes]:
    basis.unlink(missing_ok=True)
    command = [PYSNOPT, model, "-q", "--new-basis", basis, "-o", "Save frequency 1"]
    run = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    while not basis.exists() and run.poll() is None:
        time.sleep(_POLL_SECONDS)
    return run


def _restart(model: Path, basis: Path) -> float | None:
    command = [PYSNOPT, model, "-q", "--old-basis", basis, "--json", "-"]
    done = subprocess.run(command, capture_output=True)
    return None if done.returncode else float(json.loads(done.stdout)["objective"])
