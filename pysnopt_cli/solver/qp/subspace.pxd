"""The superbasic variables, their null space Z, and the factor R'R = Z'HZ.

Only the last diagonal of R may stand for zero or negative curvature (inertia control: Gill,
Murray, Saunders and Wright, SIAM Review 33, 1991). Past `dimension` superbasics there is no R.
"""

cimport cython
from libc.math cimport fabs

from pysnopt_cli.model.numeric cimport index_t
from pysnopt_cli.solver.linalg.vector cimport SparseVector
from pysnopt_cli.solver.qp.triangle cimport Triangle
from pysnopt_cli.solver.qp.workspace cimport Workspace


@cython.final
cdef class Subspace:
    cdef Workspace w
    cdef index_t count, dimension
    cdef index_t age  # the removals since R was built
    cdef index_t* free  # the superbasics, in the order of R's columns
    cdef Triangle triangle
    cdef bint quasi_newton  # R only approximates
    cdef bint factored  # there is an R
    cdef bint singular  # the last superbasic has no curvature, or none that is known
    cdef bint indefinite  # it has negative curvature
    cdef bint stale  # `rebuild` is due

    cdef SparseVector move  # Z times a vector, by variable
    cdef double* product  # H times `move`, by variable
    cdef SparseVector multipliers
    cdef double* diagonal  # the sizes of H's diagonal
    cdef double mean_diagonal
    cdef double* first_work
    cdef double* second_work

    cdef void measure_hessian(self) noexcept
    cdef void expand(self, const double* step) noexcept  # move = Z step
    cdef void expand_one(self, index_t j, double step) noexcept  # along j's own column of Z
    cdef void gather(self, SparseVector basics, double factor) noexcept
    # result = Z' vector. `multipliers` gets inv(B') times the vector's basic part.
    cdef void reduce(self, const double* vector, SparseVector multipliers, double* result) noexcept
    cdef double curvature(self) noexcept  # move'H move, with `product`; 0 if it is mere noise
    cdef double noise(self) noexcept

    cdef void clear(self) noexcept
    cdef int append(self, index_t j) except -1
    # Superbasic k becomes nonbasic, or basic if `ratio` gives the pivot row divided by its pivot.
    cdef int remove(self, index_t k, const double* ratio) except -1
    cdef void drop_last(self) noexcept
    cdef void enlist(self, index_t j) noexcept


cdef inline double pivot_floor(double own, double noise) noexcept:
    """A pivot of R'R below this has been lost to cancellation. `own` is z'Hz."""
    return 1e-11 * fabs(own) + noise
