"""The linear algebra that other folders use: arrays, sparse vectors and the factors of a basis."""

cimport cython
from libc.math cimport fabs
from libc.stdint cimport INT32_MAX, int64_t, uint64_t
from libc.string cimport memcpy, memset

from pysnopt_cli.model.numeric cimport index_t


# The owner of a kernel's C arrays.
@cython.final
cdef class Arena:
    cdef void** blocks
    cdef Py_ssize_t count, capacity

    cdef void* zeros(self, size_t size) except NULL nogil
    cdef void* resize(self, void* block, size_t size) except NULL nogil
    cdef double* reals(self, size_t count) except NULL nogil
    cdef index_t* indices(self, size_t count) except NULL nogil


# The sparse work vector.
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

include "dense.pxi"
include "bits.pxi"
include "lines.pxi"
include "count_lists.pxi"
include "long_columns.pxi"
include "long_rows.pxi"
include "pivots.pxi"
include "factors.pxi"
include "demands.pxi"


# The part of a matrix that is left after its singletons, and its elimination.
@cython.final
cdef class Nucleus:
    cdef Arena arena
    cdef index_t row_count, column_count
    cdef index_t rows_left, columns_left
    cdef int64_t entries
    cdef Lines columns  # with values
    cdef Lines rows  # the pattern alone
    cdef LongColumns held  # in neither of those
    cdef LongRows long_rows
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


# Sparse Gaussian elimination of a rectangular matrix, which may have any rank.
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


# The factors of a basis, for the simplex, QP and SQP methods alike.
#
# Column k of B is column `basic[k]` of W = (A, -I). Positions k keep their meaning across
# factorizations and updates.
@cython.final
cdef class BasisFactors:  # BasisFactors(m)
    cdef Arena arena
    cdef Elimination elimination  # its `rules` are the tolerances
    cdef Factors factors
    cdef index_t most_updates  # what there is room for
    cdef double factor_work  # the cost of the last factorization, in the units of `update_work`
    cdef index_t* replaced  # the variables that the last factorization put out of the basis

    # Factorize. A dependent column is replaced in `basic` by a slack, whose variable is
    # `first_slack` plus its row. Returns the number replaced.
    cdef index_t factorize(
        self, Columns matrix, index_t* basic, index_t first_slack
    ) except -1 nogil
    # FTRAN: B x = v, from rows to positions. Save for the column that is to enter.
    cdef void solve(self, SparseVector vector, bint save) noexcept nogil
    # The same, but x need only be right where `wanted` is nonzero, which can be far cheaper.
    cdef void solve_where(self, SparseVector vector, SparseVector wanted) noexcept nogil
    # BTRAN: B'y = v, from positions to rows. Save for the unit vector of the position to leave.
    cdef void solve_transposed(self, SparseVector vector, bint save) noexcept nogil
    # Replace a column, after those two saving solves and while `updates < most_updates`. `pivot`
    # is the FTRAN's entry at `position`. Returns the relative error of the new diagonal.
    cdef double update(self, index_t position, double pivot) except -1.0 nogil
    # Whether factorizing afresh, plus `overhead` units of work, is now the cheaper course.
    cdef bint is_stale(self, double overhead) noexcept nogil
    cdef index_t entry_count(self) noexcept nogil

    cdef index_t repair(self, index_t* basic, index_t first_slack) noexcept nogil
    cdef int renumber(self) except -1 nogil
