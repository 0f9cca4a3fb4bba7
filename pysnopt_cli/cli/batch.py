"""`pysnopt batch`."""

import sys
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import click

from pysnopt_cli.cli import parameters
from pysnopt_cli.cli.parameters import FILE
from pysnopt_cli.cli.screen import is_terminal, write_plainly
from pysnopt_cli.jobs.batch.plan import Entry
from pysnopt_cli.jobs.batch.report import Report
from pysnopt_cli.jobs.batch.run import Batch, run_batch
from pysnopt_cli.jobs.signals import StopRequest
from pysnopt_cli.report.masking import masked

_SPECS_SUFFIXES = (".spc", ".spec", ".specs")
_MOST_WARNINGS = 3  # of one job, on the screen
_EXAMPLES = """\b
Examples:
  pysnopt batch models/ --out results -o "Time limit 600"
  pysnopt batch a.mps b.mps --out tuning --specs primal.spc dual.spc
  pysnopt batch models/ --out tuning --vary "Scale option=0,1,2"
  pysnopt batch models/ --out results --scheduler tcp://head:8786 --resume
"""


@click.command(epilog=_EXAMPLES)
@click.argument("sources", nargs=-1, required=True, type=FILE, metavar="MODEL|FOLDER...")
@click.option("--out", required=True, type=FILE, metavar="DIR", help="The folder for the results.")
@click.option("-s", "--specs", multiple=True, type=FILE, help="A SPECS file. Repeatable.")
@parameters.option_lines
@parameters.limits
@click.option(
    "--vary",
    multiple=True,
    metavar='"KEYWORD=A,B,C"',
    help="Run each job with each value. Repeatable.",
)
@click.option(
    "-j",
    "--jobs",
    "processes",
    type=click.IntRange(1),
    metavar="N",
    help="Jobs at a time [one for each core].",
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
@click.option("--resume", is_flag=True, help="Continue jobs that were stopped or met a limit.")
@parameters.strict
@click.pass_obj
def batch(stop: StopRequest, /, sources: Sequence[str], specs: Sequence[str], **given: Any) -> int:
    """Solve many models, in parallel.

    Every model is solved under every SPECS file, or under the NAME.spc beside it if none is given.
    A nonlinear MPS model takes its functions from NAME.py. DIR gets results.csv, and JOB.json,
    JOB.print, JOB.basis and JOB.checkpoint for each job. The exit status is the largest of the
    jobs'.
    """
    if specs:  # --specs a.spc b.spc
        specs = [*specs, *(path for path in sources if path.lower().endswith(_SPECS_SUFFIXES))]
        sources = [path for path in sources if not path.lower().endswith(_SPECS_SUFFIXES)]
    if not sources:
        raise click.UsageError("Name a model, or a folder of models.")
    planned = Batch(sources, specs=specs, **given)
    if not is_terminal(sys.stdout):
        return run_batch(planned, PlainAudience(), stop)
    from pysnopt_cli.cli.batch_terminal import TerminalAudience

    with TerminalAudience() as audience:
        return run_batch(planned, audience, stop)


class PlainAudience:
    """A line for each job. The results are in files, so a closed pipe does not end the batch."""

    def warn(self, text: str) -> None:
        self._say(text)

    def begin(self, total: int, already_done: int) -> None:
        self._total, self._done = total, already_done
        if already_done:
            self._say(f"{already_done} of {total} jobs are finished already.")

    def job_ended(self, entry: Entry, report: Report, new_warnings: Sequence[str]) -> None:
        self._done += 1
        count = f"{self._done:{len(str(self._total))}d}/{self._total}"
        objective = "" if report.objective is None else f"  {report.objective:.10g}"
        self._say(f"{count}  {entry.name:<16} {report.inform:2d}  {report.message}{objective}")
        for line in warning_lines(entry, new_warnings):
            self._say(f"{'':{len(count)}}  {line}")

    def end(self, rows: Sequence[tuple[Entry, Report | None]], table: str) -> None:
        self._say(closing_words(rows, table))

    def _say(self, text: str) -> None:
        with suppress(OSError):
            write_plainly(sys.stdout, masked(text) + "\n")


def warning_lines(entry: Entry, warnings: Sequence[str]) -> Sequence[str]:
    if len(warnings) <= _MOST_WARNINGS + 1:
        return warnings
    rest = f"{len(warnings) - _MOST_WARNINGS} more warnings are in {entry.name}.print"
    return [*warnings[:_MOST_WARNINGS], rest]


def closing_words(rows: Sequence[tuple[Entry, Report | None]], table: str) -> str:
    kinds = {0: "optimal", 1: "infeasible", 2: "unbounded", 3: "at a limit"}
    tally = Counter(
        "not finished"
        if report is None or report.was_interrupted
        else kinds.get(report.inform, "failed")
        for _, report in rows
    )
    counts = ", ".join(f"{count} {kind}" for kind, count in tally.most_common())
    lines = [f"{len(rows)} job{'s' * (len(rows) > 1)}: {counts}."]
    if warned := sum(bool(report and report.warnings) for _, report in rows):
        lines.append(f"{warned} of them drew warnings.")
    lines.append(f"Results are in {table}")
    if "not finished" in tally or "at a limit" in tally:
        lines.append("Add --resume to the same command to go on.")
    return "\n".join(lines)
