"""What differs between batches, or between the settings of one."""

import csv
import math
import os
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from statistics import geometric_mean
from typing import NamedTuple

from pysnopt_cli.jobs.batch.table import TABLE, latest_table
from pysnopt_cli.jobs.status import RefusedError, reason
from pysnopt_cli.report.masking import masked_name

SHIFT = 0.01  # seconds added to each time, so that noise in tiny ones does not count
_SAME_OBJECTIVE = 1e-6  # relative, as are the default tolerances
# A time has changed if it differs by both of these: less is usual between two runs of one job.
_SAME_TIME_FACTOR, _SAME_TIME_SECONDS = 1.5, 0.5
_VERDICTS = {0: "optimal", 1: "infeasible", 2: "unbounded"}
_LONGEST_FIELD = 1 << 24  # a job's warnings share one


class Row(NamedTuple):
    job: str
    model: str
    specs: str
    varied: str
    inform: int
    objective: float | None
    seconds: float | None

    @property
    def time_to_verdict(self) -> float:
        has_verdict = self.inform in _VERDICTS and self.seconds is not None
        return (self.seconds or 0.0) + SHIFT if has_verdict else math.inf


class Side(NamedTuple):
    """One of the things that are compared."""

    label: str
    rows: dict[str, Row]  # by the name under which the other sides have the same problem


def read_sides(folders: Sequence[str]) -> list[Side]:
    """A side for each folder if they share jobs; else for each SPECS file and varied value."""
    tables = [_read_table(folder) for folder in folders]
    labels = [os.path.normpath(folder) for folder in folders]
    sides = [
        Side(label, {r.job: r for r in rows}) for label, rows in zip(labels, tables, strict=True)
    ]
    if len(sides) == 1 or not common_jobs(sides):
        sides = [
            Side(" ".join(filter(None, [label * (len(folders) > 1), setting])) or label, rows)
            for label, table in zip(labels, tables, strict=True)
            for setting, rows in _by_setting(table).items()
        ]
    if len(sides) == 1:
        advice = "name a second folder, or run the batch with --vary or several --specs"
        raise RefusedError(f"{folders[0]}: error: there is nothing to compare it with: {advice}")
    if not common_jobs(sides):
        raise RefusedError("error: there is no job, and no model, that all of them have run")
    return sides


def common_jobs(sides: Sequence[Side]) -> list[str]:
    return [job for job in sides[0].rows if all(job in side.rows for side in sides)]


def comparison_lines(old: Side, new: Side) -> Iterator[str]:
    """The jobs that changed, the gravest changes first, and then the totals."""
    pairs = {job: (old.rows[job], new.rows[job]) for job in common_jobs([old, new])}
    changes = [
        (job, kind, *shown)
        for kind, change in (("verdict", _verdict), ("objective", _objective), ("time", _time))
        for job, pair in pairs.items()
        if (shown := change(*pair))
    ]
    yield f"From {old.label} to {new.label}:"
    if changes:
        cells = [("Job", "Change", "From", "To", ""), *changes]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        yield from ("  ".join(["", *map(str.ljust, row, widths)]).rstrip() for row in cells)
    counts = Counter(kind for _, kind, *_ in changes)
    yield (
        f"{_jobs(len(pairs))} in both: {counts['verdict']} changed in verdict,"
        f" {counts['objective']} in objective, {counts['time']} in time."
    )
    ratios = [ratio for pair in pairs.values() if (ratio := _time_ratio(*pair))]
    if ratios:
        mean = f"the geometric mean over {_jobs(len(ratios))} with the same verdict"
        yield f"Time: {geometric_mean(ratios):.2f} times as many seconds, {mean}."
    for side in old, new:
        if alone := [job for job in side.rows if job not in pairs]:
            yield f"Only in {side.label}: {', '.join(alone)}"


def _verdict(old: Row, new: Row) -> tuple[str, str, str] | None:
    if old.inform == new.inform:
        return None
    before, after = (f"{row.inform} {_VERDICTS.get(row.inform, '')}" for row in (old, new))
    return before, after, ""


def _objective(old: Row, new: Row) -> tuple[str, str, str] | None:
    """Only between optima: elsewhere it tells no more than where a run stopped."""
    if old.inform or new.inform or old.objective is None or new.objective is None:
        return None
    # Values that differ by rounding about zero are the same.
    if math.isclose(old.objective, new.objective, rel_tol=_SAME_OBJECTIVE, abs_tol=1e-12):
        return None
    return f"{old.objective:.10g}", f"{new.objective:.10g}", f"{new.objective - old.objective:+.2g}"


def _time(old: Row, new: Row) -> tuple[str, str, str] | None:
    ratio = _time_ratio(old, new)
    if not ratio or abs(new.time_to_verdict - old.time_to_verdict) < _SAME_TIME_SECONDS:
        return None
    if (factor := max(ratio, 1 / ratio)) < _SAME_TIME_FACTOR:
        return None
    remark = f"{factor:.1f} times {'slower' if ratio > 1 else 'faster'}"
    return f"{old.seconds:.2f} s", f"{new.seconds:.2f} s", remark


def _time_ratio(old: Row, new: Row) -> float | None:
    times = old.time_to_verdict, new.time_to_verdict
    return times[1] / times[0] if old.inform == new.inform and max(times) < math.inf else None


def _jobs(count: int) -> str:
    return f"{count} job{'s' * (count != 1)}"


def _by_setting(rows: Sequence[Row]) -> dict[str, dict[str, Row]]:
    """A SPECS file is a setting only where some model was run under more than one."""
    several = len({(row.model, row.specs) for row in rows}) > len({row.model for row in rows})
    names = {row.model: os.path.basename(row.model) for row in rows}
    if len(set(names.values())) < len(names):
        names = {model: model for model in names}
    settings: dict[str, dict[str, Row]] = defaultdict(dict)
    for row in rows:
        setting = ", ".join(filter(None, [row.specs * several, row.varied]))
        settings[setting].setdefault(names[row.model], row)
    return settings


def _read_table(place: str) -> list[Row]:
    """From a batch's folder, or from its table."""
    path = latest_table(place) if os.path.isdir(place) else place
    if not path:
        raise RefusedError(f"{place}: error: it has no {TABLE}, so it is not a batch's folder")
    csv.field_size_limit(_LONGEST_FIELD)
    try:
        # A spreadsheet may have saved it with a byte-order mark.
        with open(path, newline="", encoding="utf-8-sig", errors="replace") as file:
            table = csv.DictReader(file)
            try:
                rows = [_row(cells) for cells in table]
            except (ValueError, csv.Error) as error:
                cause = f"not a batch's table: {error}"
                raise RefusedError(f"{path}:{table.line_num}: error: {cause}") from None
    except OSError as error:
        raise RefusedError(f"{path}: error: cannot be read: {reason(error)}") from None
    if not rows:
        raise RefusedError(f"{path}: error: it lists no job")
    return rows


def _row(cells: dict[str, str]) -> Row:
    for name in ("job", "model", "specs", "inform", "objective", "seconds"):
        if cells.get(name) is None:
            raise ValueError(f"the column '{name}' is missing")
    inform, objective, seconds = (_number(cells, n) for n in ("inform", "objective", "seconds"))
    if inform is None or not inform.is_integer() or (seconds or 0) < 0:
        raise ValueError("'inform' must be a whole number, and 'seconds' not negative")
    texts = cells["job"], cells["model"], cells["specs"], cells.get("varied") or ""
    job, model, specs, varied = map(masked_name, texts)
    return Row(job, model, specs, varied, int(inform), objective, seconds)


def _number(cells: dict[str, str], name: str) -> float | None:
    if not cells[name]:
        return None
    try:
        value = float(cells[name])
    except ValueError:
        raise ValueError(f"{cells[name][:20]!r} under '{name}' is not a number") from None
    return value if math.isfinite(value) else None
