"""The part of a matrix that is left after its singletons, and its elimination."""

cimport cython
from libc.stdint cimport int64_t

from pysnopt_cli.model.numeric cimport index_t
from pysnopt_cli.solver.linalg.arena cimport Arena
from pysnopt_cli.solver.linalg.count_lists cimport CountLists
from pysnopt_cli.solver.linalg.lines cimport Lines
from pysnopt_cli.solver.linalg.long_columns cimport LongColumns
from pysnopt_cli.solver.linalg.pivots cimport Columns, PivotRules, Pivots


@cython.final
cdef class Nucleus:
    cdef Arena arena
    cdef index_t row_count, column_count
    cdef index_t rows_left, columns_left
    cdef int64_t entries
    cdef Lines columns  # with values
    cdef Lines rows  # the pattern alone
    cdef LongColumns held  # in neither of those
    cdef CountLists column_lists, row_lists
    cdef double* column_max
    cdef double* multiplier  # per row; zero outside the pivot column
    cdef index_t* seen_in  # per row: the last column updated that had an entry there
    cdef index_t* line_ids  # the rows, then the columns, that go to the dense finish
    cdef Pivots* pivots
    cdef const PivotRules* rules
    cdef const double* floor
    cdef double overall_floor  # what complete pivoting asks of this step's pivot
    cdef index_t pivot_row, pivot_column

    cdef int load(
        self, Columns matrix, const index_t* chosen, const index_t* row_length,
        const index_t* column_length, Pivots* pivots, const PivotRules* rules,
    ) except -1 nogil
    cdef int eliminate(self, const double* floor) except -1 nogil
    cdef int admit_long_columns(self) except -1 nogil
    cdef int add_entry(self, index_t row, index_t column, double value) except -1 nogil
    cdef void choose_pivot(self) noexcept nogil
    cdef bint is_stable(self, index_t row, index_t column, double size) noexcept nogil
    cdef void find_overall_floor(self) noexcept nogil
    cdef void discard_column(self, index_t column) noexcept nogil
    cdef int pivot(self, index_t row, index_t column) except -1 nogil
    cdef int update_column(self, index_t column, double factor, index_t first) except -1 nogil
    cdef int finish_dense(self) except -1 nogil
