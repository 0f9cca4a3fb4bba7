"""The nonlinear functions of an MPS model, from a Python file or a shared library."""

import os
from dataclasses import dataclass, replace

from pysnopt_cli.formats.mps.jacobian import split_jacobian
from pysnopt_cli.formats.source import Path, Source
from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.model.functions import FunctionValues, NonlinearFunctions, Parts, Stop
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.sparse import SparseMatrix

_NO_FILE = "SPECS declares nonlinear rows or variables: name their code with --functions."
_LIBRARY_MARKS = (b"\x7fELF", b"MZ\x90", b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe")
_COMPILERS = {".c": "cc", ".cc": "c++", ".cpp": "c++"} | dict.fromkeys(
    (".f", ".for", ".f77", ".f90", ".f95", ".f03", ".f08"), "gfortran"
)


@dataclass
class _Missing(NonlinearFunctions):
    """Like SNOPT's default funobj and funcon, which say that they should not have been called."""

    objective_variables: int
    jacobian_pattern: SparseMatrix
    reason: str
    has_stopped = True

    def evaluate(self, x: Reals, derivatives: bool, parts: Parts = Parts.BOTH) -> FunctionValues:
        raise Stop(self.reason)


def attach_functions(problem: Problem, options: Options, path: Path | None) -> Problem:
    """The MPS model with the nonlinear rows and variables that the options declare.

    Raises `InputError` if the file cannot be opened. If none is named, or the functions cannot
    be had from it, a solve ends with EXIT 6 and the reason.
    """
    matrix, pattern = split_jacobian(problem, options)
    try:
        if path is None:
            raise Stop(_NO_FILE)
        functions = _load(os.fspath(path), pattern, options)
    except Stop as stop:
        functions = _Missing(options.nonlinear_objective_variables, pattern, str(stop))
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
