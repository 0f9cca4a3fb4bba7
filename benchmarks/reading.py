"""Time the MPS reader."""

import time
from collections.abc import Callable
from pathlib import Path

import click
import highspy

from pysnopt_cli.formats.models import read_model


@click.command()
@click.argument("models", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option("--repeats", default=3, show_default=True, help="The fastest of these counts.")
@click.option("--cpu", is_flag=True, help="Measure CPU time.")
def main(models: tuple[Path, ...], repeats: int, cpu: bool) -> None:
    """Time the reading of MPS files beside HiGHS's reader."""
    clock = time.process_time if cpu else time.perf_counter

    def seconds(read: Callable[[Path], object], path: Path) -> float:
        began = clock()
        read(path)
        return clock() - began

    click.echo(f"{'file':28}{'pysnopt':>9}{'highs':>9}{'ratio':>7}")
    for path in models:
        ours, theirs = (
            min(seconds(read, path) for _ in range(repeats)) for read in (read_model, _highs_read)
        )
        click.echo(f"{path.name:28}{ours:9.3f}{theirs:9.3f}{ours / theirs:7.2f}")


def _highs_read(path: Path) -> None:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    if highs.readModel(str(path)) == highspy.HighsStatus.kError:
        raise click.ClickException(f"HiGHS cannot read {path}")
