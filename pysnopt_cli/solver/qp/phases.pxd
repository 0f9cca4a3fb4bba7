"""Keeping x on the rows, choosing between phase 1 and phase 2, and noticing a stall."""

cimport cython
from libc.stdint cimport int64_t

from pysnopt_cli.solver.qp.partition cimport Partition
from pysnopt_cli.solver.qp.subspace cimport Subspace
from pysnopt_cli.solver.qp.workspace cimport Workspace


@cython.final
cdef class Phases:
    cdef Workspace w
    cdef Partition partition
    cdef Subspace space
    cdef int lapses, idle_reviews
    cdef int64_t next_review
    cdef double reviewed_objective

    cdef void start(self) noexcept
    # Recompute x, from fresh factors if they are due, and `classify`.
    cdef int refresh(self) except -1
    # Choose the phase, and compute its gradient.
    cdef void classify(self) noexcept
    # Move the bounds to x if no violation that phase 1 has left is above `acceptable`.
    cdef bint forgive_violations(self, double acceptable) noexcept
    cdef bint is_stalled(self, int64_t iterations) noexcept
