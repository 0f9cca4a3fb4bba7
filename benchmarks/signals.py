"""How soon a run ends after SIGTERM, and whether its files then load. For Linux."""

import os
import random
import signal
import subprocess
import tempfile
import time
from pathlib import Path

import click

from benchmarks.process import PYSNOPT
from pysnopt_cli import read_model
from pysnopt_cli.formats.basis import read_old_basis
from pysnopt_cli.formats.checkpoint import check_model, fingerprint, read_checkpoint

_INTERRUPTED = 12
_POLL_SECONDS = 0.01
_IMPORTS = 0.3  # seconds, before which the program may not yet hear signals


@click.command()
@click.argument("model", type=click.Path(exists=True, dir_okay=False))
@click.option("-o", "--option", "lines", multiple=True, help="A SPECS line.")
@click.option("--moments", default=20, show_default=True)
@click.option("--within", default=10.0, show_default=True, help="CPU seconds from the start.")
@click.option("--chain", is_flag=True, help="Go on from each checkpoint, to reach later phases.")
def main(model: str, lines: tuple[str, ...], moments: int, within: float, chain: bool) -> None:
    """The time from SIGTERM to the end of the process, with both kinds of file saved.

    A run that reaches its verdict first is not counted.
    """
    draw, problem = random.Random(0), read_model(model)
    delays: list[tuple[float, float]] = []
    with tempfile.TemporaryDirectory() as folder:
        basis, checkpoint = Path(folder, "basis"), Path(folder, "checkpoint")
        options = [f"--option={line}" for line in (*lines, "Threads 1")]
        command = [str(PYSNOPT), model, "-q", *options]
        command += f"--new-basis={basis}", f"--checkpoint={checkpoint}"
        while len(delays) < moments:
            moment = draw.uniform(_IMPORTS, within)
            status, delay = _stop(command, moment)
            if status not in (0, _INTERRUPTED):
                raise click.ClickException(f"status {status} after {moment:.2f} s")
            if basis.exists():
                read_old_basis(basis, problem)
            if checkpoint.exists():
                saved = read_checkpoint(checkpoint)
                check_model(str(checkpoint), saved, problem, fingerprint(problem))
            if status:
                delays.append(delay)
            if not (chain and status):
                checkpoint.unlink(missing_ok=True)
    cpu, wall = (sorted(column) for column in zip(*delays, strict=True))
    click.echo(
        f"{Path(model).name}: {moments} runs ended within {cpu[-1]:.2f} s of CPU time (median"
        f" {cpu[moments // 2]:.2f}) and {wall[-1]:.2f} s on the clock, and their files load"
    )


def _stop(command: list[str], moment: float) -> tuple[int, tuple[float, float]]:
    """Signal after so much CPU time. Gives the status, and the CPU and clock time to the end."""
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as run:
        while (used := _cpu_seconds(run.pid)) < moment:
            if run.poll() is not None:
                return run.returncode, (0.0, 0.0)
            time.sleep(_POLL_SECONDS)
        sent = time.perf_counter()
        os.kill(run.pid, signal.SIGTERM)
        _, status, usage = os.wait4(run.pid, 0)
        run.returncode = os.waitstatus_to_exitcode(status)
    return run.returncode, (usage.ru_utime + usage.ru_stime - used, time.perf_counter() - sent)


def _cpu_seconds(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
