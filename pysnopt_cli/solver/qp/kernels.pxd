"""What crossover shares with the active-set method: the workspace, and the choice of its basis."""

cimport cython
from libc.math cimport INFINITY

from pysnopt_cli.model.numeric cimport AT_LOWER, AT_UPPER, BASIC, index_t, state_t
from pysnopt_cli.solver.linalg.kernels cimport (
    Arena,
    BasisFactors,
    Columns,
    Elimination,
    SparseVector,
)


# H = a dense, sparse or diagonal part + sum of weight[k] v_k v_k' + shift I.
#
# It acts on the leading `size` variables, and is zero on the rest.

cdef enum Form:
    DIAGONAL
    DENSE
    SPARSE


@cython.final
cdef class Hessian:
    cdef index_t most, rank
    cdef readonly index_t size
    cdef Form form
    cdef public double shift
    cdef const double* entries  # of the diagonal or the dense part
    cdef Columns sparse
    cdef const double* vectors
    cdef const double* weights
    cdef tuple arrays  # keeps what the pointers point to

    cdef int reset(self, Form form, Py_ssize_t size, tuple arrays) except -1
    # product[:size] = H p. `multiply_local` leaves out the dense part and the vectors.
    cdef void multiply(self, SparseVector p, double* product) noexcept nogil
    cdef void multiply_local(self, SparseVector p, double* product) noexcept nogil
    # For each variable, the sum of the sizes of the terms of its diagonal entry.
    cdef void diagonal_sizes(self, double* sizes) noexcept nogil


# The point, the states and the basis of a QP, which every step of the method works on.
#
# The rows are equilibrated: W = (A, -I) has row i of A divided by `row_scale[i]`, and W x = 0.
# Vectors of `total` = n + m entries have the columns first.
#
# A variable may lie outside its bounds: in phase 1 because it has not been mended yet, or in
# phase 2 because it is elastic. `side` then says where, and its gradient includes the slope of the
# violation. A nonbasic variable on a bound always has side 0.

cdef enum:
    BETWEEN = 4  # a state: nonbasic, and held at a value that is not a bound

cdef struct Given:  # the caller's arrays, unscaled
    double* matrix_value
    double* cost
    double* lower
    double* upper
    double* elastic
    double* value
    double* reduced_gradient
    double* ray


@cython.final
cdef class Workspace:
    cdef readonly object matrix_value, cost, lower, upper, elastic, value, state
    cdef readonly object reduced_gradient, ray
    cdef readonly Hessian hessian
    cdef Given given
    cdef Arena arena

    cdef index_t n, m, total
    cdef Columns columns, rows  # W, both ways
    cdef index_t* row_place  # where each entry of `columns` is in `rows`
    cdef double* row_scale
    cdef bint matrix_changed  # at the last `load`
    cdef double* low
    cdef double* high
    cdef double* penalty  # the slope of a violation in phase 2; infinite for a hard bound
    cdef double* tolerance  # on the bounds
    cdef double* dual_tolerance

    cdef bint feasible  # phase 2
    cdef double* x
    cdef state_t* states
    cdef state_t* side  # -1 below the bounds, 1 above
    cdef double* rise_cost  # what pricing adds to the slope of raising a variable
    cdef double* fall_cost
    cdef double* gradient
    cdef double* d  # gradient - W'pi, as of the last pricing

    cdef index_t* basic
    cdef readonly BasisFactors factors
    cdef SparseVector pi, column, dense_column, work
    cdef double effort  # multiply-adds so far, roughly

    cdef int copy_pattern(self, const index_t[::1] start, const index_t[::1] index) except -1
    cdef void load(self, double feasibility_tolerance, double optimality_tolerance) noexcept
    cdef void equilibrate(self) noexcept
    cdef void store(self) noexcept
    # Make j nonbasic where it is, or on the hard bound that it violates.
    cdef void hold(self, index_t j) noexcept
    cdef void set_prices(self) noexcept  # after a change of phase
    cdef void find_sides(self) noexcept
    cdef bint has_violations(self) noexcept  # of hard bounds
    cdef double violation(self, bint hard, index_t* count) noexcept  # the sum, unscaled
    cdef double objective(self) noexcept  # of the present phase
    cdef double curvature(self) noexcept  # x'Hx, in phase 2
    cdef void store_ray(self, SparseVector p) noexcept
    cdef void snap_to_bounds(self) noexcept
    # Solve for the basic variables, and return the relative residual that they had.
    cdef double correct_basics(self) noexcept
    cdef void compute_gradient(self) noexcept
    cdef void compute_reduced_costs(self) noexcept
    cdef double dual_error(self) noexcept  # the most by which a basic's d exceeds its tolerance
    # Solves that keep their accuracy when the right-hand side is tiny.
    cdef void solve(self, SparseVector vector, bint transposed) noexcept
    # `column` = inv(B) W_j, saved for an update.
    cdef void solve_column(self, index_t j) noexcept


cdef inline double scale_of(Workspace w, index_t j) noexcept:
    return 1.0 if j < w.n else w.row_scale[j - w.n]


cdef inline bint is_hard(Workspace w, index_t j) noexcept:
    return w.penalty[j] == INFINITY


cdef inline void set_state(Workspace w, index_t j, state_t state) noexcept:
    """Also sets what pricing charges for moving j. Phase 1 ignores elastic bounds."""
    cdef double crossing = w.penalty[j] if w.feasible or is_hard(w, j) else 0.0
    cdef bint on_bound = state == AT_LOWER or state == AT_UPPER
    cdef bint fixed = on_bound and w.low[j] == w.high[j]
    w.states[j] = state
    if state == BASIC:
        w.rise_cost[j] = w.fall_cost[j] = INFINITY
    else:
        w.rise_cost[j] = crossing if fixed or state == AT_UPPER else 0.0
        w.fall_cost[j] = crossing if fixed or state == AT_LOWER else 0.0


# Which variables are basic: factorizing B, repairing it, and choosing it afresh from (B S).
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
