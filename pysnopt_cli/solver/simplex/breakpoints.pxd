"""The ratio test of both simplex methods."""

cimport cython

from pysnopt_cli.model.numeric cimport index_t
from pysnopt_cli.solver.linalg.arena cimport Arena

cdef struct Breakpoint:  # reached at the step room / rate
    double room  # may be slightly negative
    double rate  # positive: the size of the pivot
    double drop  # in the objective's slope, on passing it; infinite if it must not be passed
    index_t item


@cython.final
cdef class Breakpoints:
    cdef Arena arena
    cdef Breakpoint* points  # the caller fills these, and `choose` reorders them
    cdef index_t passed  # after `choose`: the leading points that the step passes

    # The point at which to stop, or NULL if the objective improves without end.
    cdef Breakpoint* choose(self, index_t count, double slope, double tolerance) noexcept nogil
