"""The three kinds of basis file, by the suffixes that the tests give them."""

import numpy as np

from pysnopt_cli.formats import basis as files
from pysnopt_cli.model.basis import State
from pysnopt_cli.model.exits import Exit


def _format_new_basis(problem, basis):
    return files.format_new_basis(problem, basis, files.Progress(Exit.OPTIMAL, 7, 0, -1.5))


WRITERS = {"newbasis": _format_new_basis, "punch": files.format_punch, "dump": files.format_dump}
READERS = {"newbasis": files.read_old_basis, "punch": files.read_insert, "dump": files.read_load}


def load(folder, kind, content, problem):
    """Save text or bytes, and read them as a basis file of that kind."""
    path = folder / f"saved.{kind}"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return READERS[kind](path, problem)


def meaning(problem, basis):
    """Which variables are basic and which superbasic, and where those that are not basic sit."""
    upper = basis.state == State.AT_UPPER
    places = [
        basis.value,
        np.where(upper, problem.upper, problem.lower),
        problem.upper,
        problem.lower,
    ]
    value = np.select(np.isfinite(places), places, 0.0)
    return np.maximum(basis.state, 1).tolist(), value[basis.state != State.BASIC].tolist()
