# The dual simplex method (Koberstein 2005; Huangfu and Hall 2018).
#
# The leaving row has the greatest violation^2 / weight, where the weight is the squared norm of
# that row of inv(B) (steepest edge: Forrest and Goldfarb 1992). The ratio test passes the
# breakpoints of boxed variables, which flip. Costs are shifted wherever rounding or the tolerance
# would leave a reduced cost with the wrong sign, so the basis is always dual feasible.

cdef double MIN_WEIGHT = 1e-4  # cancellation can drive an updated weight to zero or below
cdef double EDGE_WEIGHT_ERROR = 4.0  # a row whose weight was this much too small is chosen afresh
cdef double FREE_BOX = 1000.0  # in phase 1: large, so that free variables enter early
cdef double FRESH_NOISE = 1e-9  # entries of the pivot row below this may be rounding errors
cdef double UPDATED_NOISE = 1e-7  # the same, once the factors have been updated
# A reduced cost that is wrong by less may be rounding error. Flipping its variable after each
# factorization would undo the steps in between, so its cost is shifted.
cdef double LEAST_FLIPPED = 1e-7
cdef index_t DUAL_STALL = 50  # steps of no length, in a row, that call for more perturbation


cdef inline double row_merit(const Basic* row, double tolerance) noexcept nogil:
    cdef double excess = violation(row)
    return excess * excess / row.weight if excess > tolerance else 0.0


@cython.final
cdef class DualSimplex:
    cdef Workspace lp
    cdef Shortlist rows
    cdef Breakpoints breakpoints
    cdef SparseVector tau, flips
    cdef index_t position, entering
    cdef double sign  # +1 if the leaving variable is above its upper bound, else -1
    cdef double row_pivot
    cdef index_t rejections, stalled
    cdef bint desperate  # every row on offer has a poor pivot, so the next one is taken

    def __init__(self, Workspace lp):
        self.lp = lp
        self.rows = Shortlist(lp.m)
        self.breakpoints = Breakpoints(lp.total)
        self.tau, self.flips = SparseVector(lp.m), SparseVector(lp.m)

    def perturb(self):
        perturb_costs(self.lp, False)

    def start_phase_one(self):
        """Box the variables near 0: the optimum then has the least dual infeasibility."""
        cdef Workspace lp = self.lp
        cdef index_t j
        cdef double size
        for j in range(lp.total):
            size = FREE_BOX if lp.lower[j] == -INFINITY and lp.upper[j] == INFINITY else 1.0
            if j < lp.n or lp.state[j] != BASIC or size == 1.0:
                lp.lower[j] = -size if lp.lower[j] == -INFINITY else 0.0
                lp.upper[j] = size if lp.upper[j] == INFINITY else 0.0
            if lp.state[j] != BASIC:
                lp.place(j, lp.upper[j] if lp.d[j] < 0.0 else lp.lower[j])
        lp.bounds_shifted = True
        lp.load_basic_bounds()
        lp.pivot_row.partition()
        lp.compute_primal()

    def end_phase_one(self):
        """Put back the true bounds, and keep the perturbed costs."""
        cdef Workspace lp = self.lp
        lp.costs_shifted = False
        lp.restore()
        lp.costs_shifted = True
        lp.refresh()

    def start(self):
        self.rejections = self.stalled = 0
        self.desperate = False
        self.mend_duals()
        self.rank_rows()

    def run(self, int64_t last_iteration):
        cdef int status
        with nogil:
            status = self.iterate(self.lp, last_iteration)
        return status

    def farkas_multipliers(self):
        values = np.empty(self.lp.m)
        cdef double[::1] value = values
        cdef index_t i
        for i in range(self.lp.m):
            value[i] = self.sign * self.lp.rho.value[i]
        return values

    cdef int iterate(self, Workspace lp, int64_t last_iteration) except -1 nogil:
        while True:
            if lp.demand != NO_DEMAND:
                self.refactorize()
                if lp.settings.pause_after_factorizing or lp.rows_unsatisfied:
                    return PAUSED
            if lp.iterations >= last_iteration:
                return PAUSED
            if not self.choose_row():
                return OPTIMAL
            lp.pivot_row.compute(lp.rho)
            if not self.choose_column():
                if lp.factors.factors.updates == 0:
                    return INFEASIBLE
                lp.demand = ILL_CONDITIONED
                continue
            lp.solve_column(self.entering)
            if not self.accept_pivot():
                continue
            self.update_duals()
            self.flip_bounds()
            self.update_primals_and_basis()

    cdef int refactorize(self) except -1 nogil:
        self.lp.factorize()
        self.lp.compute_dual()
        self.mend_duals()
        self.rank_rows()
        return 0

    cdef void mend_duals(self) noexcept nogil:
        """Give each reduced cost the right sign: by a flip if it can be done, else by a shift."""
        cdef index_t j
        cdef double bound, wanted, tolerance = self.lp.settings.dual_tolerance
        cdef bint flipped = False
        for j in range(self.lp.total):
            if dual_violation(self.lp.move[j], self.lp.d[j]) <= tolerance:
                continue
            bound = self.lp.upper[j] if self.lp.d[j] < 0.0 else self.lp.lower[j]
            if fabs(bound) < INFINITY and fabs(self.lp.d[j]) > LEAST_FLIPPED:
                self.lp.place(j, bound)
                flipped = True
            else:
                wanted = self.lp.move[j] * tolerance * random_factor(self.lp)
                self.shift_cost(j, 0.0 if self.lp.move[j] == EITHER else wanted)
        if flipped:
            self.lp.compute_primal()

    cdef inline void shift_cost(self, index_t variable, double reduced_cost) noexcept nogil:
        cdef double* cost = self.lp.cost
        cost[variable] += reduced_cost - self.lp.d[variable]
        self.lp.d[variable] = reduced_cost
        self.lp.costs_shifted = True

    cdef void rank_rows(self) noexcept nogil:
        cdef index_t i
        for i in range(self.lp.m):
            self.rows.merits.merit[i] = row_merit(
                &self.lp.row[i], self.lp.settings.primal_tolerance
            )
        self.rows.rebuild()

    cdef bint choose_row(self) noexcept nogil:
        """Choose the leaving position and compute rho. False if no bound is violated."""
        cdef Basic* row
        cdef double estimate
        while True:
            self.position = self.rows.best()
            if self.rejections > 0 and not self.desperate and (
                self.position < 0 or self.rejections >= MOST_REJECTIONS
            ):
                self.desperate = True
                self.rank_rows()
                continue
            if self.position < 0:
                return False
            self.lp.solve_row(self.position)
            row = &self.lp.row[self.position]
            estimate, row.weight = row.weight, max(self.lp.rho.squared_norm(), MIN_WEIGHT)
            if not row.weight > EDGE_WEIGHT_ERROR * estimate:
                self.sign = 1.0 if row.value > row.upper else -1.0
                return True
            set_merit(&self.rows.merits, self.position, row_merit(row, 0.0))

    cdef bint choose_column(self) noexcept nogil:
        """The ratio test. False if no variable can bring the leaving one to its bound."""
        cdef const index_t* variable = self.lp.pivot_row.variable
        cdef const double* entry = self.lp.pivot_row.value
        cdef const int8_t* move = self.lp.move
        cdef Breakpoint* points = self.breakpoints.points
        cdef Breakpoint* chosen
        cdef index_t k, j, count = 0
        cdef double rate, sign = self.sign, slope = violation(&self.lp.row[self.position])
        cdef double noise = max(
            UPDATED_NOISE if self.lp.factors.factors.updates else FRESH_NOISE,
            self.lp.settings.pivot_tolerance,
        )
        for k in range(self.lp.pivot_row.count):
            j = variable[k]
            rate = fabs(entry[k]) if move[j] == EITHER else sign * move[j] * entry[k]
            points[count].item = k
            points[count].rate = rate
            count += rate > noise
        for k in range(count):
            j = variable[points[k].item]
            if move[j] == EITHER:
                points[k].room, points[k].drop = 0.0, INFINITY
            else:
                points[k].room = move[j] * self.lp.d[j]
                points[k].drop = points[k].rate * (self.lp.upper[j] - self.lp.lower[j])
        chosen = self.breakpoints.choose(
            count, slope - self.lp.settings.primal_tolerance, self.lp.settings.dual_tolerance
        )
        if chosen == NULL:
            return False
        self.entering, self.row_pivot = variable[chosen.item], entry[chosen.item]
        return True

    cdef bint accept_pivot(self) noexcept nogil:
        cdef double pivot = self.lp.column.value[self.position]
        cdef bint sound = self.lp.pivot_is_sound(pivot, self.row_pivot)
        if self.lp.demand != NO_DEMAND:
            return False
        if sound and fabs(pivot) >= SMALL_PIVOT or self.desperate and pivot * self.row_pivot > 0.0:
            return True
        if self.desperate:  # the pivot is pure noise: let the row be, for the judge to weigh
            self.lp.row[self.position].lower = -INFINITY
            self.lp.row[self.position].upper = INFINITY
            self.lp.bounds_shifted = True
        self.rejections += 1
        self.rows.merits.merit[self.position] = 0.0
        return False

    cdef void update_duals(self) noexcept nogil:
        cdef const index_t* variable = self.lp.pivot_row.variable
        cdef const double* entry = self.lp.pivot_row.value
        cdef double* d = self.lp.d
        cdef double step = d[self.entering] / self.row_pivot
        cdef index_t k
        self.lp.step.multiplier = d[self.entering]
        if step * self.sign <= 0.0 or self.lp.move[self.entering] == EITHER:
            self.shift_cost(self.entering, 0.0)
            step = 0.0
            self.stalled += 1
        else:
            self.stalled = 0
            for k in range(self.lp.pivot_row.count):
                d[variable[k]] -= step * entry[k]
        d[self.lp.basic[self.position]] = -step

    cdef void flip_bounds(self) noexcept nogil:
        """Send the variables whose breakpoints were passed to their other bounds."""
        cdef Basic* rows = self.lp.row
        cdef index_t k, i, j
        cdef double before, tolerance = self.lp.settings.primal_tolerance
        if self.breakpoints.passed == 0:
            return
        self.flips.clear()
        for k in range(self.breakpoints.passed):
            j = self.lp.pivot_row.variable[self.breakpoints.points[k].item]
            before = self.lp.x[j]
            self.lp.place(j, self.lp.move[j] * INFINITY)
            self.lp.add_column(self.flips, j, self.lp.x[j] - before)
        self.lp.factors.solve(self.flips, False)
        for k in range(self.flips.count):
            i = self.flips.index[k]
            rows[i].value -= self.flips.value[i]
            set_merit(&self.rows.merits, i, row_merit(&rows[i], tolerance))

    cdef int update_primals_and_basis(self) except -1 nogil:
        """x_B -= step a, and w_i += k (k w_p - 2 tau_i), with k = a_i / a_p, tau = inv(B) rho."""
        cdef Basic* rows = self.lp.row
        cdef const index_t* index = self.lp.column.index
        cdef const double* column = self.lp.column.value
        cdef double* tau = self.tau.value
        cdef index_t k, i, position = self.position
        cdef double bound = rows[position].upper if self.sign > 0.0 else rows[position].lower
        cdef double inverse = 1.0 / column[position], weight = rows[position].weight, share
        cdef double step = (rows[position].value - bound) * inverse
        cdef double tolerance = self.lp.settings.primal_tolerance
        self.tau.copy(self.lp.rho)
        self.lp.factors.solve_where(self.tau, self.lp.column)
        cdef Merits merits = self.rows.merits
        for k in range(self.lp.column.count):
            i = index[k]
            share = column[i] * inverse
            rows[i].value -= step * column[i]
            rows[i].weight = max(
                rows[i].weight + share * (share * weight - 2.0 * tau[i]), MIN_WEIGHT
            )
            set_merit(&merits, i, row_merit(&rows[i], tolerance))
        self.lp.exchange(position, self.entering, step, bound)
        rows[position].weight = max(weight * inverse * inverse, MIN_WEIGHT)
        set_merit(&merits, position, row_merit(&rows[position], tolerance))
        self.rows.merits = merits
        self.lp.count_iteration(self.stalled > 0)
        if self.rejections > 0:
            self.rejections, self.desperate = 0, False
            self.rank_rows()
        if self.stalled >= DUAL_STALL:
            self.stalled = 0
            perturb_costs(self.lp, True)
        return 0
