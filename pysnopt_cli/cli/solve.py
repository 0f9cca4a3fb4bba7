"""`pysnopt solve`."""

from collections.abc import Sequence
from typing import Any

import click

from pysnopt_cli.cli import parameters
from pysnopt_cli.cli.console import carry_out
from pysnopt_cli.cli.parameters import FILE
from pysnopt_cli.jobs.job import Job
from pysnopt_cli.jobs.paths import STARTS
from pysnopt_cli.jobs.signals import StopRequest

_EXAMPLES = """\b
Examples:
  pysnopt diet.mps diet.spc --print diet.out
  pysnopt plan.mps -o Maximize --time-limit 60 --json -
  pysnopt big.mps.gz --checkpoint big.run --time-limit 3500
  pysnopt old.mps old.spc --unit 11=old.bas
  pysnopt growth.mps growth.spc --functions growth.py
"""


def _units(ctx: click.Context, param: click.Parameter, given: Sequence[str]) -> dict[int, str]:
    units = {}
    for text in given:
        number, _, path = text.partition("=")
        if not (number.strip().isdecimal() and len(number) < 10 and int(number) and path):
            raise click.BadParameter(f"'{text}' is not like 11=model.bas")
        units[int(number)] = path
    return units


@click.command(epilog=_EXAMPLES, short_help="Solve a model. The word `solve` may be left out.")
@parameters.model_and_specs
@parameters.option_lines
@parameters.limits
@click.option("--functions", type=FILE, help="funobj and funcon: Python, Fortran, C or a library.")
@click.option("--print", "print_file", type=FILE, help="The full log and the solution.")
@click.option("--summary", "summary_file", type=FILE, help="The brief log [standard output].")
@click.option("--solution", "solution_file", type=FILE, help="The solution, with more digits.")
@click.option("--json", type=FILE, help="The result for programs. - is standard output.")
@click.option("--csv", type=FILE, help="The columns and rows, for a spreadsheet.")
@click.option("--plot", type=FILE, help="The convergence plot: PNG, SVG or PDF.")
@click.option("--start", type=FILE, help="Start from CSV, JSON or `name value` lines.")
@click.option("--checkpoint", "checkpoint_file", type=FILE, help="Save the run, and go on from it.")
@click.option("--old-basis", "old_basis_file", type=FILE, help="Start from a NEW BASIS file.")
@click.option("--insert", "insert_file", type=FILE, help="Start from a PUNCH or .bas file.")
@click.option("--load", "load_file", type=FILE, help="Start from a DUMP file.")
@click.option("--new-basis", "new_basis_file", type=FILE, help="Save the basis, now and then.")
@click.option("--backup-basis", "backup_basis_file", type=FILE, help="A copy of periodic saves.")
@click.option("--punch", "punch_file", type=FILE, help="Save the final basis by name.")
@click.option("--dump", "dump_file", type=FILE, help="Save every state and value by name.")
@click.option(
    "--unit",
    "units",
    multiple=True,
    metavar="NN=FILE",
    callback=_units,
    help="The file behind a unit in SPECS [fort.NN].",
)
@click.option("--diagnose", is_flag=True, help="Find why the model is infeasible or unbounded.")
@click.option("--conflict", type=FILE, help="Diagnose, and save the conflict as .lp or .mps.")
@parameters.strict
@click.option("-q", "--quiet", is_flag=True, help="Show the EXIT line alone.")
@click.pass_obj
def solve(stop: StopRequest, /, specs: str | None, named_specs: str | None, **given: Any) -> int:
    """Solve MODEL, with the options in the file SPECS.

    MODEL is an MPS, QPS, LP, .nl or SMPS core file, plain or compressed; - is standard input.
    No file is written unless it is asked for. The exit status is the run's `inform`.
    """
    files = {name: given.pop(name) for name in list(given) if name.endswith("_file")}
    if given["start"] and any(files[name] for name in STARTS):
        raise click.UsageError("Give one start: --start, or a basis file.")
    given["diagnose"] |= bool(given["conflict"])
    job = Job(
        specs=parameters.one_specs(specs, named_specs),
        files={name: path for name, path in files.items() if path},
        **given,
    )
    return carry_out(job, stop)
