"""A scaled LP with its basis: min cost'x subject to (A, -I) x = 0 and lower <= x <= upper."""

cimport cython
from libc.stdint cimport int8_t, int64_t, uint64_t

from pysnopt_cli.model.numeric cimport index_t, state_t
from pysnopt_cli.solver.linalg.arena cimport Arena
from pysnopt_cli.solver.linalg.lu cimport BasisFactors
from pysnopt_cli.solver.linalg.pivots cimport Columns
from pysnopt_cli.solver.linalg.vector cimport SparseVector
from pysnopt_cli.solver.simplex.pivot_row cimport PivotRow

cdef enum:  # the ways in which a variable can move
    DOWN = -1
    STILL = 0  # basic or fixed
    UP = 1
    EITHER = 2  # nonbasic between its bounds

cdef enum:  # as status.Status
    PAUSED = 0
    OPTIMAL = 1
    INFEASIBLE = 2
    UNBOUNDED = 3
    RESET = 4

cdef struct Basic:  # what belongs to one position of the basis
    double value
    double lower
    double upper
    double weight  # the dual method's

cdef struct Settings:
    double primal_tolerance
    double dual_tolerance
    double pivot_tolerance
    double update_error  # the largest relative error that an update may show
    double row_error  # the largest relative residual of the rows after a factorization
    int64_t most_updates
    int64_t check_frequency
    int64_t expand_frequency
    index_t segments  # of partial pricing
    bint pause_after_factorizing

cdef struct Step:  # the last iteration, for the log
    index_t entering
    index_t leaving
    double multiplier
    double length
    double pivot


@cython.final
cdef class Workspace:
    cdef Arena arena
    cdef readonly index_t m, n
    cdef index_t total
    cdef Columns matrix  # with the slacks' columns
    cdef const double[::1] true_lower, true_upper, true_cost
    # The methods shift these three, and `restore` undoes it.
    cdef double* lower
    cdef double* upper
    cdef double* cost
    cdef bint bounds_shifted, costs_shifted
    cdef double* x  # of the nonbasic variables; zero for the basic ones
    cdef double* d  # valid for the variables that can move
    cdef state_t* state
    cdef int8_t* move
    cdef index_t* basic
    cdef Basic* row
    cdef BasisFactors factors
    cdef PivotRow pivot_row
    cdef SparseVector column, rho, dense, duals

    cdef public Settings settings
    cdef readonly Step step
    cdef readonly int64_t iterations, degenerate_steps, factorizations, repairs
    cdef readonly double work  # roughly, the entries touched so far
    cdef readonly int last_demand
    cdef readonly bint rows_unsatisfied
    cdef int demand
    cdef uint64_t random_state

    cdef void place(self, index_t variable, double value) noexcept nogil
    cdef void load_basic_bounds(self) noexcept nogil
    cdef int factorize(self) except -1 nogil
    cdef bint tighten_factors(self) noexcept nogil
    cdef void compute_primal(self) noexcept nogil
    cdef double row_residual(self) noexcept nogil
    cdef void correct_primal(self) noexcept nogil
    cdef void compute_dual(self) noexcept nogil
    cdef void add_column(self, SparseVector vector, index_t variable, double factor) noexcept nogil
    cdef void solve_column(self, index_t variable) noexcept nogil
    cdef void solve_row(self, index_t position) noexcept nogil
    cdef bint pivot_is_sound(self, double from_column, double from_row) noexcept nogil
    cdef int exchange(
        self, index_t position, index_t entering, double step, double leaving_value
    ) except -1 nogil
    cdef void count_iteration(self, bint degenerate) noexcept nogil


cdef inline double violation(const Basic* row) noexcept nogil:
    """How far a basic variable is outside its bounds; negative if it is inside."""
    return max(row.lower - row.value, row.value - row.upper)


cdef inline double dual_violation(int8_t move, double d) noexcept nogil:
    """How fast the objective falls if the variable moves as it may."""
    return max(d, -d) if move == EITHER else -move * d
