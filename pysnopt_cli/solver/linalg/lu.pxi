# B = LU, with the update of Forrest and Tomlin (Mathematical Programming 2, 1972).
#
# To replace the column in slot p by a, let s be a after L and the earlier etas, and
# z = inv(U') e_p. Then s becomes the last column of U, row p is cancelled by a row eta with
# multipliers m_i = -u_pp z_i, and the new diagonal is s_p - sum m_i s_i. That must equal u_pp times
# the pivot, which tests the accuracy for free.

# Rounding errors build up with the updates, however cheap they stay. A larger basis takes more,
# since each touches less of it.
cdef index_t FEWEST_UPDATES_HELD = 200
cdef index_t MOST_UPDATES_HELD = 5000
# The cost of a factorization, in multiply-adds of a solve.
cdef double COST_PER_ROW = 30.0
cdef double COST_PER_ENTRY = 15.0
cdef double COST_PER_PIVOT_SEARCH = 200.0
cdef double COST_PER_ELIMINATION = 3.0


cdef inline void find_core(Factors* f, index_t slot) noexcept nogil:
    cdef Span core = f.u_columns.span[slot]
    while core.start < core.end and f.u_columns.index[core.start] < f.leaves:
        core.start += 1
    f.u_core[slot] = core


@cython.final
cdef class BasisFactors:
    def __init__(self, index_t size):
        cdef Arena arena = Arena()
        cdef Factors* f = &self.factors
        self.arena = arena
        self.elimination = Elimination(size, size)
        self.most_updates = min(FEWEST_UPDATES_HELD + size // 4, MOST_UPDATES_HELD)
        self.replaced = arena.indices(size)
        cdef index_t slots = size + self.most_updates + 1
        f.size = size
        create_lines(&f.l_rows, arena, size, True)
        create_lines(&f.u_columns, arena, slots, True)
        create_lines(&f.u_rows, arena, slots, True)
        create_lines(&f.etas, arena, self.most_updates, True)
        f.u_core = <Span*>arena.zeros(slots * sizeof(Span))
        f.eta_slot = arena.indices(self.most_updates)
        f.inverse_diagonal = arena.reals(slots)
        f.row_slot = self.elimination.pivots.row_step
        f.slot_row = self.elimination.pivots.row
        f.position_slot = self.elimination.pivots.column_step
        f.slot_position = arena.indices(slots)
        f.found = arena.indices(slots)
        f.work = arena.reals(slots)
        f.pending = <word_t*>arena.zeros(words_for(slots) * sizeof(word_t))
        f.spike.slot, f.spike.value = arena.indices(slots), arena.reals(slots)
        f.partial_row.slot, f.partial_row.value = arena.indices(slots), arena.reals(slots)

    cdef index_t factorize(
        self, Columns matrix, index_t* basic, index_t first_slack
    ) except -1 nogil:
        cdef Pivots* pivots = &self.elimination.pivots
        self.elimination.run(matrix, basic)
        cdef index_t replaced = self.repair(basic, first_slack)
        self.renumber()
        self.factor_work = (
            COST_PER_ROW * self.factors.size
            + COST_PER_ENTRY * self.entry_count()
            + COST_PER_PIVOT_SEARCH * (
                pivots.rank - pivots.column_singletons - pivots.row_singletons - pivots.dense_size
            )
            + COST_PER_ELIMINATION * pivots.work
        )
        return replaced

    cdef index_t repair(self, index_t* basic, index_t first_slack) noexcept nogil:
        """Pair each column that has no pivot with a row that has none, and use that slack."""
        cdef Pivots* pivots = &self.elimination.pivots
        cdef Lines* upper = &pivots.upper
        cdef index_t rank = pivots.rank, position, step, place, end, row = 0
        if rank == self.factors.size:
            return 0
        for step in range(rank):
            end = upper.span[step].start
            for place in range(upper.span[step].start, upper.span[step].end):
                if pivots.column_step[upper.index[place]] >= 0:
                    upper.index[end], upper.value[end] = upper.index[place], upper.value[place]
                    end += 1
            upper.span[step].end = end
        for position in range(self.factors.size):
            if pivots.column_step[position] < 0:
                while pivots.row_step[row] >= 0:
                    row += 1
                self.replaced[pivots.rank - rank] = basic[position]
                basic[position] = first_slack + row
                record_pivot(pivots, row, position, -1.0, pivots.lower.used, upper.used)
        return self.factors.size - rank

    cdef int renumber(self) except -1 nogil:
        """Index the factors by slot, and store each both by rows and by columns."""
        cdef Pivots* pivots = &self.elimination.pivots
        cdef Factors* f = &self.factors
        cdef index_t slot, place, start
        for place in range(pivots.lower.used):
            pivots.lower.index[place] = pivots.row_step[pivots.lower.index[place]]
        f.l_columns = pivots.lower
        f.l_first = pivots.column_singletons
        f.u_rows.used = 0
        reserve(&f.u_rows, self.arena, pivots.upper.used)
        for slot in range(f.size):
            f.inverse_diagonal[slot] = 1.0 / pivots.value[slot]
            f.slot_position[slot] = pivots.column[slot]
            start = f.u_rows.used
            for place in range(pivots.upper.span[slot].start, pivots.upper.span[slot].end):
                push(
                    &f.u_rows, pivots.column_step[pivots.upper.index[place]],
                    pivots.upper.value[place],
                )
            close_line(&f.u_rows, slot, start)
        transpose(&f.l_columns, f.size, &f.l_rows, f.size, self.arena)
        transpose(&f.u_rows, f.size, &f.u_columns, f.size, self.arena)
        f.leaves = 0
        while f.leaves < f.size and length(&f.u_columns, f.leaves) == 0:
            f.leaves += 1
        f.leaves = min(f.leaves, f.l_first)
        for slot in range(f.leaves, f.size):
            find_core(f, slot)
        f.updates = f.etas.used = 0
        f.update_work = 0.0
        return 0

    cdef void solve(self, SparseVector vector, bint save) noexcept nogil:
        ftran(&self.factors, vector, save)

    cdef void solve_where(self, SparseVector vector, SparseVector wanted) noexcept nogil:
        ftran_where(&self.factors, vector, wanted)

    cdef void solve_transposed(self, SparseVector vector, bint save) noexcept nogil:
        btran(&self.factors, vector, save)

    cdef double update(self, index_t position, double pivot) except -1.0 nogil:
        cdef Factors* f = &self.factors
        cdef index_t old = f.position_slot[position], new = f.size + f.updates, k, slot, start
        cdef double old_diagonal = 1.0 / f.inverse_diagonal[old], product = 0.0
        if self.entry_count() + f.spike.count > self.elimination.rules.storage_limit:
            with gil:
                raise MemoryError
        reserve(&f.u_columns, self.arena, f.spike.count)
        reserve(&f.etas, self.arena, f.partial_row.count)

        start = f.u_columns.used
        for k in range(f.spike.count):
            slot = f.spike.slot[k]
            f.work[slot] = f.spike.value[k]
            if slot != old:
                push(&f.u_columns, slot, f.spike.value[k])
                make_room(&f.u_rows, self.arena, slot, 1)
                append(&f.u_rows, slot, new, f.spike.value[k])
        close_line(&f.u_columns, new, start)
        open_line(&f.u_rows, new, 0)
        find_core(f, new)

        start = f.etas.used
        for k in range(f.partial_row.count):
            slot = f.partial_row.slot[k]
            product += f.partial_row.value[k] * f.work[slot]
            if slot != old:
                push(&f.etas, slot, -old_diagonal * f.partial_row.value[k])
        close_line(&f.etas, f.updates, start)
        for k in range(f.spike.count):
            f.work[f.spike.slot[k]] = 0.0

        f.u_columns.span[old].end = f.u_columns.span[old].start
        f.u_core[old] = f.u_columns.span[old]
        f.u_rows.span[old].end = f.u_rows.span[old].start
        f.inverse_diagonal[old] = 0.0
        f.inverse_diagonal[new] = 1.0 / (old_diagonal * pivot)
        f.eta_slot[f.updates] = old
        f.position_slot[position] = new
        f.slot_position[new] = position
        f.updates += 1
        return fabs(product - pivot) / fabs(pivot)

    cdef bint is_stale(self, double overhead) noexcept nogil:
        # If the solves slow down steadily, this rule gives the least work per iteration.
        return (
            self.factors.updates >= self.most_updates
            or self.factors.update_work > self.factor_work + overhead
        )

    cdef index_t entry_count(self) noexcept nogil:
        cdef Factors* f = &self.factors
        return f.size + f.l_columns.used + f.u_columns.used + f.etas.used

    def __len__(self):
        return self.entry_count()

    @property
    def enlargements(self):
        return self.factors.u_rows.growths + self.factors.u_columns.growths

    def statistics(self):
        cdef Pivots* pivots = &self.elimination.pivots
        cdef index_t k, size = self.factors.size
        cdef index_t bump = size - pivots.column_singletons - pivots.row_singletons
        diagonal = [fabs(pivots.value[k]) for k in range(size)] or [1.0]
        return dict(
            elements=self.elimination.elements,
            largest_element=self.elimination.largest_element,
            merit=pivots.merit_sum / max(size, 1),
            l_length=pivots.lower.used,
            u_length=pivots.upper.used + size,
            compressions=self.enlargements,
            factor_tolerance=self.elimination.rules.factor_tolerance,
            largest_l=largest_entry(&pivots.lower),
            largest_u=max(largest_entry(&pivots.upper), max(diagonal)),
            largest_diagonal=max(diagonal),
            smallest_diagonal=min(diagonal),
            u_triangle=pivots.column_singletons,
            l_triangle=pivots.row_singletons,
            bump=bump,
            dense=pivots.dense_size,
        )


cdef double largest_entry(const Lines* lines) noexcept nogil:
    cdef index_t place
    cdef double largest = 0.0
    for place in range(lines.used):
        largest = max(largest, fabs(lines.value[place]))
    return largest
