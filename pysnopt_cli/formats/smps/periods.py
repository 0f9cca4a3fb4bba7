"""The time file: which stage each row and column of the core belongs to."""

from typing import NamedTuple

import numpy as np

from pysnopt_cli.formats.doubts import quoted
from pysnopt_cli.formats.mps.codes import RowType
from pysnopt_cli.formats.smps.core import Core
from pysnopt_cli.formats.smps.lines import LineReader
from pysnopt_cli.model.arrays import Indices

MAX_PERIODS = 1000
NO_STAGE = -1


class Stages(NamedTuple):
    numbers: dict[str, int]  # of the periods, by name
    of_row: Indices  # NO_STAGE for a free row
    of_column: Indices

    def name(self, stage: int) -> str:
        return quoted(list(self.numbers)[stage])


def read_stages(reader: LineReader, core: Core) -> Stages:
    """PERIODS gives the first column and row of each; or ROWS and COLUMNS list them all."""
    m, n = core.problem.matrix.shape
    stages = Stages({}, np.full(m, NO_STAGE, np.int32), np.full(n, NO_STAGE, np.int32))
    firsts: list[tuple[int, int]] = []
    section = ""
    for is_heading, words in reader.sections("TIME", ("PERIODS", "ROWS", "COLUMNS")):
        if is_heading:
            section = words[0]
        elif section == "PERIODS":
            _add_period(reader, core, words, stages, firsts)
        elif len(words) != 2:
            raise reader.misshapen("NAME PERIOD")
        else:
            stage = reader.look_up(words[1], stages.numbers, "period")
            if section == "ROWS":
                stages.of_row[reader.look_up(words[0], core.rows, "row")] = stage
            else:
                stages.of_column[reader.look_up(words[0], core.columns, "column")] = stage
    if not stages.numbers:
        raise reader.fault("no period is listed")
    if firsts:
        columns, rows = np.array(firsts)[1:].T
        stages.of_column[:] = np.searchsorted(columns, np.arange(n), "right")
        stages.of_row[:] = np.searchsorted(rows, np.arange(m), "right")
    _check(reader, core, stages)
    return stages


def _add_period(
    reader: LineReader, core: Core, words: list[str], stages: Stages, firsts: list[tuple[int, int]]
) -> None:
    is_implicit = len(firsts) > 0 if stages.numbers else len(words) > 1
    if len(words) != (3 if is_implicit else 1):
        raise reader.misshapen("COLUMN ROW PERIOD" if is_implicit else "PERIOD")
    if words[-1] in stages.numbers:
        raise reader.fault(f"period {quoted(words[-1])} is listed twice")
    if len(stages.numbers) == MAX_PERIODS:
        raise reader.fault(f"there are more periods than the limit of {MAX_PERIODS:,}")
    stages.numbers[words[-1]] = len(stages.numbers)
    if is_implicit:
        column = reader.look_up(words[0], core.columns, "column")
        row = reader.look_up(words[1], core.rows, "row")
        if not firsts and row == core.problem.objective_row:
            row = 0  # wherever the objective stands, it means "from the first row"
        if firsts and (column < firsts[-1][0] or row < firsts[-1][1]):
            raise reader.fault("this period starts before the one above: sort the core by period")
        firsts.append((column, row))


def _check(reader: LineReader, core: Core, stages: Stages) -> None:
    problem, free = core.problem, core.row_data.types == RowType.N.value
    stages.of_row[free] = NO_STAGE
    unplaced = np.concatenate([stages.of_column == NO_STAGE, (stages.of_row == NO_STAGE) & ~free])
    if unplaced.any():
        raise reader.doubts.fault(None, f"{problem.describe(int(unplaced.argmax()))} has no period")
    rows, columns = problem.matrix.index, problem.matrix.entry_columns()
    early = ~free[rows] & (stages.of_row[rows] < stages.of_column[columns])
    if early.any():
        i, j = int(rows[early.argmax()]), int(columns[early.argmax()])
        raise reader.doubts.fault(None, foresight(core, stages, i, j))


def foresight(core: Core, stages: Stages, row: int, column: int) -> str:
    """The cause, where a row would depend on a decision that is still to come."""
    problem = core.problem
    return (
        f"{problem.describe(problem.column_count + row)} of period"
        f" {stages.name(stages.of_row[row])}"
        f" has an entry in {problem.describe(column)} of the later period"
        f" {stages.name(stages.of_column[column])}"
    )
