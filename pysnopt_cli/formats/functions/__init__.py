"""The nonlinear functions of an MPS model, from a Python file, a source file or a library."""

import os
from dataclasses import dataclass, replace

from pysnopt_cli.formats.doubts import Doubts, Warn
from pysnopt_cli.formats.functions.compiler import language_of
from pysnopt_cli.formats.mps.jacobian import split_jacobian
from pysnopt_cli.formats.source import Path, Source
from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.complaints import InputError
from pysnopt_cli.model.functions import FunctionValues, NonlinearFunctions, Parts, Stop
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.sparse import SparseMatrix

_NO_FILE = "SPECS declares nonlinear rows or variables: name their code with --functions."
_MOST_NAMED = 5
_LIBRARY_MARKS = (b"\x7fELF", b"MZ\x90", b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe")


@dataclass
class _Missing(NonlinearFunctions):
    """Like SNOPT's default funobj and funcon, which say that they should not have been called."""

    objective_variables: int
    jacobian_pattern: SparseMatrix
    reason: str
    has_stopped = True

    def evaluate(self, x: Reals, derivatives: bool, parts: Parts = Parts.BOTH) -> FunctionValues:
        raise Stop(self.reason)


def attach_functions(
    problem: Problem,
    options: Options,
    path: Path | None,
    strict: bool = False,
    warn: Warn | None = None,
) -> Problem:
    """The MPS model with the nonlinear rows and variables that the options declare.

    Raises `InputError` if the file cannot be opened. If none is named, or the functions cannot
    be had from it, a solve ends with EXIT 6 and the reason.
    """
    matrix, pattern = split_jacobian(problem, options)
    doubts = Doubts(os.fspath(path or ""), InputError, options.error_message_limit, strict)
    try:
        if path is None:
            raise Stop(_NO_FILE)
        functions = _load(os.fspath(path), pattern, options, doubts)
    except Stop as stop:
        functions = _Missing(options.nonlinear_objective_variables, pattern, str(stop))
    doubts.deliver(warn)
    return replace(problem, matrix=matrix, functions=functions)


def _load(path: str, pattern: SparseMatrix, options: Options, doubts: Doubts) -> NonlinearFunctions:
    with Source(path) as source:
        code = None if source.head.startswith(_LIBRARY_MARKS) else source.read()
    language = None if code is None else language_of(path)
    if code is not None and not language:
        from pysnopt_cli.formats.functions.python_file import load_python

        return load_python(path, code, pattern, options)
    from pysnopt_cli.formats.functions.library import LibraryFunctions
    from pysnopt_cli.formats.functions.loader import Library

    if options.minos_keywords and not options.argument_list:
        text = (
            f"SPECS has MINOS's {' and '.join(options.minos_keywords)}, but the routines are called"
            " as SNOPT calls them: say 'Argument list MINOS', or 'Argument list SNOPT'"
        )
        doubts.add("argument list", None, text)
    library = Library(path, language)
    functions = LibraryFunctions(library, pattern, options)
    if library.missing:
        more = ", ..." if len(library.missing) > _MOST_NAMED else ""
        names = ", ".join(library.missing[:_MOST_NAMED]) + more
        doubts.add(
            "unresolved", None, f"it lacks {names}: no harm, unless a routine uses one", True
        )
    return functions
