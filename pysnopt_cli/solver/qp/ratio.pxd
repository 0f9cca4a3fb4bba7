"""How far to move along p, and which variable stops the move."""

cimport cython

from pysnopt_cli.model.numeric cimport index_t, state_t
from pysnopt_cli.solver.linalg.vector cimport SparseVector
from pysnopt_cli.solver.qp.pricing cimport Ranked
from pysnopt_cli.solver.qp.workspace cimport Workspace


@cython.final
cdef class RatioTest:
    cdef Workspace w
    cdef double pivot_tolerance
    cdef double share, increment  # the working tolerance, as a share of each variable's own
    cdef Ranked* breakpoints

    cdef double step
    cdef index_t blocking  # -1 if nothing blocks
    cdef state_t bound  # the state in which it lands
    cdef double largest, pivot  # p's largest entry, and the blocking variable's
    cdef bint degenerate

    cdef void restart(self) noexcept
    cdef bint is_spent(self) noexcept
    # `natural` is the step to the minimum along p, and may be infinite.
    cdef void run(self, SparseVector p, double natural, double slope) noexcept
    cdef void stop_at_breakpoint(self, SparseVector p, double slope) noexcept
