"""Reading an OLD BASIS file. A bad heading is EXIT 30; a bad map or list of values, EXIT 31."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from pysnopt_cli.formats.basis.loaded import LoadedBasis
from pysnopt_cli.formats.basis.values import AT_LOWER, BASIC, SUPERBASIC, loaded_basis
from pysnopt_cli.formats.doubts import quoted
from pysnopt_cli.formats.kinds import seems_to_be
from pysnopt_cli.formats.numbers import parse_real, why_not_a_number
from pysnopt_cli.formats.source import Path, Source
from pysnopt_cli.formats.text import text_lines, without_sequence_number
from pysnopt_cli.model.arrays import Reals, States
from pysnopt_cli.model.complaints import InputError, InputWarning
from pysnopt_cli.model.exits import Exit, ExitError
from pysnopt_cli.model.problem import Problem

_HEADING_LINES = 20  # the dimensions are on the second, unless a title stands above
_DIMENSIONS = re.compile(r"M=\s*([0-9]{1,12})\s*N=\s*([0-9]{1,12})(?![0-9])", re.IGNORECASE)


class _ContentError(InputError):
    """The file opens, but its bytes are not a basis."""


def read_old_basis(path: Path, problem: Problem) -> LoadedBasis:
    failure = Exit.BASIS_DIMENSIONS
    try:
        with Source(path, _ContentError) as source:
            file = _File(source, problem)
            heading = file.heading()
            failure = Exit.BASIS_STATES
            state = file.states()
            value, warnings = file.values()
            if file.former_columns is not None:
                state, value = _renumbered(problem, file.former_columns, state, value)
            file.check(state, value)
    except _ContentError as error:
        raise ExitError(failure, str(error)) from None
    basis = loaded_basis(problem, state, value, rounded=False)
    superbasics = int(np.count_nonzero(state == SUPERBASIC))
    return LoadedBasis(basis, heading, file.line, 0, problem.row_count, superbasics, warnings)


def _renumbered(
    problem: Problem, former_columns: Sequence[str], state: States, value: Reals
) -> tuple[States, Reals]:
    """The states and values for today's columns. One that the file lacks is nonbasic."""
    places = {name: j for j, name in enumerate(former_columns)}
    columns = np.array([places.get(name, -1) for name in problem.column_names], np.intp)
    source = np.concatenate([columns, np.arange(len(former_columns), len(state))])
    return np.append(state, np.int8(AT_LOWER))[source], np.append(value, np.nan)[source]


class _File:
    """Reads the parts of the file, in their order."""

    def __init__(self, source: Source, problem: Problem) -> None:
        self.source, self.problem = source, problem
        self.size = problem.column_count + problem.row_count
        self.former_columns: Sequence[str] | None = None  # if the file counts those
        self.line = 0
        self.lines = self._filled_lines()

    def heading(self) -> tuple[str, ...]:
        above: list[str] = []
        for text in islice(self.lines, _HEADING_LINES):
            above.append(text.rstrip())
            if found := _DIMENSIONS.findall(text):
                m, n = map(int, found[-1])
                if m != self.problem.row_count or not self._fit_columns(n):
                    raise self._fault(
                        f"the basis is for {m} rows and {n} columns, but the model has"
                        f" {self.problem.row_count} and {self.problem.column_count};"
                        " a PUNCH or DUMP file can restart a model that has changed"
                    )
                return tuple(above[-2:])
        cause = "this is not a NEW BASIS file, whose second line gives M= and N="
        cause += seems_to_be("\n".join(above).encode())
        raise _ContentError(self.source.name, None, cause if above else "the file is empty")

    def states(self) -> States:
        digits = bytearray()
        while len(digits) < self.size:
            text = next(self.lines, "").strip()
            if not text or "." in text or (text == "0" and len(digits) + 1 < self.size):
                raise self._fault(f"the map ends after {len(digits)} of its {self.size} states")
            text = without_sequence_number(text).rstrip()
            if bad := text.strip("0123"):
                raise self._fault(f"{quoted(bad[0])} is in the map, but a state is 0, 1, 2 or 3")
            digits += text.encode()
        if len(digits) > self.size:
            raise self._fault(f"the map has more than its {self.size} states")
        return np.frombuffer(digits, np.int8) - np.int8(ord("0"))

    def values(self) -> tuple[Reals, tuple[InputWarning, ...]]:
        value = np.full(self.size, np.nan)
        for text in self.lines:
            words = without_sequence_number(text).split()
            if words[0] == "0":
                return value, ()
            if len(words) != 2 or not re.fullmatch("[0-9]{1,12}", words[0]):
                raise self._fault(f"{quoted(text.strip())} is not a variable's number and value")
            if not 1 <= int(words[0]) <= self.size:
                raise self._fault(f"there is no variable {words[0]}: the last is {self.size}")
            number = parse_real(words[1])
            if number is None or math.isinf(number):
                raise self._fault(why_not_a_number(words[1]))
            value[int(words[0]) - 1] = number
        remark = "the closing 0 is missing, so the file may have been cut short"
        return value, (InputWarning("cut short", self.source.name, self.line, remark),)

    def check(self, state: States, value: Reals) -> None:
        basics, m = np.count_nonzero(state == BASIC), self.problem.row_count
        if basics != m:
            cause = f"the map has {basics} basic variables (state 3), but there are {m} rows"
            raise _ContentError(self.source.name, None, cause)
        if len(lacking := np.flatnonzero((state == SUPERBASIC) & np.isnan(value))):
            name = self.problem.describe(int(lacking[0]))
            cause = f"{name} is superbasic (state 2), but no line gives its value"
            raise _ContentError(self.source.name, None, cause)

    def _fit_columns(self, count: int) -> bool:
        """Whether the model has so many columns, or had as an earlier release read it."""
        problem = self.problem
        if count == problem.column_count:
            return True
        if not problem.former_columns or len(former := problem.former_columns()) != count:
            return False
        self.former_columns, self.size = former, count + problem.row_count
        return True

    def _filled_lines(self) -> Iterator[str]:
        for text in text_lines(self.source):
            self.line += 1
            if text.strip():
                yield text

    def _fault(self, cause: str) -> InputError:
        return _ContentError(self.source.name, self.line, cause)
