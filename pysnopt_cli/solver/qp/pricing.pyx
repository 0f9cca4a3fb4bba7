"""Devex pricing (Harris, Mathematical Programming 5, 1973): the largest gain^2 / weight."""

cimport cython
from libc.stdlib cimport qsort

from pysnopt_cli.model.numeric cimport AT_UPPER, BASIC
from pysnopt_cli.solver.linalg.pivots cimport Columns

# Phase 1 would rather move a variable that is off its bounds: that keeps a warm start's active set.
cdef double LOOSE_PREFERENCE = 1e4
cdef double WEIGHT_DRIFT = 1e3  # a weight this many times too large calls for a new reference set
cdef double WEAKEST_SHARE = 1e-4  # of the best score, for a variable to be freed along with it


cdef int compare(const void* first, const void* second) noexcept nogil:
    cdef const Ranked* a = <const Ranked*>first
    cdef const Ranked* b = <const Ranked*>second
    return (a.key > b.key) - (a.key < b.key) or a.variable - b.variable


cdef void sort_ranked(Ranked* items, index_t count) noexcept:
    qsort(items, count, sizeof(Ranked), compare)


@cython.final
cdef class Pricing:
    def __init__(self, Workspace w):
        self.w = w
        self.weight, self.pivot_row = w.arena.reals(w.total), w.arena.reals(w.total)
        self.in_reference = <state_t*>w.arena.zeros(w.total)
        self.candidates = <Ranked*>w.arena.zeros(w.total * sizeof(Ranked))

    cdef void reset(self) noexcept:
        cdef index_t j
        for j in range(self.w.total):
            self.weight[j] = 1.0
            self.in_reference[j] = self.w.states[j] != BASIC

    cdef void price(self, index_t wanted, double noise) noexcept:
        cdef Workspace w = self.w
        cdef Ranked* candidates = self.candidates
        cdef index_t j, k, count = 0, best = 0, strong = 0
        cdef double rate, score
        w.compute_reduced_costs()
        for j in range(w.total):
            rate = gain(w, j)
            if rate > w.dual_tolerance[j] + noise:
                score = rate * rate / self.weight[j]
                if w.states[j] > AT_UPPER and not w.feasible:
                    score *= LOOSE_PREFERENCE
                candidates[count] = Ranked(-score, j)
                if -score < candidates[best].key:
                    best = count
                count += 1
        self.count = count
        if wanted == 1 and count:
            candidates[0], candidates[best] = candidates[best], candidates[0]
        elif count:
            score = WEAKEST_SHARE * candidates[best].key
            for k in range(count):
                if candidates[k].key <= score:
                    candidates[strong] = candidates[k]
                    strong += 1
            sort_ranked(candidates, strong)
            if strong < count:
                candidates[strong].variable = -1

    cdef index_t best(self) noexcept:
        return self.candidates[0].variable

    cdef void update(self, SparseVector row, index_t position, index_t entering) noexcept:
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
