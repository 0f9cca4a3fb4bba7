"""Choosing the nonbasic variables to free."""

cimport cython

from pysnopt_cli.model.numeric cimport index_t, state_t
from pysnopt_cli.solver.linalg.vector cimport SparseVector
from pysnopt_cli.solver.qp.workspace cimport Workspace

cdef struct Ranked:
    double key
    index_t variable


@cython.final
cdef class Pricing:
    cdef Workspace w
    cdef index_t segments, segment
    cdef double* weight
    cdef state_t* in_reference
    cdef double* pivot_row
    cdef Ranked* candidates
    cdef index_t count  # of the variables whose reduced cost is not optimal, in the segment priced

    cdef void reset(self) noexcept
    # Put the best `wanted` candidates first, in order. Smaller gains than `noise` do not count.
    cdef void price(self, index_t wanted, double noise) noexcept
    cdef void scan(self, index_t first, index_t end, double noise) noexcept
    cdef index_t best(self) noexcept
    # Before `entering` replaces the basic variable in `position`, with its column solved.
    cdef void update(self, SparseVector row, index_t position, index_t entering) noexcept


cdef void sort_ranked(Ranked* items, index_t count) noexcept


cdef inline double gain(Workspace w, index_t j) noexcept:
    """The rate at which the objective falls when j moves the better way."""
    return max(-w.d[j] - w.rise_cost[j], w.d[j] - w.fall_cost[j])
