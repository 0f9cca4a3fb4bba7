"""One iteration: a direction, a step along it, and a change of states if it is blocked."""

cimport cython
from libc.stdint cimport int64_t

from pysnopt_cli.model.numeric cimport index_t
from pysnopt_cli.solver.qp.direction cimport Direction
from pysnopt_cli.solver.qp.partition cimport Partition
from pysnopt_cli.solver.qp.phases cimport Phases
from pysnopt_cli.solver.qp.pricing cimport Pricing
from pysnopt_cli.solver.qp.ratio cimport RatioTest
from pysnopt_cli.solver.qp.subspace cimport Subspace
from pysnopt_cli.solver.qp.workspace cimport Workspace

cdef struct Record:  # of the last iteration, for the log
    double multiplier
    double step
    double pivot
    index_t freed
    index_t removed
    index_t leaving


@cython.final
cdef class Steps:
    cdef Workspace w
    cdef Partition partition
    cdef Subspace space
    cdef Phases phases
    cdef Direction direction
    cdef Pricing pricing
    cdef RatioTest ratio
    cdef double unbounded_step
    cdef bint convexify

    cdef readonly Record record
    cdef readonly int64_t iterations, degenerate_steps
    cdef int64_t feasible_iterations
    cdef int give_ups

    cdef index_t batch  # how many variables the next pricing may free
    cdef index_t first_optional  # the place of the second of those just freed; else `total`
    cdef bint exact  # no step has been taken since the last reset
    cdef bint settled  # the last step reached the minimum along its direction
    cdef bint bounced  # the variable just freed fell straight back on its bound
    cdef double least_size  # of Z'g in the present subspace
    cdef int idle_steps  # since that was last halved

    cdef void start(self, bint convexify) noexcept
    # False if p is a ray. In place of a step it may call for fresh factors, or raise the shift.
    cdef bint take(self) except -1
    cdef void unsettle(self) noexcept

    cdef void search(self) noexcept
    cdef void watch_growth(self) noexcept
    cdef void raise_shift(self) noexcept
    cdef void give_up_direction(self) noexcept
    cdef void advance(self, double step) noexcept
    cdef int settle(self, double step) except -1
    cdef int block(self) except -1
