"""Sparse Gaussian elimination of a rectangular matrix, which may have any rank."""

cimport cython

from pysnopt_cli.model.numeric cimport index_t
from pysnopt_cli.solver.linalg.arena cimport Arena
from pysnopt_cli.solver.linalg.lines cimport Lines
from pysnopt_cli.solver.linalg.markowitz cimport Nucleus
from pysnopt_cli.solver.linalg.pivots cimport Columns, PivotRules, Pivots


@cython.final
cdef class Elimination:  # Elimination(row_count, column_count)
    cdef index_t row_count, column_count
    cdef PivotRules rules
    cdef Pivots pivots
    cdef index_t elements
    cdef double largest_element

    cdef Arena arena
    cdef Nucleus nucleus
    cdef Columns matrix
    cdef const index_t* chosen
    cdef Lines rows
    cdef index_t* row_length  # among the columns not yet pivoted on
    cdef index_t* column_length  # among the rows not yet pivoted on
    cdef double* floor  # per column: an entry below this cannot be its pivot
    cdef index_t* queue

    # Eliminate the matrix whose column k is column `chosen[k]` of `matrix`, and fill `pivots`.
    cdef int run(self, Columns matrix, const index_t* chosen) except -1 nogil
    cdef int load(self) except -1 nogil
    cdef void peel_column_singletons(self) noexcept nogil
    cdef void peel_row_singletons(self) noexcept nogil
