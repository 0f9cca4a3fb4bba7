"""The Jacobian's block of an MPS matrix, whose entries give a pattern and are no linear terms."""

import numpy as np

from pysnopt_cli.formats.memory import memory_limit
from pysnopt_cli.model.exits import Exit, ExitError
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.sparse import SparseMatrix

# A solve holds the Jacobian many times over. One with a million entries took 200 bytes for each.
BYTES_PER_ENTRY = 128


def split_jacobian(problem: Problem, options: Options) -> tuple[SparseMatrix, SparseMatrix]:
    """The linear terms, and the Jacobian's pattern with the values in the file.

    A sparse pattern is in the order of the file. A dense one is full, column by column, with
    zeros where the file has nothing.
    """
    matrix = problem.matrix
    height, width = options.nonlinear_constraints, options.nonlinear_jacobian_variables
    in_block = matrix.index < height
    in_block[matrix.start[width] :] = False
    block = matrix.select(in_block)
    pattern = SparseMatrix(height, block.start[: width + 1], block.index, block.value)
    return matrix.select(~in_block), _filled(pattern) if options.jacobian == "dense" else pattern


def _refuse_oversized(pattern: SparseMatrix) -> None:
    height, width = pattern.shape
    needed, most_entries = BYTES_PER_ENTRY * height * width, np.iinfo(np.int32).max
    if height * width > most_entries:
        why = f"is past the limit of {most_entries:,} nonzeros"
    elif needed > (limit := memory_limit()):
        why = f"needs over {needed / 2**30:.1f} GiB, and there are {limit / 2**30:.1f}"
    else:
        return
    cause = (
        f"The dense Jacobian, of {height:,} rows and {width:,} columns, {why}.\n"
        f"With the SPECS line  Jacobian Sparse  it has only the {len(pattern.index):,} entries"
        " that the model file lists."
    )
    raise ExitError(Exit.REAL_STORAGE, cause)


def _filled(pattern: SparseMatrix) -> SparseMatrix:
    height, width = pattern.shape
    _refuse_oversized(pattern)
    value = np.zeros((width, height))
    value[pattern.entry_columns(), pattern.index] = pattern.value
    start = np.arange(width + 1, dtype=np.int32) * np.int32(height)
    index = np.tile(np.arange(height, dtype=np.int32), width)
    return SparseMatrix(height, start, index, value.ravel())
