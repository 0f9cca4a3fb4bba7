"""Dymos's trajectory models through pyOptSparse, with pysnopt as its SNOPT and with IPOPT."""

import json
import subprocess
import sys
import tempfile
from fnmatch import fnmatch
from pathlib import Path
from statistics import geometric_mean

import click

from benchmarks.dymos.models import MODELS, Model
from benchmarks.dymos.result import LOG, RESULT, Run

MOST_VIOLATION = 1e-3  # the loosest that a test of Dymos's allows IPOPT
_CHECKOUT = Path(__file__).resolve().parents[2]


@click.command()
@click.argument("names", nargs=-1)
@click.option("--recorded", is_flag=True, help="Take IPOPT's counts from the table of models.")
@click.option("--peer-python", default=sys.executable, help="Another Python, which has IPOPT.")
@click.option("--log", is_flag=True, help="Show pysnopt's summary of each run.")
@click.option("--time-limit", default=120.0, show_default=True, help="Seconds of CPU for a run.")
@click.option("-o", "--option", "lines", multiple=True, help="A SPECS line for pysnopt.")
def main(
    names: tuple[str, ...],
    recorded: bool,
    peer_python: str,
    log: bool,
    time_limit: float,
    lines: tuple[str, ...],
) -> None:
    """The objective that each model reaches, and the gradients that it takes beside IPOPT.

    NAMES are patterns such as 'ssto' or 'b*'; without any, all models run. pysnopt runs with no
    settings, and IPOPT with those of Dymos's test. Needs the environment of `make test-clients`.
    """
    for pattern in names:
        if not any(fnmatch(name, pattern) for name in MODELS):
            raise click.UsageError(f"no model is named {pattern!r}: there are {', '.join(MODELS)}")
    chosen = [name for name in MODELS if any(fnmatch(name, it) for it in names or ["*"])]
    click.echo(
        f"{'model':24}{'n':>5}{'INFO':>6}{'objective':>13}{'violation':>10}{'reached':>8}"
        f"{'values':>7}{'gradients':>10}{'IPOPT':>6}{'seconds':>8}{'in model':>9}"
    )
    reached, ratios = [], []
    for name in chosen:
        model = MODELS[name]
        ours = _run(sys.executable, name, "SNOPT", time_limit, lines, log)
        theirs = model.ipopt_gradients
        if not recorded:
            peer = _run(peer_python, name, "IPOPT", time_limit, (), False)
            theirs = peer.gradients if _reaches(peer, model) else None
        success = _reaches(ours, model)
        click.echo(
            f"{name:24}{ours.variables:5}{ours.status:>6}{_shown(ours.objective, '.7g'):>13}"
            f"{_shown(ours.violation, '.0e'):>10}{'yes' if success else 'NO':>8}{ours.values:7}"
            f"{ours.gradients:10}{_shown(theirs, 'd'):>6}{ours.seconds:8.1f}"
            f"{ours.model_seconds:9.1f}"
        )
        if model.has_right_derivatives:
            reached.append(success)
            ratios += [ours.gradients / theirs] if success and theirs else []
    click.echo(f"\nOf the {len(reached)} with right derivatives, {sum(reached)} are reached.")
    if ratios:
        ratio = geometric_mean(ratios)
        click.echo(f"On the {len(ratios)} that both reach: {ratio:.2f} of IPOPT's gradients.")


def _run(
    python: str, name: str, solver: str, limit: float, lines: tuple[str, ...], log: bool
) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        command = [python, "-m", "benchmarks.dymos.run", name, solver, str(limit), folder, *lines]
        child = subprocess.run(command, cwd=_CHECKOUT, capture_output=True, text=True)
        if log and Path(folder, LOG).exists():
            click.echo(Path(folder, LOG).read_text())
        if not Path(folder, RESULT).exists():
            click.echo(f"{name} failed with {solver}:\n{child.stderr[-3000:]}", err=True)
            return Run(status="fault")
        return Run(**json.loads(Path(folder, RESULT).read_text()))


def _reaches(run: Run, model: Model) -> bool:
    if not run.claims_optimum or run.objective is None or run.violation is None:
        return False
    error = abs(run.objective - model.objective) / abs(model.objective)
    return error <= model.tolerance and run.violation <= MOST_VIOLATION


def _shown(number: float | None, layout: str) -> str:
    return "-" if number is None else format(number, layout)
