"""The shared libraries of a model's imported functions. The user names them, never the model."""

import atexit
import ctypes
import os
from collections.abc import Sequence
from functools import cache

from pysnopt_cli.model.tape.kernels import ImportedFunction, functions_offered, run_last_actions

VARIABLES = ("ampl_funclibs", "AMPLFUNC")  # AMPL's `load` sets the first, and Pyomo the second
IN_A_FOLDER = "amplfunc.dll"  # the convention's name for it, on every system

atexit.register(run_last_actions)


class Libraries:
    """Those of `paths` and then of the environment, each a path a line. The first offer holds."""

    def __init__(self, paths: Sequence[str] = ()) -> None:
        lists = [*paths, *(os.environ.get(name, "") for name in VARIABLES)]
        lines = (line.strip().strip("\"'") for text in lists for line in text.splitlines())
        self.functions: dict[str, ImportedFunction] = {}
        self.loaded: list[str] = []
        self.failures: list[str] = []
        for path in dict.fromkeys(filter(None, lines)):
            try:
                self.functions = _load(_file_of(path)) | self.functions
                self.loaded.append(path)
            except OSError as error:
                self.failures.append(f"the library {path} cannot be loaded ({error})")

    def why_absent(self, name: str) -> str:
        where = f"is not in {', '.join(self.loaded)}" if self.loaded else "has no library"
        advice = self.failures or ["name its library in the environment variable AMPLFUNC"]
        return f"the imported function {name!a} {where}: {'; '.join(advice)}"


def _file_of(path: str) -> str:
    """A name that is not here is left for the system's loader to find."""
    if os.path.isdir(path):
        return os.path.abspath(os.path.join(path, IN_A_FOLDER))
    return os.path.abspath(path) if os.path.exists(path) else path


@cache
def _load(path: str) -> dict[str, ImportedFunction]:
    """A library stays loaded, and is asked for its functions once."""
    try:
        funcadd = ctypes.CDLL(path).funcadd_ASL
    except AttributeError:
        raise OSError("it has no funcadd_ASL") from None
    return functions_offered(ctypes.cast(funcadd, ctypes.c_void_p).value or 0)
