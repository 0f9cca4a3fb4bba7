"""The iterations of the active-set method."""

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

cdef enum:  # as solver.Status, after the first two
    GO_ON = -2
    MOVE = -1
    OPTIMAL = 0
    INFEASIBLE = 1
    UNBOUNDED = 2
    MINOR_LIMIT = 3
    NEW_SUPERBASICS_LIMIT = 4
    SUPERBASICS_LIMIT = 5
    STALLED = 6
    PAUSED = 7

cdef struct Settings:
    index_t superbasics_limit
    index_t check_frequency
    double subspace_tolerance
    double unbounded_step

cdef struct Record:  # of the last iteration, for the log
    double multiplier
    double step
    double pivot
    index_t freed
    index_t removed
    index_t leaving


@cython.final
cdef class ActiveSet:
    cdef Workspace w
    cdef readonly Partition partition
    cdef Subspace space
    cdef Phases phases
    cdef Direction direction
    cdef Pricing pricing
    cdef RatioTest ratio
    cdef Settings settings
    cdef readonly Record record

    cdef int64_t minor_limit, new_superbasics_limit
    cdef bint convexify
    cdef double acceptable_violation
    cdef readonly int64_t iterations, degenerate_steps
    cdef int64_t feasible_iterations, next_check
    cdef index_t first_count  # of the superbasics, when phase 2 began
    cdef index_t batch  # how many variables the next pricing may free
    cdef index_t first_optional  # the place of the second of those just freed; else `total`
    cdef bint exact  # no step has been taken since the last reset
    cdef bint settled  # the last step reached the minimum along its direction
    cdef bint bounced  # the variable just freed fell straight back on its bound
    cdef int give_ups, endings, idle_steps
    cdef double least_size  # of Z'g in the present subspace

    cdef int prepare(self) except -1
    cdef int reset(self) except -1
    cdef void unsettle(self) noexcept
    cdef int refresh(self) except -1
    cdef int choose(self) except -3
    cdef bint wants_refinement(self, double noise) noexcept
    cdef int release(self) except -1
    cdef int conclude(self) except -3
    cdef int move(self) except -3
    cdef void search(self) noexcept
    cdef void watch_growth(self) noexcept
    cdef void raise_shift(self) noexcept
    cdef void give_up_direction(self) noexcept
    cdef void advance(self, double step) noexcept
    cdef int settle(self, double step) except -1
    cdef int block(self) except -1
    cdef bint is_stalled(self) noexcept
    cdef double dual_noise(self) noexcept
