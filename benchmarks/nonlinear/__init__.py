"""Solve .nl models beside IPOPT, and hold them against the recorded runs of SNOPT and IPOPT."""

from contextlib import closing
from pathlib import Path

import click

from benchmarks.corpus import Model, find_models, matches
from benchmarks.judges import WRONG
from benchmarks.nonlinear import table
from benchmarks.nonlinear.run import PEERS, attempt, run
from benchmarks.pool import in_workers
from benchmarks.solve import read_options
from benchmarks.solvers import Task
from benchmarks.worker import Worker

LARGE = 1000  # variables
CONVEX = "liswet*,torsion*,bearing*"


@click.command()
@click.argument("places", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option("--fast", is_flag=True, help="For tuning: no peer, and pysnopt's own evaluator.")
@click.option("--opaque", is_flag=True, help="As a user's functions with first derivatives.")
@click.option(
    "--convex",
    multiple=True,
    default=[CONVEX],
    show_default=True,
    metavar="NAMES",
    help="Models on which an EXIT 0 that is not at the best is wrong.",
)
@click.option(
    "--peer",
    type=click.Choice(list(PEERS)),
    help="IPOPT with exact Hessians, or with limited-memory BFGS: the default with --opaque.",
)
@click.option("--no-peer", is_flag=True, help="Do not run IPOPT.")
@click.option(
    "--size", type=click.Choice(["small", "large"]), help="Under 1,000 variables, or not."
)
@click.option("-t", "--time-limit", default=20.0, show_default=True, help="Seconds for each solve.")
@click.option("--only", multiple=True, metavar="NAMES", help="Patterns such as 'hs1*,hs071'.")
@click.option("--skip", multiple=True, metavar="NAMES", help="Patterns of names to leave out.")
@click.option("-o", "--option", "specs", multiple=True, help="A SPECS line for pysnopt.")
@click.option("-j", "--jobs", default=1, type=click.IntRange(1), help="Solves at a time.")
@click.option("--cpu", is_flag=True, help="Measure CPU time. The limit stays in wall time.")
@click.option("-q", "--quiet", is_flag=True, help="No line for a model solved at the best.")
@click.option("--save", type=click.Path(dir_okay=False, path_type=Path), help="Write a TSV file.")
def main(
    places: tuple[Path, ...],
    fast: bool,
    opaque: bool,
    convex: tuple[str, ...],
    peer: str | None,
    no_peer: bool,
    size: str | None,
    time_limit: float,
    only: tuple[str, ...],
    skip: tuple[str, ...],
    specs: tuple[str, ...],
    jobs: int,
    cpu: bool,
    quiet: bool,
    save: Path | None,
) -> None:
    """Solve .nl models beside IPOPT, and judge every answer with casadi.

    With --opaque the linear rows are a matrix and the rest is funobj and funcon, whose calls are
    counted as the evaluations. The exit status is 1 if pysnopt is wrong on any. Beside the grades,
    STRICT marks a claim that fails when each row, each column and the objective is held on its own
    scale.
    """
    models = [m for m in find_models(places, only, skip) if size in (None, _size(m))]
    if not models:
        raise click.UsageError("no model is left to solve")
    if peer and (fast or no_peer):
        raise click.UsageError("--fast and --no-peer run no peer: leave out --peer")
    if not (peer or fast or no_peer):
        peer = "ipopt-lbfgs" if opaque else "ipopt"
    options = read_options(specs)

    def solve(worker: Worker, model: Model) -> table.Row:
        task, reference = Task(model.path, time_limit, options, cpu), model.reference
        ours = attempt(
            worker, run, task, "pysnopt", reference, not fast, opaque, matches(model, convex)
        )
        theirs = attempt(worker, run, task, peer, reference, True) if peer else None
        return table.Row(model.name, ours, theirs, time_limit)

    rows = []
    click.echo(table.heading(peer))
    with closing(in_workers(jobs, solve, models)) as solved:
        for model, row in zip(models, solved, strict=True):
            rows.append(row)
            if not quiet or row.ours.verdict.word != "best" or row.ours.verdict.refusal:
                click.echo(table.line(row, model.reference))
            if save:
                table.save(rows, peer, save)
    references, counted = [m.reference for m in models], "calls" if opaque else "evaluations"
    click.echo("\n" + "\n".join(table.totals(rows, references, counted, peer)))
    if any(row.ours.verdict.word == WRONG for row in rows):
        raise SystemExit(1)


def _size(model: Model) -> str | None:
    if "n" not in model.reference:
        return None
    return "small" if int(model.reference["n"]) < LARGE else "large"
