# Devex pricing (Harris, Mathematical Programming 5, 1973): the largest gain^2 / weight.

# Phase 1 would rather move a variable that is off its bounds: that keeps a warm start's active set.
cdef double LOOSE_PREFERENCE = 1e4
cdef double WEIGHT_DRIFT = 1e3  # a weight this many times too large calls for a new reference set
cdef double WEAKEST_SHARE = 1e-4  # of the best score, for a variable to be freed along with it

cdef struct Ranked:
    double key
    index_t variable


cdef inline double gain(Workspace w, index_t j) noexcept:
    """The rate at which the objective falls when j moves the better way."""
    return max(-w.d[j] - w.rise_cost[j], w.d[j] - w.fall_cost[j])


cdef int compare(const void* first, const void* second) noexcept nogil:
    cdef const Ranked* a = <const Ranked*>first
    cdef const Ranked* b = <const Ranked*>second
    return (a.key > b.key) - (a.key < b.key) or a.variable - b.variable


cdef void sort_ranked(Ranked* items, index_t count) noexcept:
    qsort(items, count, sizeof(Ranked), compare)


@cython.final
cdef class Pricing:
    cdef Workspace w
    cdef index_t segments, segment
    cdef double* weight
    cdef state_t* in_reference
    cdef double* pivot_row
    cdef Ranked* candidates
    cdef index_t count  # of the variables whose reduced cost is not optimal, in the segment priced

    def __init__(self, Workspace w, segments):
        self.w, self.segments = w, max(min(segments, w.total), 1)
        self.weight, self.pivot_row = w.arena.reals(w.total), w.arena.reals(w.total)
        self.in_reference = <state_t*>w.arena.zeros(w.total)
        self.candidates = <Ranked*>w.arena.zeros(w.total * sizeof(Ranked))

    cdef void reset(self) noexcept:
        cdef index_t j
        for j in range(self.w.total):
            self.weight[j] = 1.0
            self.in_reference[j] = self.w.states[j] != BASIC

    cdef void price(self, index_t wanted, double noise) noexcept:
        """Put the best `wanted` candidates first, in order. Smaller gains than `noise` do not
        count.
        """
        cdef Workspace w = self.w
        cdef Ranked* candidates = self.candidates
        cdef index_t length = (w.total + self.segments - 1) // self.segments, first, end, j, k
        cdef index_t best = 0, strong = 0
        if self.segments == 1:
            w.compute_reduced_costs()
        for _ in range(self.segments):
            self.segment = (self.segment + 1) % self.segments
            first = self.segment * length
            end = min(first + length, w.total)
            for j in range(first, end if self.segments > 1 else first):
                w.d[j] = w.gradient[j] - column_dot(w, j, w.pi.value)
            self.scan(first, end, noise)
            if self.count:
                break
        for k in range(self.count):
            if candidates[k].key < candidates[best].key:
                best = k
        if wanted == 1 and self.count:
            candidates[0], candidates[best] = candidates[best], candidates[0]
        elif self.count:
            weakest = WEAKEST_SHARE * candidates[best].key
            for k in range(self.count):
                if candidates[k].key <= weakest:
                    candidates[strong] = candidates[k]
                    strong += 1
            sort_ranked(candidates, strong)
            if strong < self.count:
                candidates[strong].variable = -1

    cdef void scan(self, index_t first, index_t end, double noise) noexcept:
        cdef Workspace w = self.w
        cdef index_t j, count = 0
        cdef double rate, score
        for j in range(first, end):
            rate = gain(w, j)
            if rate > w.dual_tolerance[j] + noise:
                score = rate * rate / self.weight[j]
                if w.states[j] > AT_UPPER and not w.feasible:
                    score *= LOOSE_PREFERENCE
                self.candidates[count] = Ranked(-score, j)
                count += 1
        self.count = count

    cdef index_t best(self) noexcept:
        return self.candidates[0].variable

    cdef void update(self, SparseVector row, index_t position, index_t entering) noexcept:
        """Before `entering` replaces the basic variable in `position`, with its column solved."""
        cdef Workspace w = self.w
        cdef Columns rows = w.rows
        cdef double* entries = self.pivot_row
        cdef double own = self.in_reference[entering], pivot = w.column.value[position], entry
        cdef index_t k, i, j, place
        for k in range(w.column.count):
            i = w.column.index[k]
            own += self.in_reference[w.basic[i]] * w.column.value[i] * w.column.value[i]
        own = max(own, 1.0)
        if self.weight[entering] > WEIGHT_DRIFT * own or pivot == 0.0:
            self.reset()
            return
        own /= pivot * pivot
        for k in range(row.count):
            i = row.index[k]
            entry = row.value[i]
            for place in range(rows.start[i], rows.start[i + 1]):
                entries[rows.index[place]] += entry * rows.value[place]
        for k in range(row.count):
            i = row.index[k]
            for place in range(rows.start[i], rows.start[i + 1]):
                j = rows.index[place]
                self.weight[j] = max(self.weight[j], entries[j] * entries[j] * own)
                entries[j] = 0.0
        self.weight[w.basic[position]] = max(own, 1.0)
