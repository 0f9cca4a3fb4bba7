# From a complementary primal-dual pair to a basic one (Megiddo, ORSA J. Computing 3, 1991).
#
# A dual push takes the multiplier of one basic variable to zero, and a primal push takes one
# superbasic variable to a bound. If another variable gets there first, the two change places. Both
# keep the pair optimal. Neither x nor the multipliers are ever recomputed from B, so a poor basis
# on the way does them no harm.

cdef double EFFORT_PER_RUN = 1e8  # about a tenth of a second
cdef double PRIMAL_TOLERANCE = 1e-8  # how far a push may pass a bound to find a larger pivot
cdef double DUAL_TOLERANCE = 1e-9
cdef double LEAST_PIVOT = 1e-7  # a smaller entry blocks nothing


@cython.final
cdef class Pushes:
    """Starts from the workspace's bounds, states, values and reduced gradient, and leaves its
    results there. The variables off their bounds are marked superbasic, and none is basic.
    """

    cdef Workspace w
    cdef Partition partition
    cdef index_t next_position, next_variable
    cdef readonly long exchanges

    def __init__(self, Workspace w, options, rules):
        cdef index_t j
        self.w, self.partition = w, Partition(w, options, rules)
        w.load(PRIMAL_TOLERANCE, DUAL_TOLERANCE)
        w.feasible = True
        for j in range(w.total):
            w.d[j] = w.given.reduced_gradient[j] * scale_of(w, j)
        self.partition.choose_stable()

    def push_duals(self):
        """Push for a while. Returns whether all is done."""
        cdef Workspace w = self.w
        w.effort = 0.0
        while self.next_position < w.m and w.effort < EFFORT_PER_RUN:
            if w.d[w.basic[self.next_position]] != 0.0:
                self.push_dual(self.next_position)
            self.next_position += 1
        return self.report(self.next_position == w.m)

    def push_primals(self):
        """Push for a while. Returns whether all is done."""
        cdef Workspace w = self.w
        w.effort = 0.0
        while self.next_variable < w.total and w.effort < EFFORT_PER_RUN:
            if w.states[self.next_variable] == SUPERBASIC:
                self.push_primal(self.next_variable)
            self.next_variable += 1
        return self.report(self.next_variable == w.total)

    cdef bint report(self, bint done) noexcept:
        cdef Workspace w = self.w
        cdef index_t j
        for j in range(w.total):
            w.given.value[j] = w.x[j] * scale_of(w, j)
            w.given.reduced_gradient[j] = w.d[j] / scale_of(w, j)
        return done

    cdef int push_dual(self, index_t position) except -1:
        """d -= t r, for the pivot row r, as t goes from 0 to the basic variable's d."""
        cdef Workspace w = self.w
        cdef SparseVector row = w.work
        cdef index_t leaving = w.basic[position], entering = -1, k, j
        cdef double sign = 1.0 if w.d[leaving] > 0.0 else -1.0
        cdef double step = fabs(w.d[leaving]), widest = step, pivot = 0.0, rate
        self.form_pivot_row(position)
        for k in range(row.count):
            j = row.index[k]
            rate = sign * row.value[j]
            if self.can_block(j, rate):
                widest = min(widest, (max(w.d[j] / rate, 0.0) + DUAL_TOLERANCE / fabs(rate)))
        for k in range(row.count if widest < step else 0):
            j = row.index[k]
            rate = sign * row.value[j]
            if fabs(rate) > pivot and self.can_block(j, rate) and w.d[j] / rate <= widest:
                entering, pivot, step = j, fabs(rate), max(w.d[j] / rate, 0.0)
        for k in range(row.count):
            j = row.index[k]
            if w.states[j] <= AT_UPPER:
                w.d[j] -= sign * step * row.value[j]
        row.clear()
        w.d[leaving] -= sign * step
        if entering >= 0:
            w.d[entering] = 0.0
            w.solve_column(entering)
            self.exchange(position, entering, AT_LOWER if sign > 0.0 else AT_UPPER)
        return 0

    cdef bint can_block(self, index_t j, double rate) noexcept:
        """Whether d_j, falling at this rate, is heading for a sign that its state forbids."""
        cdef state_t state = self.w.states[j]
        if state == BASIC or fabs(rate) < LEAST_PIVOT or self.w.low[j] == self.w.high[j]:
            return False
        return state != (AT_UPPER if rate > 0.0 else AT_LOWER)

    cdef void form_pivot_row(self, index_t position) noexcept:
        cdef Workspace w = self.w
        cdef SparseVector rho = self.partition.row, row = w.work
        cdef index_t k, i, j, place
        self.partition.solve_row(position)
        for k in range(rho.count):
            i = rho.index[k]
            w.effort += 10.0 * (w.rows.start[i + 1] - w.rows.start[i])
            for place in range(w.rows.start[i], w.rows.start[i + 1]):
                j = w.rows.index[place]
                row.index[row.count] = j
                row.count += row.value[j] == 0.0
                # An entry that cancels must stay nonzero, or it would be listed twice.
                row.value[j] = row.value[j] + rho.value[i] * w.rows.value[place] or 1e-300

    cdef int push_primal(self, index_t entering) except -1:
        """Towards the nearer bound, or towards zero if there is none."""
        cdef Workspace w = self.w
        cdef SparseVector column = w.column
        cdef double x = w.x[entering], target = 0.0, pivot = 0.0, rate, room
        cdef index_t position = -1, k, j
        if isfinite(w.low[entering]) or isfinite(w.high[entering]):
            target = w.low[entering]
            if w.high[entering] - x < x - target:
                target = w.high[entering]
        cdef double sign = 1.0 if target > x else -1.0, step = fabs(target - x), widest = step
        w.solve_column(entering)
        w.effort += 50.0 * (column.count + 1)
        for k in range(column.count):
            rate = -sign * column.value[column.index[k]]
            room = self.room(w.basic[column.index[k]], rate)
            widest = min(widest, (room + PRIMAL_TOLERANCE) / fabs(rate))
        for k in range(column.count if widest < step else 0):
            rate = -sign * column.value[column.index[k]]
            room = self.room(w.basic[column.index[k]], rate) / fabs(rate)
            if room <= widest and fabs(rate) > pivot:
                position, pivot, step = column.index[k], fabs(rate), room
        for k in range(column.count):
            w.x[w.basic[column.index[k]]] -= sign * step * column.value[column.index[k]]
        if position < 0:
            w.x[entering] = target
            w.hold(entering)
            return 0
        w.x[entering] += sign * step
        j = w.basic[position]
        cdef bint falls = sign * column.value[position] > 0.0
        w.x[j] = w.low[j] if falls else w.high[j]
        self.partition.solve_row(position)
        return self.exchange(position, entering, AT_LOWER if falls else AT_UPPER)

    cdef double room(self, index_t j, double rate) noexcept:
        cdef Workspace w = self.w
        if fabs(rate) < LEAST_PIVOT:
            return INFINITY
        return max(w.high[j] - w.x[j] if rate > 0.0 else w.x[j] - w.low[j], 0.0)

    cdef int exchange(self, index_t position, index_t entering, state_t bound) except -1:
        cdef Workspace w = self.w
        set_state(w, w.basic[position], bound)
        self.exchanges += 1
        self.partition.replace(position, entering, 0.0)
        if self.partition.due >= 0:
            self.partition.factorize()
        return 0
