"""H = a dense, sparse or diagonal part + sum of weight[k] v_k v_k' + shift I.

It acts on the leading `size` variables, and is zero on the rest.
"""

cimport cython

from pysnopt_cli.model.numeric cimport index_t
from pysnopt_cli.solver.linalg.pivots cimport Columns
from pysnopt_cli.solver.linalg.vector cimport SparseVector

cdef enum Form:
    DIAGONAL
    DENSE
    SPARSE


@cython.final
cdef class Hessian:
    cdef index_t most, rank
    cdef readonly index_t size
    cdef Form form
    cdef public double shift
    cdef const double* entries  # of the diagonal or the dense part
    cdef Columns sparse
    cdef const double* vectors
    cdef const double* weights
    cdef tuple arrays  # keeps what the pointers point to

    cdef int reset(self, Form form, Py_ssize_t size, tuple arrays) except -1
    # product[:size] = H p. `multiply_local` leaves out the dense part and the vectors.
    cdef void multiply(self, SparseVector p, double* product) noexcept nogil
    cdef void multiply_local(self, SparseVector p, double* product) noexcept nogil
    # For each variable, the sum of the sizes of the terms of its diagonal entry.
    cdef void diagonal_sizes(self, double* sizes) noexcept nogil
