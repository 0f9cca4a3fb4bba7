# Devex pricing (Harris, Mathematical Programming 5, 1973), for the primal simplex method.
#
# The entering variable has the greatest d_j^2 / w_j. The weight w_j estimates the squared length of
# its edge, counting only the variables that were nonbasic at the last reset: the reference set.

cdef double DEVEX_WEIGHT_ERROR = 9.0  # an estimate this many times the true weight counts as bad
cdef index_t MOST_BAD_WEIGHTS = 3  # before the reference set starts afresh


cdef inline double column_merit(
    int8_t move, double d, double weight, double tolerance
) noexcept nogil:
    return d * d / weight if dual_violation(move, d) > tolerance else 0.0


@cython.final
cdef class Devex:
    cdef Workspace lp
    cdef Shortlist shortlist
    cdef double* weight
    cdef uint8_t* in_reference
    cdef index_t bad_weights, segment

    def __init__(self, Workspace lp):
        self.lp = lp
        self.shortlist = Shortlist(lp.total)
        self.weight = lp.arena.reals(lp.total)
        self.in_reference = <uint8_t*>lp.arena.zeros(lp.total)

    cdef void reset_weights(self) noexcept nogil:
        cdef index_t j
        for j in range(self.lp.total):
            self.weight[j] = 1.0
            self.in_reference[j] = self.lp.state[j] != BASIC
        self.bad_weights = 0

    cdef double merit_of(self, index_t j) noexcept nogil:
        return column_merit(
            self.lp.move[j], self.lp.d[j], self.weight[j], self.lp.settings.dual_tolerance
        )

    cdef void rank_columns(self) noexcept nogil:
        cdef index_t j
        for j in range(self.lp.total):
            self.shortlist.merits.merit[j] = self.merit_of(j)
        self.shortlist.rebuild()

    cdef index_t price(self) noexcept nogil:
        """The best variable, or under partial pricing the best of the next segment with any."""
        cdef index_t segments = min(self.lp.settings.segments, self.lp.total), j, best = -1
        cdef const double* merits = self.shortlist.merits.merit
        if segments <= 1:
            return self.shortlist.best()
        for _ in range(segments):
            self.segment = (self.segment + 1) % segments
            j = self.segment
            while j < self.lp.total:
                if merits[j] > (merits[best] if best >= 0 else 0.0):
                    best = j
                j += segments
            if best >= 0:
                break
        return best

    cdef void check_entering(self, index_t entering) noexcept nogil:
        """Replace its updated weight and reduced cost by those that its column gives."""
        cdef index_t k, j
        cdef double entry, weight = self.in_reference[entering], d = self.lp.cost[entering]
        for k in range(self.lp.column.count):
            j = self.lp.basic[self.lp.column.index[k]]
            entry = self.lp.column.value[self.lp.column.index[k]]
            weight += self.in_reference[j] * entry * entry
            d -= self.lp.cost[j] * entry
        weight = max(weight, 1.0)
        self.bad_weights += self.weight[entering] > DEVEX_WEIGHT_ERROR * weight
        self.weight[entering] = weight
        self.lp.d[entering] = self.lp.step.multiplier = d

    cdef void update_duals(self, double step, double weight_factor) noexcept nogil:
        """d_j -= step r_j, and w_j = max(w_j, weight_factor r_j^2), along the pivot row r."""
        cdef const index_t* variable = self.lp.pivot_row.variable
        cdef const double* entry = self.lp.pivot_row.value
        cdef const int8_t* move = self.lp.move
        cdef double* d = self.lp.d
        cdef double* weight = self.weight
        cdef double tolerance = self.lp.settings.dual_tolerance
        cdef Merits merits = self.shortlist.merits
        cdef index_t k, j
        for k in range(self.lp.pivot_row.count):
            j = variable[k]
            d[j] -= step * entry[k]
            weight[j] = max(weight[j], weight_factor * entry[k] * entry[k])
            set_merit(&merits, j, column_merit(move[j], d[j], weight[j], tolerance))
        self.shortlist.merits = merits

    cdef void set_weight(self, index_t variable, double weight) noexcept nogil:
        self.weight[variable] = max(weight, 1.0)
        set_merit(&self.shortlist.merits, variable, self.merit_of(variable))

    cdef void pass_over(self, index_t variable) noexcept nogil:
        """Offer a variable no more, until its reduced cost changes or all are ranked again."""
        self.shortlist.merits.merit[variable] = 0.0

    cdef void reset_if_astray(self) noexcept nogil:
        if self.bad_weights > MOST_BAD_WEIGHTS:
            self.reset_weights()
            self.rank_columns()
