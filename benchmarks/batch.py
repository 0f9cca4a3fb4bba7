"""Measure `pysnopt batch`: its answers, speed-up and rate, and a cluster that loses a worker."""

import csv
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path

import click

from benchmarks.process import PYSNOPT, measure

TINY = Path(__file__).resolve().parents[1] / "problems" / "diet.mps"
ANY_EXIT = range(45)
Answers = dict[str, tuple[int, float | None]]  # the inform and the objective, by model


@click.command()
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--skip", multiple=True, help="Leave out the models whose names start so.")
@click.option("--tiny", default=1000, show_default=True, help="Copies of a tiny model.")
@click.option("--cluster/--no-cluster", default=True, help="Also run on Dask, on loopback.")
def main(folder: Path, skip: tuple[str, ...], tiny: int, cluster: bool) -> None:
    """Solve a folder's MPS models singly and as batches, and compare."""
    models = [path for path in sorted(folder.glob("*.mps*")) if not path.name.startswith(skip)]
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        singly = {str(model): _solve(model, scratch / "single.json") for model in models}

        def compare(title: str, out: str, seconds: float) -> float:
            answers = _answers(scratch / out)
            same = sum(answers.get(model) == answer for model, answer in singly.items())
            click.echo(
                f"{title}: {seconds:.2f} s, {same} of {len(singly)} answers as in single runs"
            )
            return seconds

        one, two = (
            compare(f"-j {n}", n, _batch(*models, "--out", scratch / n, "-j", n)) for n in "12"
        )
        click.echo(f"speed-up {one / two:.2f}")
        if cluster:
            seconds = _on_a_cluster(models, scratch / "dask", scratch)
            compare("Dask, with one of two workers killed", "dask", seconds)
        (scratch / "tiny").mkdir()
        for number in range(tiny):
            shutil.copy(TINY, scratch / "tiny" / f"{number}.mps")
        seconds = _batch(scratch / "tiny", "--out", scratch / "many")
        solved = sum(inform == 0 for inform, _ in _answers(scratch / "many").values())
        click.echo(f"{solved} of {tiny} tiny models solved, {tiny / seconds:.0f} a second")


def _solve(model: Path, result: Path) -> tuple[int, float | None]:
    measure(PYSNOPT, model, "--json", result, statuses=ANY_EXIT)
    record = json.loads(result.read_text())
    return record["inform"], record["objective"]


def _batch(*arguments: str | Path) -> float:
    return measure(PYSNOPT, "batch", *arguments, statuses=ANY_EXIT).seconds


def _answers(out: Path) -> Answers:
    with (out / "results.csv").open(newline="", encoding="utf-8") as table:
        return {
            row["model"]: (
                int(row["inform"]),
                float(row["objective"]) if row["objective"] else None,
            )
            for row in csv.DictReader(table)
        }


def _on_a_cluster(models: list[Path], out: Path, scratch: Path) -> float:
    with ExitStack() as stack:
        address = stack.enter_context(dask_scheduler(scratch))
        doomed, _ = (stack.enter_context(dask_worker(scratch, address)) for _ in "12")
        began = time.perf_counter()
        command = [PYSNOPT, "batch", *models, "--out", out, "--scheduler", address]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as batch:
            assert batch.stdout
            for ended, _line in enumerate(batch.stdout):
                if ended == len(models) // 4:
                    doomed.kill()
        return time.perf_counter() - began


@contextmanager
def dask_scheduler(scratch: Path) -> Iterator[str]:
    """The address of a new one, on loopback."""
    contact = scratch / "scheduler.json"
    with _dask(scratch, "scheduler", "--port", "0", "--scheduler-file", contact) as scheduler:
        while not (contact.exists() and contact.read_text().endswith("}")):
            if scheduler.poll() is not None:
                raise click.ClickException("Dask's scheduler did not start: install distributed.")
            time.sleep(0.1)
        yield json.loads(contact.read_text())["address"]


def dask_worker(scratch: Path, address: str) -> AbstractContextManager[subprocess.Popen[bytes]]:
    """With one thread. It leads a process group, which has its jobs' processes too."""
    return _dask(scratch, "worker", address, "--nthreads", "1", "--no-nanny")


@contextmanager
def _dask(folder: Path, *words: str | Path) -> Iterator[subprocess.Popen[bytes]]:
    loopback = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    command = [sys.executable, "-m", "dask", *words, *loopback]
    apart = {"env": os.environ | {"TMPDIR": str(folder)}, "start_new_session": True}
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL, **apart) as process:
        try:
            yield process
        finally:
            process.terminate()
