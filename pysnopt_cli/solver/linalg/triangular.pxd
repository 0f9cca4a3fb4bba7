"""Solves with updated factors. Each overwrites its vector, and can save what an update needs."""

from pysnopt_cli.solver.linalg.factors cimport Factors
from pysnopt_cli.solver.linalg.vector cimport SparseVector


cdef void ftran(Factors* factors, SparseVector vector, bint save) noexcept nogil
cdef void ftran_where(Factors* factors, SparseVector vector, SparseVector wanted) noexcept nogil
cdef void btran(Factors* factors, SparseVector vector, bint save) noexcept nogil
