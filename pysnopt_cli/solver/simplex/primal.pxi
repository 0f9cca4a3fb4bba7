# The primal simplex method.
#
# Phase 1 minimises the sum of the violations, and passes breakpoints while that sum falls (Maros
# 1986). Against cycling, every step has some length, as in EXPAND (Gill, Murray, Saunders and
# Wright 1989): the bound of the leaving variable is shifted to where that variable lands. After a
# long stall the bounds are perturbed too.

cdef double NOISE = 1e-9  # entries of the column below this may be rounding errors
cdef index_t PRIMAL_STALL = 20  # steps of next to no length, in a row, that call for perturbation
cdef index_t FLIP = -1  # in place of a position: the entering variable reaches its other bound


cdef inline double slope_of(const Basic* row, double tolerance) noexcept nogil:
    """A basic variable's cost in phase 1."""
    return (row.value > row.upper + tolerance) - <double>(row.value < row.lower - tolerance)


@cython.final
cdef class PrimalSimplex:
    cdef Workspace lp
    cdef Devex pricing
    cdef Breakpoints breakpoints
    cdef SparseVector cost_change
    cdef readonly bint in_phase_one
    cdef index_t violations  # in phase 1
    cdef index_t entering, position
    cdef double direction, length
    cdef bint leaves_at_upper
    cdef index_t rejections, stalled
    cdef int64_t reset_iteration
    cdef bint desperate  # every column on offer has a poor pivot, so the next one is taken

    def __init__(self, Workspace lp):
        self.lp = lp
        self.pricing = Devex(lp)
        self.breakpoints = Breakpoints(2 * lp.m + 1)
        self.cost_change = SparseVector(lp.m)

    def start(self):
        self.rejections = self.stalled = 0
        self.desperate = False
        self.reset_iteration = self.lp.iterations + self.lp.settings.expand_frequency
        self.in_phase_one = True
        self.pricing.reset_weights()
        self.choose_costs()

    def weights(self):
        """Devex's, negative for the variables outside its reference set."""
        values = np.empty(self.lp.total)
        cdef double[::1] value = values
        cdef index_t j
        for j in range(self.lp.total):
            value[j] = self.pricing.weight[j] * (1.0 if self.pricing.in_reference[j] else -1.0)
        return values

    def recall(self, const double[::1] weights):
        """After `start`."""
        cdef index_t j
        for j in range(min(self.lp.total, len(weights))):
            self.pricing.weight[j], self.pricing.in_reference[j] = fabs(weights[j]), weights[j] > 0
        self.pricing.rank_columns()

    def run(self, int64_t last_iteration):
        cdef int status
        with nogil:
            status = self.iterate(self.lp, last_iteration)
        return status

    def ray(self):
        values = np.zeros(self.lp.total)
        cdef double[::1] value = values
        cdef index_t i
        value[self.entering] = self.direction
        for i in range(self.lp.m):
            if fabs(self.lp.column.value[i]) > NOISE:
                value[self.lp.basic[i]] = -self.direction * self.lp.column.value[i]
        return values

    cdef int iterate(self, Workspace lp, int64_t last_iteration) except -1 nogil:
        while True:
            if lp.demand != NO_DEMAND:
                lp.factorize()
                self.choose_costs()
                if lp.settings.pause_after_factorizing or lp.rows_unsatisfied:
                    return PAUSED
            elif self.in_phase_one and self.violations == 0:
                self.choose_costs()
            if lp.iterations >= last_iteration:
                return PAUSED
            if lp.iterations >= self.reset_iteration:
                return RESET
            if not self.choose_column():
                return INFEASIBLE if self.in_phase_one else OPTIMAL
            if not self.choose_row():
                if lp.factors.factors.updates > 0:
                    lp.demand = ILL_CONDITIONED
                elif self.in_phase_one:
                    self.reject()
                else:
                    return UNBOUNDED
            elif self.position == FLIP:
                self.flip()
            elif self.accept_pivot():
                self.pivot()

    cdef void choose_costs(self) noexcept nogil:
        """Price the violations if phase 1 is not over. After it, new ones shift their bounds."""
        cdef index_t i, j
        cdef double tolerance = self.lp.settings.primal_tolerance
        self.violations = 0
        for i in range(self.lp.m):
            if violation(&self.lp.row[i]) > tolerance:
                if self.in_phase_one:
                    self.violations += 1
                else:
                    self.shift_bound(i, self.lp.row[i].value > self.lp.row[i].upper, tolerance)
        self.in_phase_one = self.violations > 0
        self.lp.costs_shifted = self.in_phase_one
        for j in range(self.lp.total):
            self.lp.cost[j] = 0.0 if self.in_phase_one else self.lp.true_cost[j]
        if self.in_phase_one:
            for i in range(self.lp.m):
                self.lp.cost[self.lp.basic[i]] = slope_of(&self.lp.row[i], tolerance)
        self.lp.compute_dual()
        self.pricing.rank_columns()

    cdef void shift_bound(self, index_t position, bint upper, double margin) noexcept nogil:
        """Move a basic variable's bound to its value, and on by about the margin."""
        cdef Basic* row = &self.lp.row[position]
        margin *= random_factor(self.lp)
        if upper:
            row.upper = self.lp.upper[self.lp.basic[position]] = row.value + margin
        else:
            row.lower = self.lp.lower[self.lp.basic[position]] = row.value - margin
        self.lp.bounds_shifted = True

    cdef bint choose_column(self) noexcept nogil:
        """Choose the entering variable and compute its column. False if none would help."""
        while True:
            self.entering = self.pricing.price()
            if self.rejections > 0 and not self.desperate and (
                self.entering < 0 or self.rejections >= MOST_REJECTIONS
            ):
                self.desperate = True
                self.pricing.rank_columns()
                continue
            if self.entering < 0:
                return False
            self.lp.solve_column(self.entering)
            self.pricing.check_entering(self.entering)
            if self.pricing.merit_of(self.entering) > 0.0:
                self.direction = 1.0 if self.lp.d[self.entering] < 0.0 else -1.0
                return True
            self.pricing.pass_over(self.entering)

    cdef bint choose_row(self) noexcept nogil:
        """The ratio test. Item 2i is the lower bound of position i, and 2i + 1 the upper."""
        cdef Breakpoint* points = self.breakpoints.points
        cdef Breakpoint* chosen
        cdef const Basic* row
        cdef index_t k, i, count = 0, entering = self.entering
        cdef double tolerance = self.lp.settings.primal_tolerance, rate, ahead, behind, span
        cdef double noise = max(NOISE, self.lp.settings.pivot_tolerance)
        cdef bint rises
        for k in range(self.lp.column.count):
            i = self.lp.column.index[k]
            row = &self.lp.row[i]
            rises = self.direction * self.lp.column.value[i] < 0.0
            rate = fabs(self.lp.column.value[i])
            ahead = row.upper - row.value if rises else row.value - row.lower
            if self.in_phase_one and rate > noise:
                behind = row.lower - row.value if rises else row.value - row.upper
                if behind > tolerance:
                    points[count] = Breakpoint(behind, rate, rate, 2 * i + (not rises))
                    count += 1
                elif ahead < -tolerance:
                    continue
            points[count] = Breakpoint(ahead, rate, INFINITY, 2 * i + rises)
            count += (rate > noise) & (ahead < INFINITY)
        chosen = self.breakpoints.choose(
            count, fabs(self.lp.d[entering]) - self.lp.settings.dual_tolerance, tolerance
        )
        span = (
            self.lp.upper[entering] - self.lp.x[entering] if self.direction > 0.0
            else self.lp.x[entering] - self.lp.lower[entering]
        )
        self.position, self.length = FLIP, span
        if chosen != NULL and chosen.room < span * chosen.rate:
            self.position, self.leaves_at_upper = chosen.item >> 1, chosen.item & 1
            self.length = min(span, max(chosen.room, self.least_move()) / chosen.rate)
        return self.length < INFINITY

    cdef inline double least_move(self) noexcept nogil:
        """Of the leaving variable: over a cycle of EXPAND these add up to half the tolerance."""
        return 0.5 * self.lp.settings.primal_tolerance / self.lp.settings.expand_frequency

    cdef void reject(self) noexcept nogil:
        self.rejections += 1
        self.pricing.pass_over(self.entering)

    cdef bint accept_pivot(self) noexcept nogil:
        cdef index_t place, entering = self.entering
        cdef double pivot = self.lp.column.value[self.position], from_row = 0.0
        self.lp.solve_row(self.position)
        for place in range(self.lp.matrix.start[entering], self.lp.matrix.start[entering + 1]):
            from_row += self.lp.matrix.value[place] * self.lp.rho.value[self.lp.matrix.index[place]]
        cdef bint sound = self.lp.pivot_is_sound(pivot, from_row)
        if self.lp.demand != NO_DEMAND:
            return False
        if sound and fabs(pivot) >= SMALL_PIVOT or self.desperate and pivot * from_row > 0.0:
            return True
        self.reject()
        return False

    cdef void move_basics(self) noexcept nogil:
        cdef index_t k, i
        cdef Basic* rows = self.lp.row
        cdef double step = self.direction * self.length
        for k in range(self.lp.column.count):
            i = self.lp.column.index[k]
            rows[i].value -= step * self.lp.column.value[i]

    cdef void flip(self) noexcept nogil:
        self.move_basics()
        self.lp.place(self.entering, self.direction * INFINITY)
        self.lp.step = Step(self.entering, -1, self.lp.d[self.entering], self.length, 0.0)
        self.pricing.pass_over(self.entering)
        self.finish_iteration(False)

    cdef int pivot(self) except -1 nogil:
        cdef Basic* row = &self.lp.row[self.position]
        cdef index_t leaving = self.lp.basic[self.position]
        cdef double pivot = self.lp.column.value[self.position]
        cdef double dual_step = self.lp.d[self.entering] / pivot
        cdef double weight = self.pricing.weight[self.entering] / (pivot * pivot)
        cdef double tolerance = self.lp.settings.primal_tolerance
        cdef bint degenerate = self.length * fabs(pivot) <= tolerance
        self.move_basics()
        if degenerate and violation(row) > 0.0:
            if row.lower == row.upper:
                self.shift_bound(self.position, not self.leaves_at_upper, 0.0)
            self.shift_bound(self.position, self.leaves_at_upper, 0.0)
        self.lp.pivot_row.compute(self.lp.rho)
        self.pricing.update_duals(dual_step, weight)
        self.lp.exchange(
            self.position, self.entering, self.direction * self.length,
            row.upper if self.leaves_at_upper else row.lower,
        )
        self.lp.d[leaving] = -dual_step
        if self.in_phase_one:
            self.violations -= self.lp.cost[leaving] != 0.0
            self.lp.d[leaving] = -dual_step - self.lp.cost[leaving]
            self.lp.cost[leaving] = 0.0
        self.pricing.pass_over(self.entering)
        self.pricing.set_weight(leaving, weight)
        self.finish_iteration(degenerate)
        return 0

    cdef void reprice_violations(self) noexcept nogil:
        """Follow the phase 1 costs of the basic variables that the step has changed."""
        cdef index_t k, i, j
        cdef double slope
        self.cost_change.clear()
        for k in range(self.lp.column.count):
            i = self.lp.column.index[k]
            j = self.lp.basic[i]
            slope = slope_of(&self.lp.row[i], self.lp.settings.primal_tolerance)
            if slope != self.lp.cost[j]:
                self.violations += (slope != 0.0) - (self.lp.cost[j] != 0.0)
                self.cost_change.index[self.cost_change.count] = i
                self.cost_change.value[i] = slope - self.lp.cost[j]
                self.cost_change.count = self.cost_change.count + 1
                self.lp.cost[j] = slope
        if self.cost_change.count > 0:
            self.lp.factors.solve_transposed(self.cost_change, False)
            self.lp.pivot_row.compute(self.cost_change)
            self.pricing.update_duals(1.0, 0.0)

    cdef void finish_iteration(self, bint degenerate) noexcept nogil:
        self.lp.count_iteration(degenerate)
        if self.in_phase_one:
            self.reprice_violations()
        self.stalled = self.stalled + 1 if degenerate else 0
        if self.stalled >= PRIMAL_STALL:
            self.stalled = 0
            perturb_bounds(self.lp)
        self.pricing.reset_if_astray()
        if self.rejections > 0:
            self.pricing.rank_columns()
        self.rejections, self.desperate = 0, False
