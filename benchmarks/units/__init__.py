"""Restate models in other units, solve them, and grade the answers in the original units."""

from contextlib import closing
from pathlib import Path

import click

from benchmarks.corpus import Model, find_models
from benchmarks.judges import WRONG
from benchmarks.nonlinear.run import attempt
from benchmarks.pool import in_workers
from benchmarks.run import Run
from benchmarks.solve import read_options
from benchmarks.solvers import Task
from benchmarks.table import Row, save
from benchmarks.units import table
from benchmarks.units.forms import LINEAR_FORMS, NONLINEAR_FORMS, ORIGINAL
from benchmarks.units.run import DERIVATIVES, Case, forms_of, run
from benchmarks.worker import GRACE_SECONDS, Worker

FORMS = [*(NONLINEAR_FORMS | LINEAR_FORMS), ORIGINAL]


@click.command()
@click.argument("places", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option(
    "--derivatives",
    type=click.Choice(DERIVATIVES),
    default="first",
    show_default=True,
    help="A .nl model as a user's functions with first derivatives, or with exact Hessians too; "
    "or as a restated file would be read.",
)
@click.option("--form", "forms", multiple=True, type=click.Choice(FORMS), help="Only this form.")
@click.option("--seed", default=0, type=click.IntRange(0), help="For the random units.")
@click.option("--magnitude", default=1.0, show_default=True, help="A factor on every exponent.")
@click.option("--max-variables", type=int, help="Leave out larger models.")
@click.option("--only", multiple=True, metavar="NAMES", help="Patterns such as 'hs1*,hs071'.")
@click.option("--skip", multiple=True, metavar="NAMES", help="Patterns of names to leave out.")
@click.option("-o", "--option", "specs", multiple=True, help="A SPECS line for pysnopt.")
@click.option("-t", "--time-limit", default=20.0, show_default=True, help="Seconds for each solve.")
@click.option("-j", "--jobs", default=1, type=click.IntRange(1), help="Solves at a time.")
@click.option("--log", is_flag=True, help="Print each run's log, one run at a time.")
@click.option("-v", "--verbose", is_flag=True, help="A line for the solved runs too.")
@click.option("--save", "saved", type=click.Path(dir_okay=False, path_type=Path), help="As TSV.")
def main(
    places: tuple[Path, ...],
    derivatives: str,
    forms: tuple[str, ...],
    seed: int,
    magnitude: float,
    max_variables: int | None,
    only: tuple[str, ...],
    skip: tuple[str, ...],
    specs: tuple[str, ...],
    time_limit: float,
    jobs: int,
    log: bool,
    verbose: bool,
    saved: Path | None,
) -> None:
    """Solve models in other units, and grade the answers in their own.

    A .nl model has eight forms, and is left out if its reference shows no solution. An LP or a QP
    has six. The exit status is 1 if any answer is wrong. Beside the grades, STRICT marks a claim
    that fails when each row, each column and the objective is held on its own scale.
    """
    cases = [
        Case(model, form, magnitude, derivatives)
        for model in find_models(places, only, skip)
        if _is_solvable(model) and (max_variables is None or model.variables <= max_variables)
        for form in dict.fromkeys(forms or forms_of(model))
        if form in (*forms_of(model), ORIGINAL)
    ]
    if not cases:
        raise click.UsageError("no model is left to solve")
    options = read_options(specs)

    def solve(worker: Worker, case: Case) -> Run:
        task = Task(case.model.path, time_limit, options, seed=seed, log=log)
        return attempt(worker, run, task, case, grace=GRACE_SECONDS)

    def in_turn(worker: Worker, case: Case) -> Run:
        click.echo(f"\n=== {case.model.name} {case.form}")
        found = solve(worker, case)
        click.echo(table.line(case, found))
        return found

    done = []
    with closing(in_workers(1 if log else jobs, in_turn if log else solve, cases)) as runs:
        for case, found in zip(cases, runs, strict=True):
            done.append((case, found))
            if not log and (verbose or found.verdict.refusal or not found.verdict.solved):
                click.echo(table.line(case, found))
    if saved:
        rows = [Row(f"{c.model.name}/{c.form}", found, None, time_limit) for c, found in done]
        save(rows, None, saved)
    click.echo("\n" + "\n".join(table.totals(done)))
    if any(found.verdict.word == WRONG for _, found in done):
        raise SystemExit(1)


def _is_solvable(model: Model) -> bool:
    """Unless the reference has neither a feasible point nor a peer that called it optimal."""
    reference = model.reference
    if "best_objective" not in reference or reference["best_objective"]:
        return True
    return "optimal" in (reference.get("snopt_status"), reference.get("ipopt_status"))
