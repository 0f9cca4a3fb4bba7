"""The major log, the derivative checks and the nonlinear lines of the final block."""

from collections.abc import Iterable

from pysnopt_cli.model.events.nonlinear import (
    CheckedDerivative,
    DerivativesChecked,
    DerivativesSupplied,
    MajorIteration,
    NonlinearTotals,
)
from pysnopt_cli.report.events import show
from pysnopt_cli.report.fields import pair, real, whole
from pysnopt_cli.report.log import Log, Progress

_BAD_ENTRIES_IN_SUMMARY = 20  # the PRINT file has them all


@show.register(MajorIteration)
def _show_major(it: MajorIteration, log: Log) -> None:
    log.progress(Progress(it.major, it.objective, it.feasibility, it.optimality, major=True))
    options = log.options
    if options.major_print_level % 10:
        _show_line(it, log)
    if log.print and options.major_print_level >= 100:
        _show_vectors(it, log)


def _show_line(it: MajorIteration, log: Log) -> None:
    options = log.options
    constrained = len(it.constraints) > 0
    calls, merit = ("nCon", "MeritFunction") if constrained else ("nObj", "Objective")
    feasible = _test(it.feasibility, options.major_feasibility_tolerance) if constrained else ""
    optimal = _test(it.optimality, options.major_optimality_tolerance)
    heading = f"{calls:>7} Feasible  Optimal{merit:>15}"
    measures = f"{it.evaluations:7d} {feasible:9}{optimal}{it.merit + 0.0:14.7E}"
    penalty_heading, penalty = (" Penalty", real(it.penalty, 8)) if constrained else ("", "")
    if log.summary:
        log.summary.row(
            f" Major Minors     Step{heading}     nS{penalty_heading}",
            f"{it.major:6d}{it.minors:7d}{real(it.step, 9)}{measures}"
            f"{whole(it.superbasics, 7)}{penalty} {it.flags}",
        )
    if log.print:
        log.print.row(
            f"   Itns Major Minors    Step{heading}     L+U BSwap     nS condZHZ{penalty_heading}",
            f"{it.iterations:7d}{it.major:6d}{it.minors:7d}{real(it.step, 8)}{measures}"
            f"{whole(it.factor_length, 8)}{whole(it.swaps, 6)}{whole(it.superbasics, 7)}"
            f"{real(it.condition, 8)}{penalty} _{it.flags}",
        )


def _test(value: float, tolerance: float) -> str:
    return f"({value:7.1E})" if value <= tolerance else f" {value:7.1E} "


def _show_vectors(it: MajorIteration, log: Log) -> None:
    """The digits J, F, L and X of `Major print level`."""
    j, f, el, x = (digit != "0" for digit in f"{log.options.major_print_level:06d}"[-6:-2])
    for wanted, title, values in (
        (x, "Jacobian variables" if len(it.constraints) else "Objective variables", it.x),
        (el, "Multiplier estimates", it.duals),
        (f, "Constraint functions", it.constraints),
    ):
        if wanted and len(values):
            _list(log, title, (f"{k:9d}{value:13.5E}" for k, value in enumerate(values, 1)))
    if j and len(it.jacobian.value):
        entries = zip(
            it.jacobian.entry_columns(), it.jacobian.index, it.jacobian.value, strict=True
        )
        lines = (f"{column + 1:9d}{row + 1:9d}{value:13.5E}" for column, row, value in entries)
        _list(log, "Jacobian (column, row, value)", lines)


def _list(log: Log, title: str, lines: Iterable[str]) -> None:
    log.print.write("", f" {title}", " " + "-" * len(title), *lines)


@show.register(DerivativesSupplied)
def _show_supplied(count: DerivativesSupplied, log: Log) -> None:
    log.both(
        "",
        f" The user has defined{count.supplied:8d}   out of{count.total:8d}   first  derivatives",
    )


@show.register(DerivativesChecked)
def _show_check(check: DerivativesChecked, log: Log) -> None:
    single = [entry for entry in check.entries if entry.column is not None]
    log.print.write("", " Verification of user-supplied problem derivatives.")
    if single:
        log.print.write(
            "",
            " Column       x(j)        dx(j)          Row        Derivative    Difference approxn",
            *map(_check_line, single),
        )
    for kind, objective in (("constraint", False), ("objective", True)):
        entries = [entry for entry in check.entries if (entry.row is None) == objective]
        if entries:
            _show_verdict(kind, entries, log)


def _check_line(entry: CheckedDerivative) -> str:
    assert entry.column is not None
    row = "Objective" if entry.row is None else entry.row + 1
    return (
        f"{entry.column + 1:7d}{entry.x:16.8E}{entry.step:10.2E}{row:>12}{entry.supplied:18.8E}"
        f"{entry.estimate:18.8E}  {'bad?' if entry.bad else 'ok'}"
    )


def _show_verdict(kind: str, entries: list[CheckedDerivative], log: Log) -> None:
    worst = max(entries, key=lambda entry: entry.error)
    largest = f" -->  The largest relative error was{worst.error:12.2E}   in {_place(worst, log)}"
    bad = [
        f" XXX  {_place(entry, log)}: given {entry.supplied:.8E},"
        f" but differences give {entry.estimate:.8E}"
        for entry in entries
        if entry.bad
    ]
    if not bad:
        log.print.write("", f" The {kind} gradients seem to be OK.", largest)
        return
    heading = f" XXX  The {kind} gradients seem to be incorrect."
    closing = [largest] if worst.column is not None else [" -->  Verify level 3 checks each entry."]
    log.print.write("", heading, *bad, *closing)
    if len(bad) > _BAD_ENTRIES_IN_SUMMARY:
        bad[_BAD_ENTRIES_IN_SUMMARY:] = [f" XXX  and {len(bad) - _BAD_ENTRIES_IN_SUMMARY} more"]
    log.summary.write("", heading, *bad, *closing, tone="warning")


def _place(entry: CheckedDerivative, log: Log) -> str:
    problem = log.problem
    row = "the objective"
    if entry.row is not None:
        row = f"row {entry.row + 1} '{problem.row_names[entry.row]}'"
    if entry.column is None:
        return f"{row}, along a test direction"
    return f"{row}, column {entry.column + 1} '{problem.column_names[entry.column]}'"


@show.register(NonlinearTotals)
def _show_totals(totals: NonlinearTotals, log: Log) -> None:
    functions = log.problem.functions
    if totals.penalty is not None and functions and functions.constraint_count:
        log.closing["penalty"] = pair("Penalty parameter", f"{totals.penalty:.3E}")
    if totals.forward_calls or totals.central_calls:
        log.closing["differences"] = pair(
            "Calls for forward differencing",
            str(totals.forward_calls),
            "Calls for central differencing",
            str(totals.central_calls),
        )
    if totals.gradient_evaluations:
        log.closing["gradients"] = pair(
            "No. of gradient evaluations", str(totals.gradient_evaluations)
        )
    if totals.hessian_evaluations:
        log.closing["hessians"] = pair(
            "No. of Hessian evaluations", str(totals.hessian_evaluations)
        )
