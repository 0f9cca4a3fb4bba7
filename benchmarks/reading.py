"""Time the MPS and LP readers."""

import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import click
import highspy

from benchmarks.corpus import find_models
from pysnopt_cli.formats.models import read_model
from pysnopt_cli.formats.source import COMPRESSED_SUFFIXES

SHIFT = 0.01  # seconds, added to both times as in the other benchmarks' ratios


@click.command()
@click.argument("models", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option("--lp", is_flag=True, help="Have HiGHS write each as an LP file, and time that.")
@click.option("--repeats", default=3, show_default=True, help="The fastest of these counts.")
@click.option("--cpu", is_flag=True, help="Measure CPU time.")
def main(models: tuple[Path, ...], lp: bool, repeats: int, cpu: bool) -> None:
    """Time the reading of MPS or LP files beside HiGHS's reader."""
    clock = time.process_time if cpu else time.perf_counter

    def seconds(read: Callable[[Path], object], path: Path) -> float:
        began = clock()
        read(path)
        return clock() - began

    click.echo(f"{'file':28}{'pysnopt':>9}{'highs':>9}{'ratio':>7}")
    times = []
    for model in find_models(models):
        with tempfile.TemporaryDirectory() as folder:
            packing = model.path.suffix if model.path.suffix in COMPRESSED_SUFFIXES else ""
            path = Path(folder, f"model{'.lp' if model.suffix == '.lp' else '.mps'}{packing}")
            path.symlink_to(model.path.resolve())  # HiGHS goes by the name, and knows no .qps
            if lp:
                _highs_read(path).writeModel(str(path := Path(folder, "written.lp")))
            try:
                ours, theirs = (
                    min(seconds(read, path) for _ in range(repeats))
                    for read in (read_model, _highs_read)
                )
            except ValueError as error:
                click.echo(f"{model.name:28}  {error}".replace(folder + "/", ""))
                continue
        times.append((ours, theirs))
        click.echo(f"{model.name:28}{ours:9.4f}{theirs:9.4f}{ours / theirs:7.2f}")
    if len(times) > 1:
        ours, theirs = map(sum, zip(*times, strict=True))
        click.echo(f"{f'all {len(times)}':28}{ours:9.4f}{theirs:9.4f}{ours / theirs:7.2f}")
        ratio = statistics.geometric_mean((a + SHIFT) / (b + SHIFT) for a, b in times)
        click.echo(f"time ratio {ratio:.2f}; slower on {sum(a > b for a, b in times)}")


def _highs_read(path: Path) -> highspy.Highs:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    if highs.readModel(str(path)) == highspy.HighsStatus.kError:
        raise ValueError("HiGHS cannot read it")
    return highs
