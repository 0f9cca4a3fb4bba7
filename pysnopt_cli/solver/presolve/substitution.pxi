# Substitute a column out by an equation that holds it.
#
# Multiples of the equation clear the column from the other rows and from the objective. What is
# left is a singleton with no cost, which merges with the equation's slack. If the column's bounds
# were implied, that row is now free; if the equation was a doubleton, it is now a singleton.

cdef double PIVOT_SHARE = 0.01  # of the largest in its row or its column, as in a sparse LU
cdef index_t LONGEST_ADDED = 500  # to add a longer row for each of its columns takes too long


cdef int substitute(Model model, index_t column, index_t row) except -1:
    cdef Line* lines = model.lines
    cdef double pivot = find(lines, column, row).value
    cdef double constant = model.bounds[row].at[AT_LOWER], multiple = model.cost[column] / pivot
    cdef Step* step = model.history.record(undo_elimination, row)
    cdef Entry entry
    cdef index_t place
    step.number = constant
    step.cost = multiple
    if multiple != 0.0:
        model.constant += multiple * constant
        for place in range(lines[row].length):
            entry = lines[row].entries[place]
            model.cost[entry.index] = difference(model.cost[entry.index], multiple * entry.value)
    for place in range(lines[column].length):
        entry = lines[column].entries[place]
        if entry.index != row:
            multiple = entry.value / pivot
            model.history.save_number(entry.index, multiple)
            model.shift(entry.index, multiple * constant)
            subtract_row(lines, model.pool, entry.index, multiple, row, column)
    model.touch_crossing(row)
    return merge_column(model, column, row, -pivot)


cdef void undo_elimination(const Step* step, const Entry* saved, Point* point) noexcept:
    """The merge has been undone, and has left the equation's slack nonbasic."""
    cdef index_t row = step.variable
    add_multiple(saved, step.count, step.number, point.value)
    point.reduced[row] += point.cost_weight * step.cost - dot(saved, step.count, point.reduced)
    point.state[row] = side_for(point.reduced[row])


cdef int substitute_doubleton(Model model, index_t row) except -1:
    """The shorter column goes, unless it is curved or its coefficient is much the smaller."""
    cdef Entry going = model.lines[row].entries[0], staying = model.lines[row].entries[1]
    if model.lines[going.index].length > model.lines[staying.index].length:
        going, staying = staying, going
    if model.lines[going.index].length > 1 and fabs(going.value) < (
        PIVOT_SHARE * PIVOT_SHARE * fabs(staying.value)
    ):
        going, staying = staying, going
    if model.status[going.index].curved:
        going, staying = staying, going
        if model.status[going.index].curved:
            return 0
        if fabs(going.value) < PIVOT_SHARE * fabs(staying.value):
            return 0
    model.tally(DOUBLETON_EQUATION)
    return substitute(model, going.index, row)


cdef int substitute_free(Model model, index_t column, index_t most_growth) except -1:
    """Take out a column whose bounds the rows imply, if that adds few enough elements."""
    cdef Line line = model.lines[column]
    cdef Entry* pivot = NULL
    cdef Entry* lock
    cdef index_t place
    cdef int side, active = EITHER
    for place in range(line.length):
        if is_point(model.bounds[line.entries[place].index]):
            if is_better_pivot(model, line, &line.entries[place], pivot):
                pivot = &line.entries[place]
    for side in range(2):
        if count_locks(model, column, side, &lock) == 1 and lock != pivot:
            if is_better_pivot(model, line, lock, pivot):
                pivot, active = lock, through(side, lock.value)
    if pivot == NULL or not has_little_fill(model.lines, column, pivot.index, most_growth):
        return 0
    cdef index_t row = pivot.index
    if not is_point(model.bounds[row]):
        make_equation(model, row, active)
    model.bounds[column] = make_range(-INFINITY, INFINITY)
    substitute(model, column, row)
    model.tally(IMPLIED_FREE_COLUMN)
    return drop_row(model, row)


cdef inline bint is_better_pivot(
    Model model, Line column, const Entry* entry, const Entry* best
) noexcept:
    cdef Line row = model.lines[entry.index]
    if best != NULL and row.length >= model.lines[best.index].length:
        return False
    cdef double reach = fabs(entry.value) / PIVOT_SHARE
    return reach >= largest(column) or (row.length <= SHORT and reach >= largest(row))


cdef bint has_little_fill(Line* lines, index_t column, index_t row, index_t most_growth) noexcept:
    cdef Line down = lines[column], across = lines[row]
    cdef int64_t allowed = <int64_t>most_growth + down.length + across.length - 1
    cdef index_t i, j
    if down.length > 1 and across.length > LONGEST_ADDED:
        return False
    if <int64_t>(down.length - 1) * (across.length - 1) <= allowed:
        return True
    for i in range(down.length):
        if down.entries[i].index != row:
            for j in range(across.length):
                if across.entries[j].index != column:
                    allowed -= find(lines, down.entries[i].index, across.entries[j].index) == NULL
                    if allowed < 0:
                        return False
    return True
