"""Making hosts find pysnopt where they look for SNOPT."""

import os
import sys
import warnings
from functools import cache
from pathlib import Path
from typing import NamedTuple

FOLDER = Path(__file__).resolve().with_name("stand_in")
LIBRARY = FOLDER / ("libsnopt7.dylib" if sys.platform == "darwin" else "libsnopt7.so")
MODULE_VARIABLE = "PYOPTSPARSE_IMPORT_SNOPT_FROM"
LIBRARY_VARIABLE = "DYLD_LIBRARY_PATH" if sys.platform == "darwin" else "LD_LIBRARY_PATH"
_WRAPPER = "pyoptsparse.pySNOPT.pySNOPT"  # it keeps what it found under the name `snopt`


class StandIn(NamedTuple):
    """Where the files are that hosts load in place of SNOPT's."""

    folder: str  # of the module `snopt`, for pyOptSparse
    library: str | None  # SNOPT's C interface, for CasADi and pygmo. Windows has none


def as_snopt() -> StandIn:
    """From now on, let pyOptSparse, OpenMDAO, Dymos and CasADi get pysnopt when they ask for SNOPT.

    pygmo is given the `library` of the result. Calling it again does no harm.
    """
    os.environ[MODULE_VARIABLE] = str(FOLDER)
    if wrapper := sys.modules.get(_WRAPPER):  # importing OpenMDAO may have imported it
        from pysnopt_cli.hosts import pyoptsparse

        vars(wrapper)["snopt"] = pyoptsparse
    elif (other := sys.modules.get("snopt")) and not _is_ours(getattr(other, "__file__", None)):
        text = "another module named snopt has been imported, and pyOptSparse will take that one"
        warnings.warn(f"{text}: call as_snopt() first", stacklevel=2)
    return StandIn(str(FOLDER), _loaded_library())


def _is_ours(path: str | None) -> bool:
    return path is not None and Path(path).resolve().parent == FOLDER


@cache
def _loaded_library() -> str | None:
    """A plugin that needs a library by name is content with one of that name that is loaded."""
    if not LIBRARY.exists():
        return None
    import ctypes

    ctypes.CDLL(str(LIBRARY))  # which is never unloaded
    return str(LIBRARY)
