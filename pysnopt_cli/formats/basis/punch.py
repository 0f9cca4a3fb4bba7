"""PUNCH and INSERT files, and other solvers' `.bas`: exchanges made on the basis of all slacks."""

import numpy as np

from pysnopt_cli.formats.basis.lines import KEYS, LineWriter
from pysnopt_cli.formats.basis.loaded import LoadedBasis
from pysnopt_cli.formats.basis.named import Entry, NamedFile
from pysnopt_cli.formats.basis.values import AT_LOWER, AT_UPPER, BASIC, SUPERBASIC
from pysnopt_cli.formats.source import Path, Source
from pysnopt_cli.model.basis import Basis
from pysnopt_cli.model.problem import Problem

_LABEL = "PUNCH/INSERT"
_STATES = {"LL": AT_LOWER, "UL": AT_UPPER, "SB": SUPERBASIC, "BS": SUPERBASIC}
_ROW_STATES = {"XL": AT_LOWER, "XU": AT_UPPER}


def format_punch(problem: Problem, basis: Basis) -> str:
    """The k-th basic column is paired with the k-th row whose slack is not basic."""
    writer, n = LineWriter(problem, basis), problem.column_count
    state, names = writer.state.tolist(), writer.names
    has_value = writer.off_bound | (writer.state == SUPERBASIC)
    listed_rows = (n + np.flatnonzero(has_value[n:])).tolist()
    shared_names = {names[i] for i in listed_rows}  # the column must then come first
    usual = ((writer.state == AT_LOWER) & (problem.lower == 0) & ~has_value).tolist()
    partners = iter((n + np.flatnonzero(writer.state[n:] != BASIC)).tolist())
    lines = []
    for j in range(n):
        if state[j] == BASIC and (i := next(partners, None)) is not None:
            lines.append(writer.line("XU" if state[i] == AT_UPPER else "XL", j, names[i]))
        elif not usual[j] or names[j] in shared_names:
            lines.append(writer.line(KEYS[state[j]], j))
    lines += [writer.line(KEYS[state[i]], i) for i in listed_rows]
    return writer.file(_LABEL, lines)


def read_insert(path: Path, problem: Problem) -> LoadedBasis:
    n, basics = problem.column_count, 0
    lone_columns: list[Entry] = []
    lone_rows: list[Entry] = []
    with Source(path) as source:
        file = NamedFile(source, problem, "INSERT")
        file.state[n:] = [BASIC] * problem.row_count
        for entry in file.entries():
            if entry.key not in _ROW_STATES:
                _move_nonbasic(file, entry)
            elif entry.variable >= 0 and entry.partner >= 0:
                if _exchange(file, entry):
                    basics += 1
                else:
                    file.ignore("repeated name", "the column or the row is in an earlier line")
            elif entry.variable >= 0:
                lone_columns.append(entry)
            elif entry.partner >= 0:
                lone_rows.append(entry)
    basics += _pair_again(file, lone_columns, lone_rows)
    if _LABEL not in file.heading.upper():  # other solvers leave out any column on its lower bound
        unlisted = np.frombuffer(file.mentioned, np.int8)[:n] == 0
        np.frombuffer(file.state, np.int8)[:n][unlisted] = AT_LOWER
    return file.loaded(basics)


def _move_nonbasic(file: NamedFile, entry: Entry) -> None:
    """An LL, UL or SB line. Clp writes BS for SB, and others for a slack that stays basic."""
    if entry.variable < 0:
        return
    if file.state[entry.variable] < SUPERBASIC:
        file.place(entry, _STATES[entry.key])
    elif entry.key != "BS":
        file.ignore("repeated name", "the variable is basic or superbasic already")


def _exchange(file: NamedFile, entry: Entry) -> bool:
    """Make the column basic in place of the row's slack, if both are free to move."""
    if file.state[entry.variable] >= SUPERBASIC or file.state[entry.partner] != BASIC:
        return False
    file.place(entry, BASIC)
    file.state[entry.partner] = _ROW_STATES[entry.key]
    return True


def _pair_again(file: NamedFile, columns: list[Entry], rows: list[Entry]) -> int:
    """Pair the columns and rows whose partners have left the model, since any pairing will do.

    A column that is still alone stays nonbasic at its value, which keeps the point.
    """
    pairs = zip(columns, rows, strict=False)
    count = sum(
        _exchange(file, row._replace(variable=c.variable, value=c.value)) for c, row in pairs
    )
    for column in columns[len(rows) :]:
        if file.state[column.variable] < SUPERBASIC:
            file.place(column, AT_LOWER)
    return count
