"""Which variables are basic: factorizing B, repairing it, and choosing it afresh from (B S)."""

cimport cython

from pysnopt_cli.model.numeric cimport index_t
from pysnopt_cli.solver.linalg.elimination cimport Elimination
from pysnopt_cli.solver.linalg.vector cimport SparseVector
from pysnopt_cli.solver.qp.workspace cimport Workspace


@cython.final
cdef class Partition:
    cdef Workspace w
    cdef Elimination elimination  # of (B S)', made when first needed
    cdef double* weighted  # the entries of (B S), by rows
    cdef index_t* every_row
    cdef double* preference  # per variable: how much it is wanted in the basis
    cdef SparseVector row  # inv(B') e_p, for the position p that is to leave
    cdef double least_growth_limit, growth_limit
    cdef double update_error
    cdef index_t most_updates
    cdef int due
    cdef readonly int swaps, repairs, factorizations, last_demand

    cdef int start(self) except -1
    # Each of these two returns whether it changed the basis.
    cdef bint factorize(self) except -1
    cdef bint improve(self) except -1

    cdef index_t run_lu(self) except -1
    cdef int choose(self) except -1  # by `preference`, and factorize
    cdef int choose_stable(self) except -1
    cdef bint is_nearly_singular(self) noexcept
    cdef double inverse_size(self) noexcept
    cdef double growth(self) noexcept
    cdef void solve_row(self, index_t position) noexcept
    # After `solve_row` and `Workspace.solve_column`. Sets `due`; a refresh costs `overhead`.
    cdef int replace(self, index_t position, index_t entering, double overhead) except -1
