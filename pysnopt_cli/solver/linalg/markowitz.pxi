# Threshold Markowitz elimination (Markowitz 1957; Suhl and Suhl 1990).
#
# Each step takes the entry with the least (row count - 1)(column count - 1) among those that are at
# least 1 / factor_tolerance of their column's largest, searching only the few shortest lines.
# Every line that is still in the nucleus is in the count list for its length.

cdef index_t SEARCH_LINES = 4  # a longer search seldom finds a sparser pivot (Zlatev 1980)
# Under a tight threshold thousands of short rows may have no stable entry. A column always has one.
cdef index_t MOST_SEARCHED_ROWS = 16
cdef index_t SPARE = 4  # room for the first fill in each line
cdef index_t SMALLEST_DENSE = 12  # below this order the dense finish saves nothing


@cython.final
cdef class Nucleus:
    def __init__(self, index_t row_count, index_t column_count, Arena arena):
        self.arena = arena
        self.row_count = row_count
        self.column_count = column_count
        create_lines(&self.columns, arena, column_count, True)
        create_lines(&self.rows, arena, row_count, False)
        create_lists(&self.column_lists, arena, column_count, max(row_count, column_count))
        create_lists(&self.row_lists, arena, row_count, max(row_count, column_count))
        self.column_max = arena.reals(column_count)
        self.multiplier = arena.reals(row_count)
        self.seen_in = arena.indices(row_count)
        self.line_ids = arena.indices(row_count + column_count)
        self.held.height, self.held.value = row_count, arena.reals(0)
        self.long_rows.width, self.long_rows.offset = column_count, arena.indices(0)

    cdef int load(
        self, Columns matrix, const index_t* chosen, const index_t* row_length,
        const index_t* column_length, Pivots* pivots, const PivotRules* rules,
    ) except -1 nogil:
        """Copy the rows and columns that have no pivot yet."""
        cdef index_t row, column, place
        cdef double* dense
        cdef index_t most_long = MOST_LONG if rules.pivoting == PARTIAL_PIVOTING else 0
        self.pivots, self.rules = pivots, rules
        self.rows_left = self.row_count - pivots.rank
        self.columns_left = self.column_count - pivots.rank
        self.entries = self.rows.used = self.columns.used = self.held.count = 0
        empty_lists(&self.column_lists, max(self.rows_left, self.columns_left))
        empty_lists(&self.row_lists, max(self.rows_left, self.columns_left))
        for row in range(self.row_count):
            if pivots.row_step[row] < 0:
                reserve(&self.rows, self.arena, row_length[row] + SPARE)
                open_line(&self.rows, row, row_length[row] + SPARE)
                self.multiplier[row] = 0.0
        for column in range(self.column_count):
            if pivots.column_step[column] >= 0:
                continue
            reserve(&self.columns, self.arena, column_length[column] + SPARE)
            open_line(&self.columns, column, column_length[column] + SPARE)
            self.column_max[column], dense = 0.0, NULL
            if self.held.count < most_long and is_long(column_length[column], self.rows_left):
                dense = hold(&self.held, self.arena, column)
            else:
                enlist(&self.column_lists, column, column_length[column])
            for place in range(matrix.start[chosen[column]], matrix.start[chosen[column] + 1]):
                row = matrix.index[place]
                if dense:
                    dense[row] = matrix.value[place]
                elif pivots.row_step[row] < 0 and matrix.value[place] != 0.0:
                    self.add_entry(row, column, matrix.value[place])
        for row in range(self.row_count):
            if pivots.row_step[row] < 0:
                enlist(&self.row_lists, row, length(&self.rows, row))
        return index_long_rows(
            &self.long_rows, &self.rows, pivots.row_step, self.row_count, self.arena
        )

    cdef inline int add_entry(self, index_t row, index_t column, double value) except -1 nogil:
        """The column must have room for it. The count lists are left to the caller."""
        append(&self.columns, column, row, value)
        make_room(&self.rows, self.arena, row, 1)
        self.rows.index[self.rows.span[row].end] = column
        self.rows.span[row].end += 1
        self.column_max[column] = max(self.column_max[column], fabs(value))
        self.entries += 1
        return 0

    cdef int admit_long_columns(self) except -1 nogil:
        """Put what is left of them into the sparse storage."""
        cdef index_t k, row, column
        cdef const double* dense
        for k in range(self.held.count):
            column, dense = self.held.column[k], dense_column(&self.held, k)
            make_room(&self.columns, self.arena, column, self.rows_left)
            for row in range(self.row_count):
                if self.pivots.row_step[row] < 0 and dense[row] != 0.0:
                    self.add_entry(row, column, dense[row])
                    delist(&self.row_lists, row)
                    enlist(&self.row_lists, row, length(&self.rows, row))
            enlist(&self.column_lists, column, length(&self.columns, column))
        self.held.count = 0
        return 0

    cdef int eliminate(self, const double* floor) except -1 nogil:
        cdef Pivots* pivots = self.pivots
        cdef const PivotRules* rules = self.rules
        cdef double heard = pivots.work
        self.floor = floor
        while self.rows_left > 0 and self.columns_left > 0:
            if pivots.work > heard + WORK_PER_POLL:
                heard = pivots.work
                with gil:
                    poll()
            if self.entries + pivots.lower.used + pivots.upper.used > rules.storage_limit:
                with gil:
                    raise MemoryError
            if (
                rules.pivoting == PARTIAL_PIVOTING
                and min(self.rows_left, self.columns_left) >= SMALLEST_DENSE
                and self.entries > rules.density_tolerance * self.rows_left * self.columns_left
            ):
                self.admit_long_columns()
                return self.finish_dense()
            if rules.pivoting == COMPLETE_PIVOTING:
                self.find_overall_floor()
            self.choose_pivot()
            if self.pivot_column < 0:
                if not self.held.count:
                    break
                self.admit_long_columns()
            elif self.pivot_row < 0:
                self.discard_column(self.pivot_column)
            else:
                self.pivot(self.pivot_row, self.pivot_column)
        return 0

    cdef void choose_pivot(self) noexcept nogil:
        """Set `pivot_row` and `pivot_column`. A column with no row is one to discard."""
        cdef Lines* columns = &self.columns
        cdef Lines* rows = &self.rows
        cdef index_t count, row, column, place, searched = 0
        cdef int64_t merit, best = INT64_MAX
        cdef double size, best_share = 0.0
        self.pivot_row = self.pivot_column = -1
        for count in range(1, max(self.rows_left, self.columns_left) + 1):
            column = self.column_lists.after[self.column_count + count]
            while column < self.column_count:
                if self.column_max[column] < self.floor[column]:
                    self.pivot_row, self.pivot_column = -1, column
                    return
                for place in range(columns.span[column].start, columns.span[column].end):
                    row = columns.index[place]
                    merit = <int64_t>(count - 1) * (length(rows, row) - 1)
                    if merit > best:
                        continue
                    size = fabs(columns.value[place])
                    if merit == best and size <= best_share * self.column_max[column]:
                        continue
                    if self.is_stable(row, column, size):
                        best, self.pivot_row, self.pivot_column = merit, row, column
                        best_share = size / self.column_max[column]
                searched += 1
                if best < INT64_MAX and (
                    searched >= SEARCH_LINES or best <= <int64_t>(count - 1) * (count - 1)
                ):
                    return
                column = self.column_lists.after[column]

            row = self.row_lists.after[self.row_count + count]
            while row < self.row_count and searched < MOST_SEARCHED_ROWS:
                for place in range(rows.span[row].start, rows.span[row].end):
                    column = rows.index[place]
                    merit = <int64_t>(count - 1) * (length(columns, column) - 1)
                    if merit >= best:
                        continue
                    size = fabs(columns.value[find(columns, column, row)])
                    if self.is_stable(row, column, size):
                        best, self.pivot_row, self.pivot_column = merit, row, column
                        best_share = size / self.column_max[column]
                searched += 1
                if best < INT64_MAX and (
                    searched >= SEARCH_LINES or best <= <int64_t>count * (count - 1)
                ):
                    return
                row = self.row_lists.after[row]

    cdef bint is_stable(self, index_t row, index_t column, double size) noexcept nogil:
        cdef double allowed = size * self.rules.factor_tolerance
        cdef index_t place, other
        if allowed < self.column_max[column] or size < self.floor[column]:
            return False
        if self.rules.pivoting == PARTIAL_PIVOTING:
            return True
        if self.rules.pivoting == COMPLETE_PIVOTING:
            return size >= self.overall_floor
        for place in range(self.rows.span[row].start, self.rows.span[row].end):
            other = self.rows.index[place]
            if allowed < fabs(self.columns.value[find(&self.columns, other, row)]):
                return False
        return True

    cdef void find_overall_floor(self) noexcept nogil:
        cdef index_t column
        cdef double largest = 0.0
        for column in range(self.column_count):
            if self.pivots.column_step[column] < 0:
                largest = max(largest, self.column_max[column])
        self.overall_floor = largest / self.rules.factor_tolerance

    cdef void discard_column(self, index_t column) noexcept nogil:
        cdef index_t row, place
        for place in range(self.columns.span[column].start, self.columns.span[column].end):
            row = self.columns.index[place]
            drop_from_row(&self.rows, &self.long_rows, row, column)
            delist(&self.row_lists, row)
            enlist(&self.row_lists, row, length(&self.rows, row))
        self.entries -= length(&self.columns, column)
        self.columns.span[column].end = self.columns.span[column].start
        self.column_max[column] = 0.0
        delist(&self.column_lists, column)
        self.columns_left -= 1

    cdef int pivot(self, index_t row, index_t column) except -1 nogil:
        """Move the pivot's row to U and its column to L, and subtract their product."""
        cdef Lines* columns = &self.columns
        cdef Lines* lower = &self.pivots.lower
        cdef Lines* upper = &self.pivots.upper
        cdef index_t lower_start = lower.used, upper_start = upper.used, other, place, k
        cdef double pivot = columns.value[find(columns, column, row)], entry
        reserve(lower, self.arena, length(columns, column))
        reserve(upper, self.arena, length(&self.rows, row) + self.held.count)
        delist(&self.row_lists, row)
        delist(&self.column_lists, column)
        self.entries -= length(columns, column) + length(&self.rows, row) - 1

        for place in range(columns.span[column].start, columns.span[column].end):
            other = columns.index[place]
            drop_from_row(&self.rows, &self.long_rows, other, column)
            entry = columns.value[place] / pivot
            if other == row:
                continue
            delist(&self.row_lists, other)
            if fabs(entry) > NEGLIGIBLE:
                push(lower, other, entry)
                self.multiplier[other] = entry
                self.seen_in[other] = column
            else:
                enlist(&self.row_lists, other, length(&self.rows, other))

        for k in range(length(&self.rows, row)):
            other = self.rows.index[self.rows.span[row].start + k]
            place = find(columns, other, row)
            entry = columns.value[place]
            remove_at(columns, other, place)
            if fabs(entry) > NEGLIGIBLE:
                push(upper, other, entry)
                self.update_column(other, entry, lower_start)
            delist(&self.column_lists, other)
            enlist(&self.column_lists, other, length(columns, other))
        for k in range(self.held.count):
            entry = dense_column(&self.held, k)[row]
            if fabs(entry) > NEGLIGIBLE:
                push(upper, self.held.column[k], entry)
                subtract_multipliers(dense_column(&self.held, k), entry, lower, lower_start)

        for place in range(lower_start, lower.used):
            other = lower.index[place]
            self.multiplier[other] = 0.0
            enlist(&self.row_lists, other, length(&self.rows, other))
        self.pivots.merit_sum += <double>(lower.used - lower_start) * (upper.used - upper_start)
        record_pivot(self.pivots, row, column, pivot, lower_start, upper_start)
        self.rows_left -= 1
        self.columns_left -= 1
        return 0

    cdef int update_column(self, index_t column, double factor, index_t first) except -1 nogil:
        """Subtract `factor` times the multipliers, which start at `first` in L."""
        cdef Lines* lower = &self.pivots.lower
        cdef const index_t* index = self.columns.index
        cdef double* value = self.columns.value
        cdef const double* multiplier = self.multiplier
        cdef index_t* seen_in = self.seen_in
        cdef index_t row, place, fill = lower.used - first
        cdef double entry, largest = 0.0
        self.pivots.work += length(&self.columns, column) + fill
        for place in range(self.columns.span[column].start, self.columns.span[column].end):
            row = index[place]
            fill -= multiplier[row] != 0.0
            entry = value[place] - factor * multiplier[row]
            value[place] = entry
            seen_in[row] = column
            largest = max(largest, fabs(entry))
        self.column_max[column] = largest
        if fill > 0:
            make_room(&self.columns, self.arena, column, fill)
            for place in range(first, lower.used):
                row = lower.index[place]
                if seen_in[row] != column:
                    self.add_entry(row, column, -factor * lower.value[place])
        return 0

    cdef int finish_dense(self) except -1 nogil:
        """Hand the rest over, with its shortest columns first."""
        cdef index_t* row_ids = self.line_ids
        cdef index_t* column_ids = self.line_ids + self.row_count
        cdef index_t count, line, height = 0, width = 0
        for count in range(1, max(self.rows_left, self.columns_left) + 1):
            line = self.row_lists.after[self.row_count + count]
            while line < self.row_count:
                self.seen_in[line] = height
                row_ids[height] = line
                height += 1
                line = self.row_lists.after[line]
            line = self.column_lists.after[self.column_count + count]
            while line < self.column_count:
                column_ids[width] = line
                width += 1
                line = self.column_lists.after[line]
        return eliminate_dense(
            &self.columns, self.seen_in, row_ids, height, column_ids, width, self.floor,
            self.pivots, self.arena,
        )
