# A column x that is a multiple of another variable v, in its cost too, joins it: from then on
# v stands for v + factor * x. For a parallel column v is the other column, and for a singleton
# with no cost v is its row, whose own column in Ax - s = 0 is a unit vector.


cdef int merge_column(Model model, index_t column, index_t other, double factor) except -1:
    cdef Step* step = model.history.record(undo_merge_column, column)
    cdef Range* bounds = &model.bounds[other]
    cdef double added
    cdef int side
    step.other = other
    step.number = factor
    for side in range(2):
        model.history.save_number(column, model.bounds[column].at[side])
        model.history.save_number(other, bounds.at[side])
    model.remove(column)
    for side in range(2):
        added = factor * model.bounds[column].at[through(side, factor)]
        if is_finite(added):
            bounds.at[side] = difference(bounds.at[side], -added)
        else:
            model.drop_bound(other, side)
    if other < model.columns:
        model.publish(other)
    model.enqueue(other)
    return 0


cdef void undo_merge_column(const Step* step, const Entry* saved, Point* point) noexcept:
    """A sum on a bound puts both on theirs. Otherwise one is on a bound, and one takes the rest."""
    cdef index_t column = step.variable, other = step.other
    cdef Range own = make_range(saved[0].value, saved[2].value)
    cdef Range others = make_range(saved[1].value, saved[3].value)
    cdef double factor = step.number, total = point.value[other]
    cdef int state = point.state[other], side
    point.reduced[column] = factor * point.reduced[other]
    if state <= AT_UPPER:
        place_at(point, other, others, state)
        place_at(point, column, own, through(state, factor))
        return
    if not is_point(others):
        for side in range(2):
            if is_finite(own.at[side]) and contains(others, total - factor * own.at[side]):
                place_at(point, column, own, side)
                point.value[other] = total - factor * own.at[side]
                return
    side = nearer_side(others, own, total, factor)
    if is_finite(others.at[side]):
        place_at(point, other, others, side)
    else:
        point.value[other] = 0.0
        point.state[other] = BETWEEN
    point.value[column] = (total - point.value[other]) / factor
    point.state[column] = state


cdef inline void place_at(Point* point, index_t variable, Range bounds, int side) noexcept:
    point.value[variable] = bounds.at[side]
    point.state[variable] = side


cdef inline bint contains(Range bounds, double value) noexcept:
    return bounds.at[AT_LOWER] <= value <= bounds.at[AT_UPPER]


cdef int nearer_side(Range others, Range own, double total, double factor) noexcept:
    """The side for v that leaves x the least outside its bounds."""
    cdef double miss[2]
    cdef double rest
    cdef int side
    for side in range(2):
        miss[side] = INFINITY
        if is_finite(others.at[side]):
            rest = (total - others.at[side]) / factor
            miss[side] = max(own.at[AT_LOWER] - rest, rest - own.at[AT_UPPER], 0.0)
    return miss[<int>AT_UPPER] < miss[<int>AT_LOWER]
