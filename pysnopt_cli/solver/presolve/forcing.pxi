# A forcing row can be met only with each of its columns on a bound. A forcing column is its dual:
# it has no cost, and can move without end in a direction that satisfies each of its rows.


cdef int force_row(Model model, index_t row, int side) except -1:
    """The row's bound on this side is the opposite extreme of its activity."""
    cdef Line line = model.lines[row]
    cdef index_t place
    model.history.record(undo_force_row, row).side = side
    model.history.save(line.entries, line.length)
    model.remove(row)
    for place in range(line.length):
        fix_column(model, line.entries[place].index, through(1 - side, line.entries[place].value))
    model.tally(FORCING_ROW)
    return 0


cdef void undo_force_row(const Step* step, const Entry* saved, Point* point) noexcept:
    """The dual is the smallest that gives every reduced cost its sign. One of them becomes 0."""
    cdef index_t place, deciding = -1
    cdef double ratio, dual = 0.0
    undo_drop_row(step, saved, point)
    for place in range(step.count):
        point.state[saved[place].index] = through(1 - step.side, saved[place].value)
        ratio = point.reduced[saved[place].index] / saved[place].value
        if outward(step.side) * (dual - ratio) > 0.0:
            dual = ratio
            deciding = saved[place].index
    if deciding >= 0:
        add_multiple(saved, step.count, -dual, point.reduced)
        point.reduced[step.variable] = dual
        point.state[step.variable] = step.side
        point.reduced[deciding] = 0.0
        point.state[deciding] = BASIC


cdef int force_column(Model model, index_t column, int side) except -1:
    """Nothing stops the column from moving towards this side."""
    cdef Line line = model.lines[column]
    cdef Step* step = model.history.record(undo_force_column, column)
    cdef Entry* entry
    cdef index_t place
    step.side = side
    step.number = model.bounds[column].at[1 - side]
    model.history.save(line.entries, line.length)
    for place in range(line.length):
        entry = &line.entries[place]
        model.history.save_number(
            entry.index, model.bounds[entry.index].at[through(1 - side, entry.value)]
        )
    model.remove(column)
    for place in range(line.length):
        drop_row(model, line.entries[place].index)
    model.tally(FORCING_COLUMN)
    return 0


cdef void undo_force_column(const Step* step, const Entry* saved, Point* point) noexcept:
    """The column moves just far enough to satisfy every row. The last of them ends on its bound."""
    cdef index_t place, count = step.count // 2, deciding = -1
    cdef double needed, value = step.number
    cdef state_t state = 1 - step.side
    for place in range(count):
        needed = (saved[count + place].value - point.value[saved[place].index]) / saved[place].value
        if outward(step.side) * needed > outward(step.side) * value:
            value = needed
            deciding = place
    if deciding >= 0:
        state = BASIC
        point.state[saved[deciding].index] = through(1 - step.side, saved[deciding].value)
    elif not is_finite(value):
        value, state = 0.0, BETWEEN
    add_multiple(saved, count, value, point.value)
    point.value[step.variable] = value
    point.reduced[step.variable] = 0.0
    point.state[step.variable] = state
