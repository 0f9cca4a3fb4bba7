"""The point, the states and the basis of a QP, which every step of the method works on.

The rows are equilibrated: W = (A, -I) has row i of A divided by `row_scale[i]`, and W x = 0.
Vectors of `total` = n + m entries have the columns first.

A variable may lie outside its bounds: in phase 1 because it has not been mended yet, or in
phase 2 because it is elastic. `side` then says where, and its gradient includes the slope of the
violation. A nonbasic variable on a bound always has side 0.
"""

cimport cython
from libc.math cimport INFINITY

from pysnopt_cli.model.numeric cimport AT_LOWER, AT_UPPER, BASIC, index_t, state_t
from pysnopt_cli.solver.linalg.arena cimport Arena
from pysnopt_cli.solver.linalg.lu cimport BasisFactors
from pysnopt_cli.solver.linalg.pivots cimport Columns
from pysnopt_cli.solver.linalg.vector cimport SparseVector
from pysnopt_cli.solver.qp.hessian cimport Hessian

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


cdef inline void set_side(Workspace w, index_t j, state_t side) noexcept:
    """Also keeps the gradient right."""
    if side != w.side[j]:
        if not w.feasible:
            w.gradient[j] = side if is_hard(w, j) else 0.0
        else:
            w.gradient[j] += (side - w.side[j]) * w.penalty[j]
        w.side[j] = side


cdef inline state_t side_of(Workspace w, index_t j) noexcept:
    return (w.x[j] > w.high[j] + w.tolerance[j]) - (w.x[j] < w.low[j] - w.tolerance[j])


cdef inline double bound_ahead(Workspace w, index_t j, double rate) noexcept:
    """The first bound that j meets when it moves at this rate."""
    if rate > 0.0:
        return w.high[j] if w.side[j] == 0 else w.low[j] if w.side[j] < 0 else INFINITY
    return w.low[j] if w.side[j] == 0 else w.high[j] if w.side[j] > 0 else -INFINITY


cdef inline double column_dot(Workspace w, index_t j, const double* y) noexcept:
    cdef double total = 0.0
    cdef index_t place
    for place in range(w.columns.start[j], w.columns.start[j + 1]):
        total += w.columns.value[place] * y[w.columns.index[place]]
    return total


cdef inline void add_column(Workspace w, index_t j, double factor, double* target) noexcept:
    cdef index_t place
    for place in range(w.columns.start[j], w.columns.start[j + 1]):
        target[w.columns.index[place]] += factor * w.columns.value[place]
