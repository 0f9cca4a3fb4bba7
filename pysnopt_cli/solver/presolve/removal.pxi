# The plainest reductions: fix a column, drop a row, or hold a row to one of its bounds.


cdef int fix_column(Model model, index_t column, int side) except -1:
    """Move a column into the rows' bounds: at a side, or at its only value (EITHER)."""
    cdef Line line = model.lines[column]
    cdef double value = model.bounds[column].at[max(side, 0)]
    cdef Step* step = model.history.record(undo_fix_column, column)
    cdef index_t place
    step.side = EITHER if is_point(model.bounds[column]) else side
    step.number = value
    step.cost = model.cost[column]
    model.history.save(line.entries, line.length)
    if value != 0.0:
        model.constant += model.cost[column] * value
        for place in range(line.length):
            model.shift(line.entries[place].index, line.entries[place].value * value)
    model.remove(column)
    return 0


cdef void undo_fix_column(const Step* step, const Entry* saved, Point* point) noexcept:
    cdef double cost = step.cost + point.slope[step.variable]
    cdef double reduced = point.cost_weight * cost - dot(saved, step.count, point.reduced)
    point.value[step.variable] = step.number
    point.reduced[step.variable] = reduced
    point.state[step.variable] = side_for(reduced) if step.side == EITHER else step.side
    if step.number != 0.0:
        add_multiple(saved, step.count, step.number, point.value)


cdef int drop_row(Model model, index_t row) except -1:
    model.history.record(undo_drop_row, row)
    model.history.save(model.lines[row].entries, model.lines[row].length)
    model.remove(row)
    return 0


cdef void undo_drop_row(const Step* step, const Entry* saved, Point* point) noexcept:
    point.value[step.variable] = dot(saved, step.count, point.value)
    point.reduced[step.variable] = 0.0
    point.state[step.variable] = BASIC


cdef int make_equation(Model model, index_t row, int side) except -1:
    """Hold a row to a side. The columns' dual constraints must imply that side's sign of dual."""
    model.history.record(undo_make_equation, row).side = side
    model.bounds[row].at[1 - side] = model.bounds[row].at[side]
    model.enqueue(row)
    model.tally(IMPLIED_EQUATION)
    return 0


cdef void undo_make_equation(const Step* step, const Entry* saved, Point* point) noexcept:
    if point.state[step.variable] != BASIC:
        point.state[step.variable] = step.side
