"""The factors of a basis, for the simplex, QP and SQP methods alike.

Column k of B is column `basic[k]` of W = (A, -I). Positions k keep their meaning across
factorizations and updates.
"""

cimport cython

from pysnopt_cli.model.numeric cimport index_t
from pysnopt_cli.solver.linalg.arena cimport Arena
from pysnopt_cli.solver.linalg.elimination cimport Elimination
from pysnopt_cli.solver.linalg.factors cimport Factors
from pysnopt_cli.solver.linalg.pivots cimport Columns
from pysnopt_cli.solver.linalg.vector cimport SparseVector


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
