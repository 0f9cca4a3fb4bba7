# Gaussian elimination in three stages (Suhl and Suhl, ORSA J. Computing 2, 1990).
#
# Column singletons and then row singletons are peeled off, which needs no arithmetic and makes no
# fill. The nucleus that is left goes to `markowitz`. A column with no entry above its floor gets
# no pivot, so the rank may fall short.

# A row singleton alters no other entry, so its multipliers do no harm to a solve. They are held
# to the factor tolerance only when that is below this, which asks for a rank-revealing L.
cdef double STRICT_TOLERANCE = 10.0


@cython.final
cdef class Elimination:
    def __init__(self, index_t row_count, index_t column_count):
        cdef Arena arena = Arena()
        cdef index_t steps = min(row_count, column_count)
        self.arena = arena
        self.row_count = row_count
        self.column_count = column_count
        self.rules = PivotRules(PARTIAL_PIVOTING, 10.0, 3.25e-11, 0.6, INT64_MAX)
        self.pivots.row = arena.indices(steps)
        self.pivots.column = arena.indices(steps)
        self.pivots.value = arena.reals(steps)
        self.pivots.row_step = arena.indices(row_count)
        self.pivots.column_step = arena.indices(column_count)
        create_lines(&self.pivots.lower, arena, steps, True)
        create_lines(&self.pivots.upper, arena, steps, True)
        create_lines(&self.rows, arena, row_count, True)
        self.row_length = arena.indices(row_count)
        self.column_length = arena.indices(column_count)
        self.floor = arena.reals(column_count)
        self.queue = arena.indices(max(row_count, column_count))
        self.nucleus = Nucleus(row_count, column_count, arena)

    cdef int run(self, Columns matrix, const index_t* chosen) except -1 nogil:
        self.matrix = matrix
        self.chosen = chosen
        self.load()
        if self.rules.pivoting == PARTIAL_PIVOTING:
            self.peel_column_singletons()
            self.peel_row_singletons()
        if self.pivots.rank < min(self.row_count, self.column_count):
            self.nucleus.load(
                matrix, chosen, self.row_length, self.column_length, &self.pivots, &self.rules
            )
            self.nucleus.eliminate(self.floor)
        return 0

    cdef int load(self) except -1 nogil:
        """Count the entries, and copy them by rows. Stored zeros are left out."""
        cdef Columns matrix = self.matrix
        cdef Pivots* pivots = &self.pivots
        cdef index_t row, column, place, count, elements = 0
        cdef double largest
        for row in range(self.row_count):
            self.row_length[row] = 0
            pivots.row_step[row] = -1
        self.largest_element = 0.0
        for column in range(self.column_count):
            largest = 0.0
            count = 0
            for place in range(
                matrix.start[self.chosen[column]], matrix.start[self.chosen[column] + 1]
            ):
                if matrix.value[place] != 0.0:
                    self.row_length[matrix.index[place]] += 1
                    largest = max(largest, fabs(matrix.value[place]))
                    count += 1
            self.column_length[column] = count
            self.floor[column] = self.rules.singularity_tolerance * max(largest, 1.0)
            self.largest_element = max(self.largest_element, largest)
            pivots.column_step[column] = -1
            elements += count
        if elements > self.rules.storage_limit:
            with gil:
                raise MemoryError

        self.rows.used = pivots.lower.used = pivots.upper.used = 0
        reserve(&self.rows, self.arena, elements)
        reserve(&pivots.lower, self.arena, elements)
        reserve(&pivots.upper, self.arena, elements)
        for row in range(self.row_count):
            open_line(&self.rows, row, self.row_length[row])
        for column in range(self.column_count):
            for place in range(
                matrix.start[self.chosen[column]], matrix.start[self.chosen[column] + 1]
            ):
                if matrix.value[place] != 0.0:
                    append(&self.rows, matrix.index[place], column, matrix.value[place])
        self.elements = elements
        pivots.rank = pivots.column_singletons = pivots.row_singletons = pivots.dense_size = 0
        pivots.merit_sum = pivots.work = 0.0
        return 0

    cdef void peel_column_singletons(self) noexcept nogil:
        cdef Pivots* pivots = &self.pivots
        cdef Lines rows = self.rows
        cdef index_t row, column, other, place, upper_start, head = 0, tail = 0
        cdef double pivot
        for column in range(self.column_count):
            if self.column_length[column] == 1:
                self.queue[tail] = column
                tail += 1
        while head < tail:
            column = self.queue[head]
            head += 1
            if self.column_length[column] == 0:
                continue
            place = self.matrix.start[self.chosen[column]]
            while pivots.row_step[self.matrix.index[place]] >= 0 or self.matrix.value[place] == 0.0:
                place += 1
            row = self.matrix.index[place]
            pivot = self.matrix.value[place]
            if fabs(pivot) < self.floor[column]:
                continue
            upper_start = pivots.upper.used
            for place in range(rows.span[row].start, rows.span[row].end):
                other = rows.index[place]
                if other != column:
                    push(&pivots.upper, other, rows.value[place])
                    self.column_length[other] -= 1
                    if self.column_length[other] == 1:
                        self.queue[tail] = other
                        tail += 1
            record_pivot(pivots, row, column, pivot, 0, upper_start)
        pivots.column_singletons = pivots.rank

    cdef void peel_row_singletons(self) noexcept nogil:
        cdef Pivots* pivots = &self.pivots
        cdef Columns matrix = self.matrix
        cdef index_t row, column, other, place, first, last, lower_start, head = 0, tail = 0
        cdef double pivot, needed
        for row in range(self.row_count):
            if self.row_length[row] == 1 and pivots.row_step[row] < 0:
                self.queue[tail] = row
                tail += 1
        while head < tail:
            row = self.queue[head]
            head += 1
            if self.row_length[row] == 0:
                continue
            place = self.rows.span[row].start
            while pivots.column_step[self.rows.index[place]] >= 0:
                place += 1
            column = self.rows.index[place]
            pivot = self.rows.value[place]
            first = matrix.start[self.chosen[column]]
            last = matrix.start[self.chosen[column] + 1]
            needed = self.floor[column]
            if self.rules.factor_tolerance < STRICT_TOLERANCE:
                for place in range(first, last):
                    if pivots.row_step[matrix.index[place]] < 0:
                        needed = max(
                            needed, fabs(matrix.value[place]) / self.rules.factor_tolerance
                        )
            if fabs(pivot) < needed:
                continue
            lower_start = pivots.lower.used
            for place in range(first, last):
                other = matrix.index[place]
                if other != row and pivots.row_step[other] < 0 and matrix.value[place] != 0.0:
                    push(&pivots.lower, other, matrix.value[place] / pivot)
                    self.row_length[other] -= 1
                    if self.row_length[other] == 1:
                        self.queue[tail] = other
                        tail += 1
            record_pivot(pivots, row, column, pivot, lower_start, pivots.upper.used)
        pivots.row_singletons = pivots.rank - pivots.column_singletons
