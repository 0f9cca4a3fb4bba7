"""Run a batch on a Dask cluster whose workers are all replaced every few seconds."""

import csv
import math
import os
import signal
import subprocess
import tempfile
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import click

from benchmarks.batch import dask_scheduler, dask_worker
from benchmarks.process import PYSNOPT

_SAME_OBJECTIVE = 1e-6


@click.command()
@click.argument("models", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option("-o", "--option", "options", multiple=True, help="A SPECS line.")
@click.option("--workers", default=2, show_default=True)
@click.option("--lifetime", default=6.0, show_default=True, help="Seconds, from a worker's launch.")
@click.option("--generations", default=60, show_default=True, help="Give up after so many.")
def main(
    models: tuple[Path, ...],
    options: tuple[str, ...],
    workers: int,
    lifetime: float,
    generations: int,
) -> None:
    """SIGKILL each worker, with its job, when its life ends; compare with an unbroken batch."""
    command = [PYSNOPT, "batch", *models, *(word for line in options for word in ("-o", line))]
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        local = [*command, "--out", scratch / "local", "-j", str(workers)]
        subprocess.run(local, stdout=subprocess.DEVNULL)
        with dask_scheduler(scratch) as address:
            began = time.perf_counter()
            remote = [*command, "--out", scratch / "remote", "--scheduler", address]
            with subprocess.Popen(remote, stdout=subprocess.DEVNULL) as batch:
                used = 0
                while batch.poll() is None and used < generations:
                    used += 1
                    _live_and_die(scratch, address, workers, lifetime, batch)
                batch.terminate()
            seconds = time.perf_counter() - began
        unbroken, broken = _rows(scratch / "local"), _rows(scratch / "remote")
    right = 0
    for job, row in unbroken.items():
        other = broken.get(job, {"message": "never started", "inform": None})
        same = other["inform"] == row["inform"] and math.isclose(
            float(other["objective"] or 0), float(row["objective"] or 0), rel_tol=_SAME_OBJECTIVE
        )
        right += same
        lives = float(row["seconds"]) / lifetime
        click.echo(f"{job}: {lives:.1f} lifetimes unbroken; on the cluster: {other['message']}")
    click.echo(
        f"{right} of {len(unbroken)} answers as unbroken, after {used} generations of workers"
        f" and {seconds:.0f} s"
    )
    if right < len(unbroken):
        raise SystemExit(1)


def _live_and_die(
    scratch: Path, address: str, count: int, lifetime: float, batch: subprocess.Popen[bytes]
) -> None:
    with ExitStack() as stack:
        workers = [stack.enter_context(dask_worker(scratch, address)) for _ in range(count)]
        with suppress(subprocess.TimeoutExpired):
            batch.wait(lifetime)
        for worker in workers:
            os.killpg(worker.pid, signal.SIGKILL)


def _rows(folder: Path) -> dict[str, dict[str, str]]:
    with (folder / "results.csv").open(newline="", encoding="utf-8") as table:
        return {row["job"]: row for row in csv.DictReader(table)}
