# A row that is a multiple of another variable, s = factor * v, passes its bounds to v and goes.
# For a singleton row v is its column, and for a parallel row v is the other row.


cdef int tie_row(Model model, index_t row, index_t other, double factor) except -1:
    """Returns whether the row went. One that contradicts v's bounds stays."""
    cdef Range bounds = model.bounds[other]
    cdef int side, inherited = 0
    cdef double bound, excess
    for side in range(2):
        bound = model.bounds[row].at[through(side, factor)] / factor
        if bound == outward(side) * INFINITY:
            continue
        if outward(side) * (bounds.at[side] - bound) <= ROUNDING * fabs(bound):
            continue
        excess = outward(side) * (bounds.at[1 - side] - bound)
        if not is_finite(bound) or (
            excess > ROUNDING * fabs(bound) and excess * max(fabs(factor), 1.0) > HARMLESS
        ):
            if excess > CLEAR * fabs(bound) and excess * min(fabs(factor), 1.0) > PLAIN:
                model.contradict(row)
            return False
        bounds.at[side] = bounds.at[1 - side] if excess >= -ROUNDING * fabs(bound) else bound
        inherited |= 1 << side
    cdef Step* step = model.history.record(undo_tie_row, row)
    step.other = other
    step.number = factor
    step.side = inherited
    model.bounds[other] = bounds
    model.remove(row)
    model.enqueue(other)
    return True


cdef void undo_tie_row(const Step* step, const Entry* saved, Point* point) noexcept:
    """If v sits on a bound that was the row's, the row takes its place and its reduced cost."""
    cdef index_t row = step.variable, other = step.other
    cdef int state = point.state[other]
    point.value[row] = step.number * point.value[other]
    point.reduced[row] = 0.0
    point.state[row] = BASIC
    if state <= AT_UPPER and step.side & (1 << state):
        point.state[row] = through(state, step.number)
        point.reduced[row] = point.reduced[other] / step.number
        point.state[other] = BASIC
        point.reduced[other] = 0.0
