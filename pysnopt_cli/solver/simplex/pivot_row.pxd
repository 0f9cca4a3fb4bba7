"""PRICE: a row of the tableau, for the variables that can enter the basis."""

cimport cython
from libc.stdint cimport int8_t

from pysnopt_cli.model.numeric cimport index_t
from pysnopt_cli.solver.linalg.arena cimport Arena
from pysnopt_cli.solver.linalg.lines cimport Span
from pysnopt_cli.solver.linalg.pivots cimport Columns
from pysnopt_cli.solver.linalg.vector cimport SparseVector


@cython.final
cdef class PivotRow:
    # The result, packed.
    cdef index_t count
    cdef index_t* variable
    cdef double* value
    cdef Py_ssize_t terms  # that were added up for it

    cdef Arena arena
    cdef index_t m, n
    cdef Columns matrix
    cdef const int8_t* move  # nonzero for the variables that can enter
    # A by rows. Each row's span covers the columns that can enter; the others follow it.
    cdef Span* span
    cdef index_t* column
    cdef double* entry
    cdef index_t* source  # where each of these entries is in `matrix`
    cdef index_t* place  # the inverse of `source`
    cdef double* sums  # per column; zero between calls

    cdef int attach(self, Columns matrix, const int8_t* move) except -1 nogil
    cdef void partition(self) noexcept nogil
    cdef void admit(self, index_t variable) noexcept nogil
    cdef void withdraw(self, index_t variable) noexcept nogil
    cdef void exchange(self, index_t here, index_t there) noexcept nogil
    cdef void compute(self, SparseVector rho) noexcept nogil
