# The change of states after a step that a bound has stopped.
#
# With r the pivot row on the superbasics, and q the one that enters B, the columns of Z become
# z_j - (r_j / r_q) z_q, and R changes in the same way.

cdef double REPLACEMENT_PIVOT = 0.3  # of the largest: the superbasics that may become basic


cdef index_t fix_on_bound(
    Subspace space, Partition partition, Pricing pricing, index_t j, state_t bound, double* pivot
) except -1:
    """Variable j becomes nonbasic in the state `bound`. If it was basic, a superbasic takes its
    place, and `pivot` is set. Returns the variable that is no longer superbasic.
    """
    cdef Workspace w = space.w
    cdef index_t k = 0, position = 0
    cdef double* ratio = NULL
    if w.states[j] == SUPERBASIC:
        while space.free[k] != j:
            k += 1
    else:
        while w.basic[position] != j:
            position += 1
        partition.solve_row(position)
        ratio = space.second_work
        k = choose_replacement(space, partition.row.value, ratio)
        if space.count > 1:  # a lone superbasic's column was solved for the direction
            w.solve_column(space.free[k])
        pivot[0] = w.column.value[position]
        pricing.update(partition.row, position, space.free[k])
        partition.replace(position, space.free[k], 4.0 * w.columns.start[w.total])
        space.stale |= pivot[0] == 0.0 and w.feasible
    cdef index_t removed = space.free[k]
    set_side(w, j, 0)
    set_state(w, j, bound)
    space.remove(k, ratio)
    return removed


cdef index_t choose_replacement(Subspace space, const double* row, double* ratio) noexcept:
    """Among the superbasics with a large pivot, the one that is furthest from its bounds."""
    cdef Workspace w = space.w
    cdef index_t k, j, best = 0
    cdef double room, score = -1.0
    for k in range(space.count):
        ratio[k] = column_dot(w, space.free[k], row)
    cdef double least = REPLACEMENT_PIVOT * largest_size(ratio, space.count)
    for k in range(space.count):
        if fabs(ratio[k]) >= least:
            j = space.free[k]
            room = min(fabs(w.x[j] - w.low[j]), fabs(w.high[j] - w.x[j]), 1.0) + w.tolerance[j]
            if room * fabs(ratio[k]) > score:
                best, score = k, room * fabs(ratio[k])
    cdef double pivot = ratio[best] or 1.0
    for k in range(space.count):
        ratio[k] /= pivot
    return best
