"""The solve with B', in place. With `save`, it keeps what the next update needs."""

from pysnopt_cli.solver.linalg.factors cimport Factors
from pysnopt_cli.solver.linalg.vector cimport SparseVector


cdef void btran(Factors* factors, SparseVector vector, bint save) noexcept nogil
