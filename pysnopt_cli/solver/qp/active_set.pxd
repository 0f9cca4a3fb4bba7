"""The iterations of the active-set method."""

cimport cython
from libc.stdint cimport int64_t

from pysnopt_cli.model.numeric cimport index_t
from pysnopt_cli.solver.qp.direction cimport Direction
from pysnopt_cli.solver.qp.partition cimport Partition
from pysnopt_cli.solver.qp.phases cimport Phases
from pysnopt_cli.solver.qp.pricing cimport Pricing
from pysnopt_cli.solver.qp.steps cimport Steps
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


@cython.final
cdef class ActiveSet:
    cdef Workspace w
    cdef readonly Partition partition
    cdef Subspace space
    cdef Phases phases
    cdef Direction direction
    cdef Pricing pricing
    cdef readonly Steps steps
    cdef Settings settings

    cdef int64_t minor_limit, new_superbasics_limit
    cdef double acceptable_violation
    cdef int64_t next_check
    cdef index_t first_count  # of the superbasics, when phase 2 began
    cdef int endings

    cdef int prepare(self) except -1
    cdef int reset(self) except -1
    cdef int refresh(self) except -1
    cdef int choose(self) except -3
    cdef bint wants_refinement(self, double noise) noexcept
    cdef int release(self) except -1
    cdef int conclude(self) except -3
    cdef bint is_stalled(self) noexcept
    cdef double dual_noise(self) noexcept
