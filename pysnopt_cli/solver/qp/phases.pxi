# Keeping x on the rows, choosing between phase 1 and phase 2, and noticing a stall.
#
# Rounding errors may push x out of its bounds. Phase 1 then runs again, but not for ever.

cdef double ROW_ERROR = 1e-11  # relative; a larger residual in W x = 0 calls for fresh factors
cdef double ROUNDING = 1e-13  # of x's largest entry, or of the objective
cdef int FREE_LAPSES = 3  # returns to phase 1, after which each doubles the tolerances
cdef int MOST_LAPSES = 25
cdef int MOST_REPAIRS = 50
cdef int64_t REVIEW_INTERVAL = 1000  # iterations, and two more for each variable
cdef int MOST_IDLE_REVIEWS = 4


@cython.final
cdef class Phases:
    cdef Workspace w
    cdef Partition partition
    cdef Subspace space
    cdef int lapses, idle_reviews
    cdef int64_t next_review
    cdef double reviewed_objective

    def __init__(self, Partition partition, Subspace space):
        self.w, self.partition, self.space = space.w, partition, space

    cdef void start(self) noexcept:
        self.lapses = self.idle_reviews = 0
        self.next_review, self.reviewed_objective = REVIEW_INTERVAL, INFINITY

    cdef int refresh(self) except -1:
        """Recompute x, from fresh factors if they are due, and `classify`."""
        cdef Workspace w = self.w
        cdef bint changed = self.partition.due >= 0 and self.partition.factorize()
        if w.correct_basics() > ROW_ERROR and w.correct_basics() > ROW_ERROR:
            if w.factors.factors.updates:
                self.partition.due = RESIDUAL
                changed |= self.partition.factorize()
                w.correct_basics()
        if changed:
            self.space.clear()
            self.space.stale = w.feasible
        self.classify()
        return 0

    cdef void classify(self) noexcept:
        """Choose the phase, and compute its gradient."""
        cdef Workspace w = self.w
        cdef bint was_feasible = w.feasible
        cdef index_t j
        w.find_sides()
        if was_feasible and w.has_violations():
            self.lapses += 1
            for j in range(w.total if self.lapses > FREE_LAPSES else 0):
                w.tolerance[j] *= 2.0
            w.find_sides()
        w.feasible = not w.has_violations()
        if w.feasible != was_feasible:
            self.space.clear()
            self.space.stale = w.feasible
            w.set_prices()
            self.reviewed_objective = INFINITY
        w.compute_gradient()

    cdef bint forgive_violations(self, double acceptable) noexcept:
        """Move the bounds to x if no violation that phase 1 has left is above `acceptable`."""
        cdef Workspace w = self.w
        cdef index_t j
        cdef double rounding = ROUNDING * largest_size(w.x, w.total)
        for j in range(w.total):
            if w.side[j] and is_hard(w, j) and (
                max(w.low[j] - w.x[j], w.x[j] - w.high[j])
                > max(acceptable / scale_of(w, j), rounding)
            ):
                return False
        for j in range(w.total):
            if w.side[j] and is_hard(w, j):
                if w.low[j] == w.high[j]:
                    w.low[j] = w.high[j] = w.x[j]
                w.low[j], w.high[j] = min(w.low[j], w.x[j]), max(w.high[j], w.x[j])
                set_side(w, j, 0)
        return True

    cdef bint is_stalled(self, int64_t iterations) noexcept:
        """Whether the method keeps losing feasibility or its basis, or has long gained nothing."""
        cdef double objective
        if iterations >= self.next_review:
            self.next_review = iterations + REVIEW_INTERVAL + 2 * <int64_t>self.w.total
            objective = self.w.objective()
            if objective < self.reviewed_objective - ROUNDING * fabs(objective):
                self.idle_reviews = 0
            else:
                self.idle_reviews += 1
            self.reviewed_objective = objective
        return (
            self.lapses > MOST_LAPSES
            or self.partition.repairs > MOST_REPAIRS
            or self.idle_reviews >= MOST_IDLE_REVIEWS
        )
