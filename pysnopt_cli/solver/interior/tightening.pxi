# Presolve by bounds alone (Andersen and Andersen, Math. Prog. 71, 1995, sections 3.1 and 3.2).
#
# A linear row with one movable column becomes that column's bounds. One that holds only with all
# its columns on their bounds fixes them, and one that cannot be violated is dropped. Each such row
# is made free, and the first two kinds would otherwise leave the model without an interior.

cdef double COINCIDENT = 1e-12  # of the terms: bounds that are this close are the same
cdef int MOST_SWEEPS = 50

cdef enum:
    GIVES_LOWER = 1
    GIVES_UPPER = 2
    FORCES_LEAST = 4  # the row's least activity is its upper bound
    FORCES_MOST = 8


@cython.final
cdef class Tightening:
    """`rows` is the transpose of the matrix, and those from `first_linear` on are linear."""

    cdef readonly object lower, upper
    cdef readonly Py_ssize_t dropped
    cdef readonly bint is_contradicted
    cdef double[::1] low, high
    cdef const index_t[::1] start, index
    cdef const double[::1] value
    cdef index_t[::1] fixed_by
    cdef index_t[:, ::1] steps  # a row, a kind, and the entry of a single column
    cdef Py_ssize_t n, count

    def __init__(self, rows, lower, upper, index_t first_linear):
        self.start, self.index, self.value = rows.start, rows.index, rows.value
        self.low = self.lower = lower.copy()
        self.high = self.upper = upper.copy()
        self.n = rows.row_count
        self.fixed_by = np.full(self.n, -1, np.int32)
        self.steps = np.empty((rows.column_count, 3), np.int32)
        cdef index_t i
        cdef Py_ssize_t before
        for _ in range(MOST_SWEEPS):
            before = self.count
            for i in range(first_linear, self.steps.shape[0]):
                if self.low[self.n + i] > -INFINITY or self.high[self.n + i] < INFINITY:
                    self.examine(i)
            if self.count == before or self.is_contradicted:
                break

    cdef void examine(self, index_t i) noexcept:
        cdef double least = 0, most = 0, fixed = 0, terms = 0, a
        cdef double low = self.low[self.n + i], high = self.high[self.n + i]
        cdef index_t j, k, movable = 0, entry = 0
        for k in range(self.start[i], self.start[i + 1]):
            j, a = self.index[k], self.value[k]
            if self.low[j] == self.high[j]:
                fixed += a * self.low[j]
                terms += fabs(a * self.low[j])
            elif a:
                movable, entry = movable + 1, k
                least += a * (self.low[j] if a > 0 else self.high[j])
                most += a * (self.high[j] if a > 0 else self.low[j])
        low, high, terms = low - fixed, high - fixed, COINCIDENT * terms
        if least - high > terms + COINCIDENT * fabs(least):
            self.is_contradicted = True
        elif low - most > terms + COINCIDENT * fabs(most):
            self.is_contradicted = True
        elif not movable:
            return
        elif least >= low and most <= high:
            self.drop(i, 0, entry)
        elif least > -INFINITY and fabs(least - high) <= terms + COINCIDENT * fabs(least):
            self.force(i, FORCES_LEAST)
        elif most < INFINITY and fabs(most - low) <= terms + COINCIDENT * fabs(most):
            self.force(i, FORCES_MOST)
        elif movable == 1:
            self.bound(i, entry, low, high)

    cdef void bound(self, index_t i, index_t entry, double low, double high) noexcept:
        cdef index_t j = self.index[entry], kind = 0
        cdef double a = self.value[entry]
        low, high = (low if a > 0 else high) / a, (high if a > 0 else low) / a
        if low > self.low[j]:
            self.low[j], kind = min(low, self.high[j]), GIVES_LOWER
        if high < self.high[j]:
            self.high[j], kind = max(high, self.low[j]), kind | GIVES_UPPER
        self.drop(i, kind, entry)

    cdef void force(self, index_t i, index_t kind) noexcept:
        cdef index_t j, k
        for k in range(self.start[i], self.start[i + 1]):
            j = self.index[k]
            if self.value[k] and self.low[j] < self.high[j]:
                self.fixed_by[j] = i
                if (self.value[k] > 0) == (kind == FORCES_LEAST):
                    self.high[j] = self.low[j]
                else:
                    self.low[j] = self.high[j]
        self.drop(i, kind, 0)

    cdef void drop(self, index_t i, index_t kind, index_t entry) noexcept:
        self.low[self.n + i], self.high[self.n + i] = -INFINITY, INFINITY
        self.dropped += 1
        if kind:
            self.steps[self.count, 0], self.steps[self.count, 1] = i, kind
            self.steps[self.count, 2] = entry
            self.count += 1

    def restore(self, double[::1] reduced, double[::1] pi):
        """Each dropped row takes over the reduced gradients that press on the bounds it gave."""
        cdef index_t i, k, kind
        cdef double d, y
        cdef Py_ssize_t step
        for step in range(self.count - 1, -1, -1):
            i, kind, k, y = self.steps[step, 0], self.steps[step, 1], self.steps[step, 2], 0
            if kind < FORCES_LEAST:
                d = reduced[self.index[k]]
                if kind & (GIVES_LOWER if d > 0 else GIVES_UPPER):
                    y = d / self.value[k]
            else:
                for k in range(self.start[i], self.start[i + 1]):
                    if self.fixed_by[self.index[k]] == i:
                        d = reduced[self.index[k]] / self.value[k]
                        y = min(y, d) if kind == FORCES_LEAST else max(y, d)
            pi[i] = y
            for k in range(self.start[i], self.start[i + 1]):
                reduced[self.index[k]] -= y * self.value[k]
