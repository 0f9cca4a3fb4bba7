# A scaled LP with its basis: min cost'x subject to (A, -I) x = 0 and lower <= x <= upper.
#
# The state that the primal and dual simplex methods share, and the steps that both take.

cdef double TIGHTEST_FACTOR_TOLERANCE = 1.5
cdef double TIGHTENING = 5.0  # the factor tolerance is divided by this after numerical trouble
cdef double REFINED_ERROR = 1e-13  # a relative residual above this is worth a step of refinement
cdef double PIVOT_DISAGREEMENT = 1e-7  # between row and column, beyond which factors are suspect
cdef double REFRESH_COST = 6.0  # per entry and variable: recomputing x and d, in multiply-adds
cdef double COST_PER_RESULT = 8.0  # of each nonzero of an iteration's vectors, likewise
cdef double CANCELLED = 1e-100  # stands for zero in a vector, so that its index stays listed once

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


cdef inline double violation(const Basic* row) noexcept nogil:
    """How far a basic variable is outside its bounds; negative if it is inside."""
    return max(row.lower - row.value, row.value - row.upper)


cdef inline double dual_violation(int8_t move, double d) noexcept nogil:
    """How fast the objective falls if the variable moves as it may."""
    return max(d, -d) if move == EITHER else -move * d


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

    def __init__(self, matrix, lower, upper, cost):
        cdef const index_t[::1] start = matrix.start, index = matrix.index
        cdef const double[::1] value = matrix.value
        cdef Arena arena = Arena()
        cdef index_t m = matrix.row_count, n = start.shape[0] - 1, entries = start[n], k
        self.arena = arena
        self.m, self.n, self.total = m, n, n + m
        self.true_lower, self.true_upper, self.true_cost = lower, upper, cost
        cdef index_t* full_start = arena.indices(n + m + 1)
        cdef index_t* full_index = arena.indices(entries + m)
        cdef double* full_value = arena.reals(entries + m)
        memcpy(full_start, &start[0], (n + 1) * sizeof(index_t))
        for k in range(entries):
            full_index[k], full_value[k] = index[k], value[k]
        for k in range(m):
            full_start[n + k + 1] = entries + k + 1
            full_index[entries + k], full_value[entries + k] = k, -1.0
        self.matrix = Columns(full_start, full_index, full_value)
        self.lower, self.upper = arena.reals(n + m), arena.reals(n + m)
        self.cost, self.x, self.d = arena.reals(n + m), arena.reals(n + m), arena.reals(n + m)
        self.state = <state_t*>arena.zeros(n + m)
        self.move = <int8_t*>arena.zeros(n + m)
        self.basic = arena.indices(m)
        self.row = <Basic*>arena.zeros(m * sizeof(Basic))
        self.factors = BasisFactors(m)
        self.pivot_row = PivotRow(m, n)
        self.pivot_row.attach(self.matrix, self.move)
        self.column, self.rho = SparseVector(m), SparseVector(m)
        self.dense, self.duals = SparseVector(m), SparseVector(m)
        self.random_state = 1
        self.step = Step(-1, -1, 0.0, 0.0, 0.0)

    def set_pivot_rules(self, rules):
        self.factors.elimination.rules = rules

    def load(self, const state_t[::1] state, const double[::1] value):
        cdef index_t j, position = 0
        for j in range(self.total):
            self.lower[j], self.upper[j] = self.true_lower[j], self.true_upper[j]
            self.cost[j] = self.true_cost[j]
            if state[j] == BASIC:
                self.state[j], self.move[j], self.x[j] = BASIC, STILL, 0.0
                self.basic[position] = j
                self.row[position] = Basic(
                    0.0 if isnan(value[j]) else value[j], self.lower[j], self.upper[j], 1.0
                )
                position += 1
            elif isnan(value[j]):
                self.place(j, INFINITY if state[j] == AT_UPPER else -INFINITY)
            else:
                self.place(j, value[j])
        self.pivot_row.partition()
        self.demand = FIRST

    def memory(self):
        """All that a basis leaves out: its order, the edge weights, and the shifts."""
        cdef index_t j, bounds = self.bounds_shifted * self.total
        cdef index_t costs = self.costs_shifted * self.total
        arrays = {
            "basic": np.empty(self.m, np.int32), "weight": np.empty(self.m),
            "lower": np.empty(bounds), "upper": np.empty(bounds), "cost": np.empty(costs),
        }
        cdef index_t[::1] basic = arrays["basic"]
        cdef double[::1] weight = arrays["weight"], cost = arrays["cost"]
        cdef double[::1] low = arrays["lower"], high = arrays["upper"]
        for j in range(self.m):
            basic[j], weight[j] = self.basic[j], self.row[j].weight
        for j in range(bounds):
            low[j], high[j] = self.lower[j], self.upper[j]
        for j in range(costs):
            cost[j] = self.cost[j]
        return arrays

    def recall(self, memory, const double[::1] value):
        """After `load`, with the same values."""
        cdef const index_t[::1] basic = memory["basic"]
        cdef const double[::1] weight = memory["weight"], cost = memory["cost"]
        cdef const double[::1] low = memory["lower"], high = memory["upper"]
        cdef index_t j
        basics = np.flatnonzero(self.point()[0] == BASIC)
        if not np.array_equal(np.sort(memory["basic"]), basics) or len(weight) != self.m:
            raise ValueError("another basis")
        if len(low) != len(high) or {len(low), len(cost)} - {0, self.total}:
            raise ValueError("another model")
        self.bounds_shifted, self.costs_shifted = len(low) > 0, len(cost) > 0
        for j in range(len(cost)):
            self.cost[j] = cost[j]
        for j in range(len(low)):
            self.lower[j], self.upper[j] = low[j], high[j]
            if self.state[j] != BASIC:
                self.place(j, value[j])
        for j in range(self.m):
            self.basic[j], self.row[j].weight = basic[j], weight[j]
            self.row[j].value = value[basic[j]]
        self.load_basic_bounds()
        self.pivot_row.partition()

    def restore(self):
        cdef index_t j
        cdef bint repartition = False, was_still
        if self.costs_shifted:
            for j in range(self.total):
                self.cost[j] = self.true_cost[j]
        if self.bounds_shifted:
            for j in range(self.total):
                self.lower[j], self.upper[j] = self.true_lower[j], self.true_upper[j]
                if self.state[j] != BASIC:
                    was_still = self.move[j] == STILL
                    self.place(j, self.x[j] if self.move[j] == EITHER else (
                        INFINITY if self.state[j] == AT_UPPER else -INFINITY
                    ))
                    repartition |= was_still != (self.move[j] == STILL)
            self.load_basic_bounds()
            if repartition:
                self.pivot_row.partition()
        self.bounds_shifted = self.costs_shifted = False

    def refresh(self, bint tighten=False):
        if tighten:
            self.tighten_factors()
            self.demand = RESIDUAL
        with nogil:
            if self.demand != NO_DEMAND:
                self.factorize()
            else:
                self.compute_primal()
            self.compute_dual()

    def primal_infeasibilities(self):
        cdef index_t position, count = 0
        cdef double total = 0.0
        for position in range(self.m):
            if not violation(&self.row[position]) <= self.settings.primal_tolerance:
                count += 1
                total += violation(&self.row[position])
        return count, total

    def dual_infeasibilities(self):
        cdef index_t j, count = 0, unboxed = 0
        for j in range(self.total):
            if dual_violation(self.move[j], self.d[j]) > self.settings.dual_tolerance:
                count += 1
                unboxed += (self.upper[j] if self.d[j] < 0.0 else -self.lower[j]) == INFINITY
        return count, unboxed

    def point(self):
        states, values = np.empty(self.total, np.int8), np.empty(self.total)
        cdef state_t[::1] state = states
        cdef double[::1] value = values
        cdef index_t j
        for j in range(self.total):
            state[j], value[j] = self.state[j], self.x[j]
        for j in range(self.m):
            value[self.basic[j]] = self.row[j].value
        return states, values

    def multipliers(self):
        values = np.zeros(self.m)
        cdef double[::1] value = values
        cdef index_t i
        for i in range(self.m):
            if self.state[self.n + i] != BASIC:
                value[i] = self.duals.value[i]
        return values

    def objective(self):
        cdef index_t j
        cdef double total = 0.0
        for j in range(self.total):
            total += self.true_cost[j] * self.x[j]
        for j in range(self.m):
            total += self.true_cost[self.basic[j]] * self.row[j].value
        return total

    @property
    def basis_factors(self):
        return self.factors

    cdef void place(self, index_t variable, double value) noexcept nogil:
        """Make a variable nonbasic at a value. An infinite one stands for a bound, or for 0."""
        cdef double lower = self.lower[variable], upper = self.upper[variable]
        value = min(max(value, lower), upper)
        if fabs(value) == INFINITY:
            value = lower if lower > -INFINITY else upper if upper < INFINITY else 0.0
        self.x[variable] = value
        self.state[variable] = AT_UPPER if value == upper and lower < upper else AT_LOWER
        self.move[variable] = (
            STILL if lower == upper else UP if value == lower
            else DOWN if value == upper else EITHER
        )

    cdef void load_basic_bounds(self) noexcept nogil:
        cdef index_t position
        for position in range(self.m):
            self.row[position].lower = self.lower[self.basic[position]]
            self.row[position].upper = self.upper[self.basic[position]]

    cdef int factorize(self) except -1 nogil:
        """Factorize, repairing a singular basis, and recompute the basic variables."""
        cdef index_t replaced, k, j
        cdef double error
        while True:
            self.last_demand, self.demand = self.demand, NO_DEMAND
            self.factorizations += 1
            replaced = self.factors.factorize(self.matrix, self.basic, self.n)
            self.work += self.factors.factor_work
            for k in range(replaced):
                j = self.factors.replaced[k]
                self.place(j, -INFINITY if -self.lower[j] <= self.upper[j] else INFINITY)
            if replaced:
                for k in range(self.m):
                    j = self.basic[k]
                    if self.state[j] != BASIC:
                        self.state[j], self.move[j], self.x[j] = BASIC, STILL, 0.0
                        self.row[k].weight = 1.0
                self.load_basic_bounds()
                self.pivot_row.partition()
                if self.last_demand != FIRST:
                    self.repairs += 1
                    self.tighten_factors()
            self.compute_primal()
            error = self.row_residual()
            if error > REFINED_ERROR:
                self.correct_primal()
                error = self.row_residual()
            self.rows_unsatisfied = not error <= self.settings.row_error
            if not self.rows_unsatisfied or not self.tighten_factors():
                return 0
            self.demand = RESIDUAL

    cdef bint tighten_factors(self) noexcept nogil:
        """Ask more stability of later factorizations. False if no more can be had."""
        cdef double tolerance = self.factors.elimination.rules.factor_tolerance
        if tolerance <= TIGHTEST_FACTOR_TOLERANCE:
            return False
        self.factors.elimination.rules.factor_tolerance = max(
            tolerance / TIGHTENING, TIGHTEST_FACTOR_TOLERANCE
        )
        return True

    cdef void compute_primal(self) noexcept nogil:
        """x_B = -inv(B) N x_N. On updated factors, one step of refinement follows."""
        cdef index_t position
        for position in range(self.m):
            self.row[position].value = 0.0
        self.row_residual()
        self.correct_primal()
        if self.factors.factors.updates > 0 and self.row_residual() > REFINED_ERROR:
            self.correct_primal()

    cdef double row_residual(self) noexcept nogil:
        """Put -(A, -I) x in `dense`, and return its largest entry relative to the largest of x."""
        cdef Columns matrix = self.matrix
        cdef double* residual = self.dense.value
        cdef index_t k, j, place
        cdef double value, size = 1.0, error = 0.0
        self.dense.count = self.m
        self.dense.clear()
        for k in range(self.total + self.m):
            value = self.x[k] if k < self.total else self.row[k - self.total].value
            if value != 0.0:
                j = k if k < self.total else self.basic[k - self.total]
                size = max(size, fabs(value))
                for place in range(matrix.start[j], matrix.start[j + 1]):
                    residual[matrix.index[place]] -= value * matrix.value[place]
        for k in range(self.m):
            error = max(error, fabs(residual[k]))
        return error / size

    cdef void correct_primal(self) noexcept nogil:
        cdef index_t position
        self.dense.reindex()
        self.factors.solve(self.dense, False)
        for position in range(self.m):
            self.row[position].value += self.dense.value[position]

    cdef void compute_dual(self) noexcept nogil:
        """y = inv(B') c_B, and d = c - (A, -I)'y."""
        cdef Columns matrix = self.matrix
        cdef double* y = self.duals.value
        cdef index_t j, place
        cdef double total
        for j in range(self.m):
            y[j] = self.cost[self.basic[j]]
        self.duals.reindex()
        self.factors.solve_transposed(self.duals, False)
        for j in range(self.total):
            total = 0.0
            if self.state[j] != BASIC:
                total = self.cost[j]
                for place in range(matrix.start[j], matrix.start[j + 1]):
                    total -= matrix.value[place] * y[matrix.index[place]]
            self.d[j] = total

    cdef void add_column(self, SparseVector vector, index_t variable, double factor) noexcept nogil:
        cdef index_t place, i
        cdef double total
        for place in range(self.matrix.start[variable], self.matrix.start[variable + 1]):
            i = self.matrix.index[place]
            vector.index[vector.count] = i
            vector.count += vector.value[i] == 0.0
            total = vector.value[i] + factor * self.matrix.value[place]
            vector.value[i] = total if total != 0.0 else CANCELLED

    cdef void solve_column(self, index_t variable) noexcept nogil:
        self.column.clear()
        self.add_column(self.column, variable, 1.0)
        self.factors.solve(self.column, True)

    cdef void solve_row(self, index_t position) noexcept nogil:
        self.rho.clear()
        self.rho.index[0], self.rho.value[position], self.rho.count = position, 1.0, 1
        self.factors.solve_transposed(self.rho, True)

    cdef bint pivot_is_sound(self, double from_column, double from_row) noexcept nogil:
        """Compare the two values of the pivot. If better factors may help, demand them."""
        if fabs(from_column - from_row) < PIVOT_DISAGREEMENT * fabs(from_column):
            return True
        if self.factors.factors.updates > 0 or self.tighten_factors():
            self.demand = ILL_CONDITIONED
        return False

    cdef int exchange(
        self, index_t position, index_t entering, double step, double leaving_value
    ) except -1 nogil:
        """Change the basis, after `solve_column` and `solve_row`. `entering` moves by `step`."""
        cdef index_t leaving = self.basic[position]
        cdef double pivot = self.column.value[position]
        cdef double error = self.factors.update(position, pivot)
        self.step = Step(entering, leaving, self.step.multiplier, fabs(step), pivot)
        self.basic[position] = entering
        self.row[position].value = self.x[entering] + step
        self.row[position].lower = self.lower[entering]
        self.row[position].upper = self.upper[entering]
        self.state[entering], self.move[entering] = BASIC, STILL
        self.x[entering] = self.d[entering] = 0.0
        self.pivot_row.withdraw(entering)
        self.place(leaving, leaving_value)
        if self.move[leaving] != STILL:
            self.pivot_row.admit(leaving)

        if not error <= self.settings.update_error:
            self.demand = ILL_CONDITIONED
        elif self.factors.factors.updates >= self.settings.most_updates:
            self.demand = UPDATE_LIMIT
        elif self.factors.is_stale(REFRESH_COST * (self.matrix.start[self.total] + self.total)):
            self.demand = GROWTH
        return 0

    cdef void count_iteration(self, bint degenerate) noexcept nogil:
        cdef double share = (self.column.count + self.rho.count) / (self.m + 1.0)
        self.work += 2.0 * share * self.factors.entry_count() + self.pivot_row.terms
        self.work += COST_PER_RESULT * (self.column.count + self.rho.count + self.pivot_row.count)
        self.iterations += 1
        self.degenerate_steps += degenerate
        if self.iterations % self.settings.check_frequency == 0 and self.demand == NO_DEMAND:
            if not self.row_residual() <= self.settings.update_error:
                self.demand = RESIDUAL
