"""From a .nl file to a `Problem`."""

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pysnopt_cli.formats.doubts import Doubts
from pysnopt_cli.formats.nl.header import Header, read_header
from pysnopt_cli.formats.nl.kernels import Segments
from pysnopt_cli.formats.nl.names import read_names, stub_of
from pysnopt_cli.formats.source import Source
from pysnopt_cli.formats.text import text_blocks
from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.problem import Complements, Problem, StartingPoint, StatedUnits
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.model.tape.classify import UndefinedError, add_expressions
from pysnopt_cli.model.tape.graph import TooDenseError
from pysnopt_cli.model.tape.kernels import ImportedFunction

_BY_LOWER, _BY_UPPER = 1, 2  # the bits for the bounds of a complementary column
_BINARY = re.compile(rb"[bzh]\d?\s")


class NlModel(NamedTuple):
    """A problem, with what the AMPL protocol needs of its file."""

    problem: Problem
    header: Header
    objective: int | None  # which of the file's it has, from 0
    status: Reals  # the suffix `sstatus`, for the columns and then the rows


def read_nl(
    source: Source,
    options: Options,
    doubts: Doubts,
    objective_number: int | None = None,
    libraries: Sequence[str] = (),
) -> NlModel:
    """Read a model, with the objective of that number (from 1; 0 is none), or else its first.

    Imported functions are sought in `libraries`, and then in those that the environment names.
    """
    data = source.read() if _BINARY.match(source.head) else b"".join(text_blocks(source))
    header = read_header(data, doubts)
    segments = Segments(data, header, options.infinite_bound, doubts, _finder(libraries, doubts))
    del data
    _refuse_incomplete(header, segments, doubts)
    objective = _choose_objective(header, objective_number, doubts)
    if header.integers > 0:
        text = f"{header.integers:,} integer variables are relaxed: their values may be fractions"
        doubts.add("integers", 7, text)

    if options.declares_nonlinear:
        text = "the Nonlinear counts have no effect: a .nl model shows what is nonlinear"
        doubts.add("counts", None, text, harmless=True)

    chosen = header.rows + (header.objectives if objective is None else objective)
    roots = segments.graph.roots
    graph = segments.graph._replace(roots=np.append(roots[chosen], roots[: header.rows]))
    try:
        with np.errstate(over="ignore", invalid="ignore"):
            linear = _linear_part(source.path, header, segments, chosen, doubts)
            problem = add_expressions(linear, graph)
    except UndefinedError as error:
        row = header.columns + error.function - 1
        owner = linear.describe(row) if error.function else "the objective"
        raise doubts.fault(None, f"{owner} has a constant that is infinite or undefined") from None
    except TooDenseError:
        cause = "the Jacobian is too large: very many rows share very large defined variables"
        raise doubts.fault(None, cause) from None
    _refuse_overflow(problem, doubts)
    problem = _with_units(_with_complements(problem, segments), segments, objective, doubts)
    return NlModel(problem, header, objective, segments.status)


def _finder(paths: Sequence[str], doubts: Doubts) -> Callable[[str], ImportedFunction]:
    """No library is loaded for a model that imports nothing."""
    libraries = None

    def find(name: str) -> ImportedFunction:
        nonlocal libraries
        if libraries is None:
            from pysnopt_cli.formats.nl.libraries import Libraries

            libraries = Libraries(paths)
            for failure in libraries.failures:
                doubts.add("libraries", None, failure)
        if name not in libraries.functions:
            raise LookupError(libraries.why_absent(name))
        return libraries.functions[name]

    return find


def _with_complements(problem: Problem, segments: Segments) -> Problem:
    """Such a row has come here as an equation, whose right-hand side is the pair's level."""
    rows = np.flatnonzero(segments.partner_bounds).astype(np.int32)
    if not len(rows):
        return problem
    lower, upper, places = problem.lower.copy(), problem.upper.copy(), problem.column_count + rows
    upper[places[segments.partner_bounds[rows] & _BY_LOWER > 0]] = np.inf
    lower[places[segments.partner_bounds[rows] & _BY_UPPER > 0]] = -np.inf
    pairs = Complements(rows, segments.partner[rows] - 1, problem.lower[places])
    return replace(problem, lower=lower, upper=upper, complements=pairs)


def _with_units(
    problem: Problem, segments: Segments, objective: int | None, doubts: Doubts
) -> Problem:
    """A quantity times its `scaling_factor` is expected to be near 1."""
    own = 0.0 if objective is None else segments.objective_scaling[objective]
    factors = np.abs(np.append(segments.scaling, own))
    if not factors.any():
        return problem
    if problem.functions is None:
        text = "scaling_factor has no effect: an LP or QP is scaled from its coefficients"
        doubts.add("scaling", None, text, harmless=True)
        return problem
    units = 1 / np.where(factors >= np.finfo(float).tiny, factors, np.nan)
    return replace(problem, stated_units=StatedUnits(units[:-1], float(units[-1])))


def _refuse_incomplete(header: Header, segments: Segments, doubts: Doubts) -> None:
    """A .nl file has no end mark, so only its counts can show that it was cut short."""
    absent = np.flatnonzero(segments.graph.roots == 0)
    terms = len(segments.term_value) // np.dtype(np.float64).itemsize
    if len(absent):
        k = absent[0]
        missing = f"segment C{k}" if k < header.rows else f"segment O{k - header.rows}"
    elif header.columns and "b" not in segments.letters:
        missing = "segment b (the variables' bounds)"
    elif header.rows and "r" not in segments.letters:
        missing = "segment r (the rows' bounds)"
    elif terms < header.linear_terms:
        missing = f"{header.linear_terms - terms:,} of the J and G entries that line 8 declares"
    else:
        return
    raise doubts.fault(None, f"the file lacks {missing}: it may have been cut short")


def _refuse_overflow(problem: Problem, doubts: Doubts) -> None:
    """Each number in the file is finite, but a variable's terms in one function are added up."""
    matrix = problem.matrix
    rows = matrix.index[~np.isfinite(matrix.value)]
    if len(rows) or not np.isfinite(problem.cost).all():
        owner = problem.describe(problem.column_count + rows[0]) if len(rows) else "the objective"
        raise doubts.fault(None, f"the linear terms of {owner} add up to infinity")


def _choose_objective(header: Header, number: int | None, doubts: Doubts) -> int | None:
    if number is None:
        if header.objectives > 1:
            text = f"the model has {header.objectives} objectives, and the first is used"
            doubts.add("objectives", 2, text, harmless=True)
        return 0 if header.objectives else None
    if number > header.objectives:
        raise doubts.fault(2, f"there is no objective {number}: the model has {header.objectives}")
    return number - 1 if number else None


def _linear_part(
    path: str, header: Header, segments: Segments, chosen: int, doubts: Doubts
) -> Problem:
    n, m = header.columns, header.rows
    function = np.frombuffer(segments.term_function, np.int32)
    column = np.frombuffer(segments.term_column, np.int32)
    value = np.frombuffer(segments.term_value, np.float64)
    in_rows, in_cost = (function < m) & (value != 0), function == chosen
    stub = "" if path == "-" else stub_of(path)
    return Problem(
        name=os.path.basename(stub),
        matrix=SparseMatrix.from_entries(
            (m, n), function[in_rows], column[in_rows], value[in_rows]
        ),
        lower=segments.lower,
        upper=segments.upper,
        cost=np.bincount(column[in_cost], value[in_cost], n).astype(float),
        column_names=read_names(stub and stub + ".col", n, 0, "x", doubts),
        row_names=read_names(stub and stub + ".row", m, header.objectives, "r", doubts),
        maximize=[*segments.maximize, False][chosen - m],
        start=StartingPoint(
            segments.x, np.zeros(n, np.int8), segments.duals if segments.duals.any() else None
        ),
    )
