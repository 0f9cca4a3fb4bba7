"""What saving costs: each model with no file, with both kinds of save, and as a batch's job."""

import tempfile
from pathlib import Path

import click

from benchmarks.process import PYSNOPT, measure

_LONG = 1.0  # seconds; the ratios of shorter runs are mostly noise
_ANY_VERDICT = range(11)


@click.command()
@click.argument("models", nargs=-1, required=True, type=click.Path(exists=True, dir_okay=False))
@click.option("--repeat", default=3, show_default=True, help="Runs of each; the fastest counts.")
def main(models: tuple[str, ...], repeat: int) -> None:
    """The CPU time of whole processes with --new-basis and --checkpoint, and with neither.

    One batch of all the models follows. It also writes each job's PRINT file and JSON.
    """
    plain, saving, worst = 0.0, 0.0, (0.0, "none")
    for model in models:
        times = [(_seconds(model, False), _seconds(model, True)) for _ in range(repeat)]
        without, with_saves = map(min, zip(*times, strict=True))
        plain, saving, name = plain + without, saving + with_saves, Path(model).name
        click.echo(f"{name:24}{without:8.2f} s{with_saves:8.2f} s{with_saves / without:7.2f}")
        if without > _LONG:
            worst = max(worst, (with_saves / without, name))
    click.echo(f"With saves: {saving / plain:.3f} times {plain:.1f} s")
    click.echo(f"The worst of those over {_LONG:g} s: {worst[1]}, {worst[0]:.2f} times")
    with tempfile.TemporaryDirectory() as folder:
        command = PYSNOPT, "batch", *models, "--out", folder, "-j", "1", "-o", "Threads 1"
        batch = measure(*command, cpu=True, statuses=_ANY_VERDICT).seconds
    click.echo(f"As a batch: {batch / plain:.3f} times")


def _seconds(model: str, saves: bool) -> float:
    with tempfile.TemporaryDirectory() as folder:
        flags = [f"--new-basis={folder}/basis", f"--checkpoint={folder}/checkpoint"] * saves
        command = PYSNOPT, model, "-q", "-o", "Threads 1", *flags
        return measure(*command, cpu=True, statuses=_ANY_VERDICT).seconds
