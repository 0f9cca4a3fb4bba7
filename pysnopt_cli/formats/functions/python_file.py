"""A functions file in Python: funobj, funcon, and optionally funhess and s1user."""

import os
import sys
from types import ModuleType

from pysnopt_cli.formats.functions.needs import find_needed
from pysnopt_cli.model.callables import PythonFunctions, call
from pysnopt_cli.model.functions import Parts, Stop
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.returned import pattern_of
from pysnopt_cli.model.sparse import SparseMatrix

_MODULE_NAME = "pysnopt_functions"  # not the file's own, which might hide a module such as `math`


def load_python(path: str, code: bytes, pattern: SparseMatrix, options: Options) -> PythonFunctions:
    """Run the file, and take its functions. Raises `Stop` if that fails."""
    names = vars(_run(path, code))
    needed = {parts: it.function for parts, it in find_needed(path, options, names.get).items()}
    given = names.get("hessian_pattern")
    try:
        return PythonFunctions(
            options.nonlinear_objective_variables,
            pattern,
            funobj=needed.get(Parts.OBJECTIVE),
            funcon=needed.get(Parts.CONSTRAINTS),
            funhess=names.get("funhess"),
            hessian_pattern=None if given is None else pattern_of(given),
            s1user=names.get("s1user") or names.get("s1User"),
        )
    except (ValueError, TypeError) as error:
        raise Stop(f"{path}: the Hessian's pattern cannot be used: {error}") from error


def _run(path: str, code: bytes) -> ModuleType:
    """As `python FILE` would, so that it can import the modules beside it."""
    module = sys.modules[_MODULE_NAME] = ModuleType(_MODULE_NAME)
    module.__file__ = os.path.abspath(path)
    if (folder := os.path.dirname(module.__file__)) not in sys.path:
        sys.path.append(folder)
    compiled = call(f"Reading {path}", compile, code, path, "exec")
    call(f"Running {path}", exec, compiled, vars(module))
    return module
