"""The checkpoint file: named arrays, after a table of them in text, and then a checksum.

pysnopt checkpoint 1         the layout's version
1234                         the bytes that follow this line, up to the checksum
name type length ...         a line for each array, and then an empty one
the arrays, little-endian and by rows, one after another
the CRC-32 of all the above, in four bytes
"""

import math
import os
import zlib
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pysnopt_cli.model.basis import Basis, State
from pysnopt_cli.model.complaints import InputError
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.snapshot import Memory, nested, part
from pysnopt_cli.model.sparse import SparseMatrix

VERSION = 1
_TITLE = b"pysnopt checkpoint "
_TYPES = frozenset(("f8", "i8", "i4", "i1", "b1"))
_CHECKSUM_BYTES = 4
_LONGEST_LINE = 40  # of the first two
_WAY_OUT = "Delete it or name another file, to start afresh"


class Saved(NamedTuple):
    """The point is good for any run of the model, and the memory only under the same settings."""

    model: int  # its `fingerprint`
    settings: int  # a checksum of the program's version and of the options that steer it
    block: int  # of the SPECS file, from 0
    basis: Basis
    memory: Memory


def fingerprint(problem: Problem) -> int:
    """A checksum of the model's numbers, but for those inside its nonlinear functions."""
    functions = problem.functions
    facts = problem.maximize, problem.constant, functions.variable_count if functions else -1
    arrays: list[NDArray[Any]] = [np.array(facts, float), problem.lower, problem.upper]
    arrays += problem.cost, *(problem.complements or ())
    matrices: list[SparseMatrix] = [*filter(None, (problem.matrix, problem.quadratic))]
    arrays += (array for it in matrices for array in (it.start, it.index, it.value))
    if functions:
        arrays += functions.jacobian_pattern.start, functions.jacobian_pattern.index
    checksum = 0
    for array in arrays:
        checksum = zlib.crc32(_bytes_of(array), checksum)
    return checksum


def checkpoint_bytes(saved: Saved) -> Iterator[bytes]:
    arrays: Memory = {
        "identity": np.array([saved.model, saved.settings, saved.block], np.int64),
        "state": saved.basis.state,
        "value": saved.basis.value,
        **nested(run=saved.memory),
    }
    lines = (" ".join((name, it.dtype.str[1:], *map(str, it.shape))) for name, it in arrays.items())
    table = "\n".join((*lines, "", "")).encode()
    length = len(table) + sum(array.nbytes for array in arrays.values())
    yield (head := b"%s%d\n%d\n%s" % (_TITLE, VERSION, length, table))
    checksum = zlib.crc32(head)
    for array in arrays.values():
        yield (piece := _bytes_of(array))
        checksum = zlib.crc32(piece, checksum)
    yield checksum.to_bytes(_CHECKSUM_BYTES, "little")


def read_checkpoint(path: str | os.PathLike[str]) -> Saved:
    """Raises `InputError` for anything but a whole checkpoint."""
    with open(path, "rb") as file:
        title, count = file.readline(_LONGEST_LINE), file.readline(_LONGEST_LINE)
        if cause := _fault_of_heading(title, count):
            raise _refusal(path, cause)
        rest = file.read()
    body, checksum = rest[:-_CHECKSUM_BYTES], int.from_bytes(rest[-_CHECKSUM_BYTES:], "little")
    if (missing := int(count) + _CHECKSUM_BYTES - len(rest)) > 0:
        raise _refusal(path, f"the checkpoint is cut short, by {missing} bytes")
    if missing or zlib.crc32(body, zlib.crc32(title + count)) != checksum:
        raise _refusal(path, "the checkpoint is damaged: its checksum does not match")
    try:
        return _saved(_arrays(body))
    except (ValueError, KeyError, OverflowError):
        raise _refusal(path, "the checkpoint is damaged: its table does not match") from None


def check_model(path: str, saved: Saved, problem: Problem, model: int) -> None:
    """`model` is the problem's fingerprint."""
    state = saved.basis.state
    rows = int(np.count_nonzero(state == State.BASIC))
    if (rows, len(state)) != (problem.row_count, len(problem.lower)):
        sizes = f"{rows} rows and {len(state) - rows} columns"
        own = f"{problem.row_count} and {problem.column_count}"
        raise _refusal(path, f"the checkpoint is another model's, of {sizes}; this one has {own}")
    if saved.model != model:
        cause = "the checkpoint is another model's, of the same size but with other data or sense"
        raise _refusal(path, cause)


def _fault_of_heading(title: bytes, count: bytes) -> str:
    if not (title.startswith(_TITLE) or _TITLE.startswith(title)):
        return "this is not a pysnopt checkpoint"
    if not count.endswith(b"\n") and len(count) < _LONGEST_LINE:
        return "the checkpoint is cut short"
    version = title.removeprefix(_TITLE)
    if version.endswith(b"\r\n"):
        return "the checkpoint is damaged: it has been copied as text"
    if not (version[:-1].isdigit() and count[:-1].isdigit()):
        return "the checkpoint is damaged: its heading cannot be read"
    if int(version[:-1]) != VERSION:
        return f"the checkpoint has layout {int(version[:-1])}, and this pysnopt reads {VERSION}"
    return ""


def _arrays(body: bytes) -> Memory:
    arrays, end = {}, body.index(b"\n\n")
    offset = end + 2
    for line in body[:end].decode("ascii").split("\n"):
        name, kind, *lengths = line.split(" ")
        shape = [int(length) for length in lengths]
        if kind not in _TYPES or min(shape, default=0) < 0:
            raise ValueError(line)
        array = np.frombuffer(body, "<" + kind, math.prod(shape), offset)
        arrays[name], offset = array.astype(kind).reshape(shape), offset + array.nbytes
    if offset != len(body):
        raise ValueError("bytes are left over")
    return arrays


def _saved(arrays: Memory) -> Saved:
    identity, state, value = arrays["identity"], arrays["state"], arrays["value"]
    kinds = [(it.dtype.name, it.shape) for it in (identity, state, value)]
    if kinds != [("int64", (3,)), ("int8", (state.size,)), ("float64", (state.size,))]:
        raise ValueError("no basis")
    if not np.isin(state, list(State)).all() or identity.min() < 0:
        raise ValueError("no basis")
    model, settings, block = identity.tolist()
    basis = Basis(state, np.where(np.isinf(value), np.nan, value))
    return Saved(model, settings, block, basis, part(arrays, "run"))


def _bytes_of(array: NDArray[Any]) -> bytes:
    return array.astype(array.dtype.newbyteorder("<"), copy=False).tobytes()


def _refusal(path: str | os.PathLike[str], cause: str) -> InputError:
    return InputError(os.fspath(path), None, f"{cause}. {_WAY_OUT}")
