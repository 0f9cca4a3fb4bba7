"""DUMP and LOAD files: a line with the state and value of each column, and then of each row."""

import numpy as np

from pysnopt_cli.formats.basis.lines import KEYS, LineWriter
from pysnopt_cli.formats.basis.loaded import LoadedBasis
from pysnopt_cli.formats.basis.named import NamedFile
from pysnopt_cli.formats.basis.values import BASIC, SUPERBASIC
from pysnopt_cli.formats.source import Path, Source
from pysnopt_cli.model.basis import Basis
from pysnopt_cli.model.problem import Problem

_STATES = {key: state for state, key in enumerate(KEYS)}


def format_dump(problem: Problem, basis: Basis) -> str:
    writer = LineWriter(problem, basis)
    lines = [writer.line(KEYS[state], j) for j, state in enumerate(writer.state.tolist())]
    return writer.file("DUMP/LOAD", lines)


def read_load(path: Path, problem: Problem) -> LoadedBasis:
    basics = []
    with Source(path) as source:
        file = NamedFile(source, problem, "LOAD")
        for entry in file.entries():
            if entry.key not in _STATES:
                cause = f"{entry.key} belongs in a PUNCH or .bas file: load that with --insert"
                raise file.doubts.fault(file.line, cause)
            if entry.variable < 0:
                continue
            if file.state[entry.variable] >= SUPERBASIC:
                file.ignore("repeated name", "the variable is basic or superbasic already")
                continue
            file.place(entry, _STATES[entry.key])
            if entry.key == "BS":
                basics.append(entry.variable)
    return file.loaded(_complete(file, basics))


def _complete(file: NamedFile, basics: list[int]) -> int:
    """Bring the basis to one variable for each row, and say how many of `basics` are in it.

    Those past that number become superbasic. Slacks fill a gap, first the ones that the file
    leaves out. If it lists most rows, those are new to the model and have a place in any case.
    """
    n, m = file.problem.column_count, file.problem.row_count
    state = np.frombuffer(file.state, np.int8)
    left_out = np.frombuffer(file.mentioned, np.int8)[n:] == 0
    new_rows = int(left_out.sum()) if 2 * left_out.sum() < m else 0
    kept = min(len(basics), m - new_rows)
    state[basics[kept:]] = SUPERBASIC
    spare = np.flatnonzero(state[n:] != BASIC)
    in_turn = spare[np.argsort(~left_out[spare], kind="stable")]
    state[n + in_turn[: m - kept]] = BASIC
    return kept
