"""One function for each parser. Any input must give a sound result, or a proper refusal."""

import importlib
import pkgutil
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np

import pysnopt_cli.formats
from pysnopt_cli.formats import basis
from pysnopt_cli.formats.checkpoint import check_model, read_checkpoint
from pysnopt_cli.formats.models import read_model
from pysnopt_cli.formats.point import read_point
from pysnopt_cli.formats.specs import read_blocks
from pysnopt_cli.formats.writing import UnwritableError, model_text
from pysnopt_cli.model.basis import State
from pysnopt_cli.model.complaints import InputError
from pysnopt_cli.model.exits import ExitError
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.solve import solve

SEEDS = Path(__file__).parent / "seeds"
SMPS_SEPARATOR = b"\n====\n"  # between the core, the time file and the stoch file
_MPS_OPTIONS = (
    Options(),
    Options(objective="COST", rhs="RHS", bounds="BND", aij_tolerance=0.0, infinite_bound=5.0),
    Options(nonlinear_constraints=1, nonlinear_variables=2, list_limit=3),
)
_BASIS_MODEL = read_model(SEEDS / "mps" / "fixed")
_PLAIN_BASIS_MODEL = read_model(SEEDS / "mps" / "free")  # no name has a blank
_CHECKPOINT_MODEL = read_model(SEEDS.parents[1] / "problems" / "diet.mps")
_CHECKPOINT_OPTIMUM = 351.930418


def import_lazy_modules() -> None:
    """Only what is imported while atheris watches guides it."""
    for module in pkgutil.walk_packages(pysnopt_cli.formats.__path__, "pysnopt_cli.formats."):
        importlib.import_module(module.name)


def mps(data: bytes, folder: Path) -> None:
    options = _MPS_OPTIONS[len(data) % len(_MPS_OPTIONS)]
    with suppress(InputError):
        problem = read_model(_saved(data, folder / "model"), options, warn=str, echo=str)
        _check(problem, evaluate=not options.declares_nonlinear)


def lp(data: bytes, folder: Path) -> None:
    """A model that is read must also come back the same from each format that we write."""
    options = _MPS_OPTIONS[len(data) % len(_MPS_OPTIONS)]
    try:
        problem = read_model(_saved(data, folder / "model.lp"), options, warn=str, echo=str)
    except InputError:
        return
    _check(problem, evaluate=not options.declares_nonlinear)
    for format in ("lp", "free", "fixed") if options is _MPS_OPTIONS[0] else ():
        with suppress(UnwritableError):
            text = "".join(model_text(problem, format, str))
            again, n = read_model(_saved(text.encode(), folder / "again")), problem.column_count
            assert again.matrix.shape == problem.matrix.shape
            assert (again.cost == problem.cost).all() and again.constant == problem.constant
            assert (again.lower[:n] == problem.lower[:n]).all()
            assert (again.upper[:n] == problem.upper[:n]).all()


def start(data: bytes, folder: Path) -> None:
    problem = _BASIS_MODEL if len(data) % 2 else _PLAIN_BASIS_MODEL
    with suppress(InputError):
        point = read_point(_saved(data, folder / "start"), problem)
        assert len(point.value) == len(problem.lower) and not np.isinf(point.value).any()


def nl(data: bytes, folder: Path) -> None:
    with suppress(InputError):
        _check(read_model(_saved(data, folder / "model.nl"), warn=str))


def smps(data: bytes, folder: Path) -> None:
    parts = [*data.split(SMPS_SEPARATOR), b"", b""]
    for part, suffix in zip(parts, ("cor", "tim", "sto"), strict=False):
        _saved(part, folder / f"model.{suffix}")
    with suppress(InputError):
        _check(read_model(folder / "model.cor", warn=str))


def specs(data: bytes, folder: Path) -> None:
    with suppress(InputError):
        for block in read_blocks(_saved(data, folder / "specs")):
            assert block.options == block.options.replace()  # no value is NaN
            assert all(map(str, block.warnings))


def basis_file(data: bytes, folder: Path) -> None:
    path = _saved(data, folder / "basis")
    problem = _BASIS_MODEL if len(data) % 2 else _PLAIN_BASIS_MODEL
    for read in basis.read_old_basis, basis.read_insert, basis.read_load:
        with suppress(InputError, ExitError):
            loaded = read(path, problem).basis
            assert len(loaded.state) == len(loaded.value) == len(problem.lower)
            assert np.count_nonzero(loaded.state == State.BASIC) == problem.row_count
            assert not np.isinf(loaded.value).any()
            assert not np.isnan(loaded.value[loaded.state == State.SUPERBASIC]).any()


def checkpoint(data: bytes, folder: Path) -> None:
    """As it is, and with its length and checksum mended. A solve must survive what is read."""
    title, _, rest = (*data.split(b"\n", 2), b"", b"")[:3]
    mended = b"%s\n%d\n%s" % (title, len(rest[:-4]), rest[:-4])
    for content in data, mended + zlib.crc32(mended).to_bytes(4, "little"):
        with suppress(InputError):
            saved = read_checkpoint(_saved(content, folder / "checkpoint"))
            check_model("checkpoint", saved, _CHECKPOINT_MODEL, saved.model)
            options = Options(iterations_limit=50)
            with np.errstate(all="ignore"):
                result = solve(_CHECKPOINT_MODEL, options, basis=saved.basis, memory=saved.memory)
            assert result.inform not in (1, 2)
            assert result.inform or np.isclose(result.objective or 0.0, _CHECKPOINT_OPTIMUM)


def _saved(data: bytes, path: Path) -> Path:
    path.write_bytes(data)
    return path


def _check(problem: Problem, evaluate: bool = True) -> None:
    """What the solver takes for granted."""
    m, n = problem.matrix.shape
    assert (len(list(problem.row_names)), len(list(problem.column_names))) == (m, n)
    assert (len(problem.cost), len(problem.lower), len(problem.upper)) == (n, n + m, n + m)
    assert np.isfinite(problem.cost).all() and np.isfinite(problem.constant)
    assert (problem.lower < np.inf).all() and (problem.upper > -np.inf).all()
    _check_matrix(problem.matrix)
    if problem.quadratic:
        _check_matrix(problem.quadratic)
    if evaluate and (functions := problem.functions):
        x = np.full(n, 0.5)
        values = functions.evaluate(x, True)
        assert len(values.jacobian) == len(functions.jacobian_pattern.index)
        if pattern := functions.hessian_pattern():
            hessian = functions.hessian(x, 1.0, np.ones(functions.constraint_count))
            assert len(hessian) == len(pattern.index)


def _check_matrix(matrix: SparseMatrix) -> None:
    assert matrix.start[0] == 0 and matrix.start[-1] == len(matrix.index) == len(matrix.value)
    assert ((matrix.index >= 0) & (matrix.index < matrix.row_count)).all()
    assert np.isfinite(matrix.value).all()
    positions = matrix.entry_columns().astype(np.int64) * matrix.row_count + matrix.index
    assert len(np.unique(positions)) == len(positions)


HARNESSES: dict[str, Callable[[bytes, Path], None]] = {
    "mps": mps,
    "lp": lp,
    "start": start,
    "specs": specs,
    "basis": basis_file,
    "checkpoint": checkpoint,
    "nl": nl,
    "smps": smps,
}
