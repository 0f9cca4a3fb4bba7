"""Solve models beside a peer."""

import pkgutil
from contextlib import closing
from pathlib import Path

import click

from benchmarks import solvers, table
from benchmarks.corpus import Model, find_models
from benchmarks.judges import WRONG
from benchmarks.run import Run
from benchmarks.solvers import Task
from benchmarks.variants import DISGUISES, EDITS
from benchmarks.worker import Worker
from pysnopt_cli.formats.specs.blocks import Block
from pysnopt_cli.model.options import Options

OURS = "pysnopt"
PEERS = [module.name for module in pkgutil.iter_modules(solvers.__path__) if module.name != OURS]
USUAL_PEERS = {".qps": "piqp"}  # and HiGHS for the rest


@click.command()
@click.argument("places", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option("--peer", type=click.Choice([*PEERS, "none"]), help="[default: by the file type]")
@click.option("-t", "--time-limit", default=30.0, show_default=True, help="Seconds for each solve.")
@click.option("--only", multiple=True, metavar="NAMES", help="Patterns such as 'pilot*,afiro'.")
@click.option("--skip", multiple=True, metavar="NAMES", help="Patterns of names to leave out.")
@click.option("-o", "--option", "specs", multiple=True, help="A SPECS line for pysnopt.")
@click.option("--cpu", is_flag=True, help="Measure CPU time. The limit stays in wall time.")
@click.option("--fresh", is_flag=True, help="A new process for each run: imports count as time.")
@click.option(
    "--disguise", type=click.Choice(list(DISGUISES)), help="Solve the models in disguise."
)
@click.option("--restart", type=click.Choice(list(EDITS)), help="Time a restart after 1% change.")
@click.option("--seed", default=0, help="For --disguise and --restart.")
@click.option("--save", type=click.Path(dir_okay=False, path_type=Path), help="Write a TSV file.")
def main(
    places: tuple[Path, ...],
    peer: str | None,
    time_limit: float,
    only: tuple[str, ...],
    skip: tuple[str, ...],
    specs: tuple[str, ...],
    cpu: bool,
    fresh: bool,
    disguise: str | None,
    restart: str | None,
    seed: int,
    save: Path | None,
) -> None:
    """Solve files and folders of models beside a peer, and judge every answer.

    Answers are held against the folder's reference.tsv, or else against the peer's. The exit
    status is 1 if pysnopt is wrong on any.
    """
    models = find_models(places, only, skip)
    if not models:
        raise click.UsageError("no model is left to solve")
    if disguise and restart:
        raise click.UsageError("give --disguise or --restart, not both")
    peer = None if peer == "none" else peer or _usual_peer(models)
    options = read_options(specs)
    rows = []
    click.echo(table.heading(peer))
    with closing(Worker(fresh)) as worker:
        for model in models:
            task = Task(model.path, time_limit, options, cpu, disguise or restart, seed)
            reference = {} if restart else model.reference
            theirs = worker.run(peer, task, reference) if peer else None
            ours = worker.run(OURS, task, reference or _as_reference(theirs))
            rows.append(table.Row(model.name, ours, theirs, time_limit))
            click.echo(table.line(rows[-1]))
            if save:
                table.save(rows, peer, save)
    click.echo("\n" + "\n".join(table.totals(rows, peer)))
    if any(row.ours.verdict.word == WRONG for row in rows):
        raise SystemExit(1)


def _usual_peer(models: list[Model]) -> str:
    suffixes = [model.suffix for model in models]
    return USUAL_PEERS.get(max(suffixes, key=suffixes.count), "highs")


def read_options(lines: tuple[str, ...]) -> Options:
    block = Block()
    for number, line in enumerate(lines, 1):
        block.apply(line, "-o", number)
    if block.warnings:
        raise click.UsageError(str(block.warnings[0]))
    return block.options


def _as_reference(run: Run | None) -> dict[str, str]:
    if run is None or not run.verdict.solved:
        return {}
    return {"status": run.answer.status, "objective": repr(run.verdict.objective)}
