"""The nonlinear functions of an MPS model, from a Python file or a shared library."""

import os
from dataclasses import replace

from pysnopt_cli.formats.mps.jacobian import split_jacobian
from pysnopt_cli.formats.source import Path, Source
from pysnopt_cli.model.exits import Exit, ExitError
from pysnopt_cli.model.functions import NonlinearFunctions, Stop
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.sparse import SparseMatrix

_LIBRARY_MARKS = (b"\x7fELF", b"MZ\x90", b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe")
_COMPILERS = {".c": "cc", ".cc": "c++", ".cpp": "c++"} | dict.fromkeys(
    (".f", ".for", ".f77", ".f90", ".f95", ".f03", ".f08"), "gfortran"
)


def attach_functions(problem: Problem, options: Options, path: Path | None) -> Problem:
    """The MPS model with the nonlinear rows and variables that the options declare.

    Raises `InputError` if the file cannot be opened, and `ExitError` with EXIT 6 if there is no
    file, or the functions cannot be had from it.
    """
    matrix, pattern = split_jacobian(problem, options)
    try:
        if path is None:
            raise Stop("SPECS declares nonlinear rows or variables: name their --functions file.")
        functions = _load(os.fspath(path), pattern, options)
    except Stop as stop:
        raise ExitError(Exit.UNDEFINED_FUNCTIONS, str(stop)) from stop
    return replace(problem, matrix=matrix, functions=functions)


def _load(path: str, pattern: SparseMatrix, options: Options) -> NonlinearFunctions:
    with Source(path) as source:
        code = None if source.head.startswith(_LIBRARY_MARKS) else source.read()
    if code is None:
        from pysnopt_cli.formats.functions.library import LibraryFunctions

        return LibraryFunctions(path, pattern, options)
    stem, ending = os.path.splitext(path)
    if compiler := _COMPILERS.get(ending.lower()):
        command = f"{compiler} -shared -fPIC -O2 {path} -o {stem}.so"
        raise Stop(f"{path} must be compiled first, and the library named instead:\n  {command}")
    from pysnopt_cli.formats.functions.python_file import load_python

    return load_python(path, code, pattern, options)
