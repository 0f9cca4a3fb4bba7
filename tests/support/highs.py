"""A model file as HiGHS reads it, and where one of our problems differs from that."""

from typing import NamedTuple

import highspy
import numpy as np
from scipy.sparse import csc_array, diags_array

NEGLIGIBLE = 1e-9  # HiGHS drops a coefficient up to this size


class Model(NamedTuple):
    """Without free rows, of which HiGHS keeps some and drops others."""

    column_names: list
    row_names: list
    maximize: bool
    constant: float
    cost: np.ndarray
    column_limits: np.ndarray
    row_limits: np.ndarray
    matrix: csc_array
    quadratic: csc_array


def opened(path, **options):
    """A HiGHS that has read the file, or None. It goes by the suffix, `.mps` or `.lp`."""
    highs = highspy.Highs()
    for name, value in {"output_flag": False, **options}.items():
        highs.setOptionValue(name, value)
    return None if highs.readModel(str(path)) == highspy.HighsStatus.kError else highs


def their_model(highs):
    model = highs.getModel()
    lp, h = model.lp_, model.hessian_
    a, n = lp.a_matrix_, lp.num_col_
    triangle = _matrix(h.value_, h.index_, h.start_, (n, n)) if h.dim_ else csc_array((n, n))
    return _without_free_rows(
        lp.col_names_,
        lp.row_names_,
        lp.sense_ == highspy.ObjSense.kMaximize,
        lp.offset_,
        np.array(lp.col_cost_),
        np.array([lp.col_lower_, lp.col_upper_]),
        np.array([lp.row_lower_, lp.row_upper_]),
        _matrix(a.value_, a.index_, a.start_, (lp.num_row_, n)),
        triangle + (triangle - diags_array(triangle.diagonal())).T,
    )


def our_model(problem):
    a, q, n = problem.matrix, problem.quadratic, problem.column_count
    limits = np.array([problem.lower, problem.upper])
    return _without_free_rows(
        list(problem.column_names),
        list(problem.row_names),
        problem.maximize,
        problem.constant,
        problem.cost,
        limits[:, :n],
        limits[:, n:],
        _matrix(a.value, a.index, a.start, a.shape),
        _matrix(q.value, q.index, q.start, q.shape) if q else csc_array((n, n)),
    )


def differences(ours, theirs):
    """The fields that are not equal to the last bit, negligible coefficients aside."""
    return [
        field
        for field, mine, other in zip(Model._fields, ours, theirs, strict=True)
        if not _same(mine, other, field)
    ]


def _same(mine, other, field):
    if field in ("matrix", "quadratic"):
        return mine.shape == other.shape and not (_large(mine) != _large(other)).nnz
    if field == "cost":
        return np.array_equal(mine * (abs(mine) > NEGLIGIBLE), other * (abs(other) > NEGLIGIBLE))
    return np.array_equal(mine, other) if isinstance(mine, np.ndarray) else mine == other


def _large(matrix):
    matrix = matrix.tocsc(copy=True)
    matrix.data[abs(matrix.data) <= NEGLIGIBLE] = 0
    return matrix


def _matrix(value, index, start, shape):
    arrays = np.array(value, float), np.array(index, np.int32), np.array(start, np.int32)
    return csc_array(arrays, shape=shape)


def _without_free_rows(*fields):
    model = Model(*fields)
    kept = np.flatnonzero(np.isfinite(model.row_limits).any(axis=0))
    return model._replace(
        row_names=[model.row_names[i] for i in kept.tolist()] if model.row_names else [],
        row_limits=model.row_limits[:, kept],
        matrix=model.matrix[kept],
    )
