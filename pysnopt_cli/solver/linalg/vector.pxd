"""The sparse work vector."""

cimport cython

from pysnopt_cli.model.numeric cimport index_t
from pysnopt_cli.solver.linalg.arena cimport Arena


@cython.final
cdef class SparseVector:
    # value is dense, and zero outside index[:count]. No index is listed twice.
    cdef index_t size, count
    cdef index_t* index
    cdef double* value
    # The share of nonzeros in recent results held here. It picks a sparse or a dense solve, so
    # give each kind of solve a vector of its own.
    cdef double density
    cdef Arena arena

    cdef void clear(self) noexcept nogil
    cdef void reindex(self) noexcept nogil
    cdef double squared_norm(self) noexcept nogil
    cdef void copy(self, SparseVector source) noexcept nogil
