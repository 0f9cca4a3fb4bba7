"""The search direction p = Z p_S."""

cimport cython

from pysnopt_cli.model.numeric cimport index_t
from pysnopt_cli.solver.qp.subspace cimport Subspace
from pysnopt_cli.solver.qp.workspace cimport Workspace


@cython.final
cdef class Direction:
    cdef Workspace w
    cdef Subspace space
    cdef double cg_tolerance
    cdef index_t cg_iterations
    cdef bint preconditioned

    cdef double* reduced  # Z'g
    cdef double size  # its largest entry
    cdef double excess  # the most by which an entry exceeds its tolerance
    cdef double* step  # p_S; p itself is the subspace's `move`
    cdef double slope, curvature  # g'p and p'Hp
    cdef bint clipped  # p_S was bent to keep within the bounds
    cdef bint may_clip
    cdef double* residual
    cdef double* conjugate
    cdef double* image

    cdef void reduce_gradient(self) noexcept  # and compute pi
    # Superbasics from `first_optional` on were just freed, and are held again if p_S would take
    # them out of their bounds.
    cdef int compute(self, index_t first_optional) except -1
    cdef bint is_downhill(self) noexcept
    cdef void update_quasi_newton(self) noexcept

    cdef void follow_last(self) noexcept
    cdef int newton(self, index_t first_optional) except -1
    cdef void hold_blocked(self) noexcept
    cdef void conjugate_gradients(self) noexcept
    cdef double inverse_diagonal(self, index_t k) noexcept
    cdef void clip(self) noexcept
