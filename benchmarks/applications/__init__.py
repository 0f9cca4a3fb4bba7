"""Time reading and solving .nl models beside the executables of IPOPT and POUNCE."""

from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from benchmarks.applications import table
from benchmarks.applications.run import recorded, run_executable, run_pysnopt, unpack
from benchmarks.corpus import find_models
from benchmarks.judges import WRONG
from benchmarks.nonlinear.run import attempt
from benchmarks.solve import read_options
from benchmarks.solvers import Task
from benchmarks.table import save_runs
from benchmarks.worker import Worker

PEERS = "ipopt", "pounce"
_PROGRAM = click.Path(exists=True, dir_okay=False, executable=True, resolve_path=True)


@click.command()
@click.argument("places", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option("--ipopt", type=_PROGRAM, help="IPOPT's executable.")
@click.option("--pounce", type=_PROGRAM, help="POUNCE's own, not the Python script that starts it.")
@click.option("--recorded", "from_records", is_flag=True, help="Run no peer: use reference.tsv.")
@click.option("--casadi", is_flag=True, help="Judge with casadi's evaluator. Slow on large models.")
@click.option("-t", "--time-limit", default=20.0, show_default=True, help="Seconds for each run.")
@click.option("--only", multiple=True, metavar="NAMES", help="Patterns such as 'case1*,water'.")
@click.option("--skip", multiple=True, metavar="NAMES", help="Patterns of names to leave out.")
@click.option("-o", "--option", "specs", multiple=True, help="A SPECS line for pysnopt.")
@click.option("--cpu", is_flag=True, help="Measure CPU time. The limit stays in wall time.")
@click.option("--save", type=click.Path(dir_okay=False, path_type=Path), help="Write a TSV file.")
def main(
    places: tuple[Path, ...],
    ipopt: str | None,
    pounce: str | None,
    from_records: bool,
    casadi: bool,
    time_limit: float,
    only: tuple[str, ...],
    skip: tuple[str, ...],
    specs: tuple[str, ...],
    cpu: bool,
    save: Path | None,
) -> None:
    """Solve .nl models beside IPOPT and POUNCE as AMPL would run them, and judge every answer.

    All read the same uncompressed file. A peer's time is its whole process, and pysnopt's is
    reading and solving: the command `startup` times the rest. The exit status is 1 if pysnopt is
    wrong on any model.
    """
    programs = {peer: path for peer, path in zip(PEERS, (ipopt, pounce), strict=True) if path}
    if from_records == bool(programs):
        raise click.UsageError("give the peers by --ipopt and --pounce, or else --recorded")
    models = [model for model in find_models(places, only, skip) if model.suffix == ".nl"]
    if not models:
        raise click.UsageError("no model is left to solve")
    peers, options = PEERS if from_records else tuple(programs), read_options(specs)
    if from_records and (missing := [m.name for m in models if "ipopt_seconds" not in m.reference]):
        raise click.UsageError(f"no reference.tsv has the peers' runs of {missing[0]}")

    rows = []
    click.echo(table.heading(peers))
    with closing(Worker()) as worker:
        for model in models:
            with TemporaryDirectory() as folder:
                task = Task(unpack(model.path, Path(folder)), time_limit, options, cpu)
                ours = attempt(worker, run_pysnopt, task, model.reference, casadi)
                theirs = {
                    peer: recorded(model.reference, peer)
                    if from_records
                    else attempt(worker, run_executable, task, programs[peer], model.reference)
                    for peer in peers
                }
            rows.append(table.Runs(model.name, ours, theirs, time_limit))
            click.echo(table.line(rows[-1], model.reference))
            if save:
                save_runs((entry for row in rows for entry in row.entries), save)
    click.echo("\n" + "\n".join(table.totals(rows, peers)))
    if from_records:
        click.echo("No peer was run: their CPU seconds are those recorded in reference.tsv.")
    if any(row.ours.verdict.word == WRONG for row in rows):
        raise SystemExit(1)
