# How far to move along p, and which variable stops the move.
#
# The EXPAND ratio test (Gill, Murray, Saunders and Wright, Mathematical Programming 45, 1989).
#
# The first pass finds the longest step within the bounds, widened by a working tolerance. The
# second takes the largest pivot among the variables that reach a true bound by then. The tolerance
# grows each iteration, so every step can be positive, and the method cannot cycle. In phase 1 a
# step goes on past the points where variables become feasible, for as long as the sum of violations
# falls.

cdef double FIRST_SHARE = 0.5
cdef double LAST_SHARE = 0.99
cdef double NEEDLESS_PIVOT = 1e-6  # of the largest: not taken if the natural step can be
cdef double BREAKPOINT_PIVOT = 0.01  # of the largest so far: a long step ends on no smaller one


cdef inline double barrier(Workspace w, index_t j, double rate) noexcept:
    """The bound that j may not pass."""
    if w.feasible:
        return bound_ahead(w, j, rate)
    if not is_hard(w, j) or w.side[j] * rate > 0.0:
        return rate * INFINITY
    return w.high[j] if rate > 0.0 else w.low[j]


@cython.final
cdef class RatioTest:
    cdef Workspace w
    cdef double pivot_tolerance
    cdef double share, increment  # the working tolerance, as a share of each variable's own
    cdef Ranked* breakpoints

    cdef double step
    cdef index_t blocking  # -1 if nothing blocks
    cdef state_t bound  # the state in which it lands
    cdef double largest, pivot  # p's largest entry, and the blocking variable's
    cdef bint degenerate

    def __init__(self, Workspace w, double pivot_tolerance, double expand_frequency):
        self.w, self.pivot_tolerance = w, pivot_tolerance
        self.increment = (LAST_SHARE - FIRST_SHARE) / expand_frequency
        self.breakpoints = <Ranked*>w.arena.zeros(w.total * sizeof(Ranked))

    cdef void restart(self) noexcept:
        self.share = FIRST_SHARE

    cdef bint is_spent(self) noexcept:
        return self.share >= LAST_SHARE

    cdef void run(self, SparseVector p, double natural, double slope) noexcept:
        """`natural` is the step to the minimum along p, and may be infinite."""
        cdef Workspace w = self.w
        cdef double widest = INFINITY, pivot = 0.0, largest = 0.0, rate, room, least, exact
        cdef index_t k, j
        self.share += self.increment
        for k in range(p.count):
            largest = max(largest, fabs(p.value[p.index[k]]))
        self.largest, least = largest, self.pivot_tolerance * largest
        for k in range(p.count):
            j = p.index[k]
            rate = p.value[j]
            if fabs(rate) > least:
                room = barrier(w, j, rate) - w.x[j]
                room = (room if rate > 0.0 else -room) + self.share * w.tolerance[j]
                if room < widest * fabs(rate):
                    widest = max(room, 0.0) / fabs(rate)
        if natural <= widest:
            widest, pivot = natural, NEEDLESS_PIVOT * largest
        self.blocking, self.step, self.degenerate = -1, natural, False
        pivot = max(pivot, least)
        for k in range(p.count):
            j = p.index[k]
            rate = p.value[j]
            if fabs(rate) > pivot:
                exact = (barrier(w, j, rate) - w.x[j]) / rate
                if exact <= widest and exact < INFINITY:
                    self.blocking, self.step, pivot = j, exact, fabs(rate)
        if self.blocking >= 0:
            j = self.blocking
            self.bound = AT_LOWER if barrier(w, j, p.value[j]) == w.low[j] else AT_UPPER
            self.degenerate = self.step * pivot <= w.tolerance[j]
            self.step = max(self.step, min(self.increment * w.tolerance[j] / pivot, widest))
        if not w.feasible:
            self.stop_at_breakpoint(p, slope)
        self.pivot = fabs(p.value[self.blocking]) if self.blocking >= 0 else largest

    cdef void stop_at_breakpoint(self, SparseVector p, double slope) noexcept:
        cdef Workspace w = self.w
        cdef index_t k, j, count = 0
        cdef double rate, step, pivot = 0.0
        cdef Ranked chosen = Ranked(0.0, -1)
        for k in range(p.count):
            j = p.index[k]
            rate = p.value[j]
            if w.side[j] * rate < -self.pivot_tolerance * self.largest and is_hard(w, j):
                step = (bound_ahead(w, j, rate) - w.x[j]) / rate
                if step < self.step:
                    self.breakpoints[count] = Ranked(step, j)
                    count += 1
        sort_ranked(self.breakpoints, count)
        for k in range(count):
            rate = fabs(p.value[self.breakpoints[k].variable])
            pivot = max(pivot, rate)
            if rate >= BREAKPOINT_PIVOT * pivot:
                chosen = self.breakpoints[k]
            slope += rate
            if slope >= -self.pivot_tolerance * self.largest:
                break
        else:
            if not count or self.blocking >= 0 and (
                fabs(p.value[self.blocking]) >= BREAKPOINT_PIVOT * pivot
            ):
                return
        self.blocking, self.step, self.degenerate = chosen.variable, chosen.key, False
        self.bound = AT_LOWER if w.side[chosen.variable] < 0 else AT_UPPER
