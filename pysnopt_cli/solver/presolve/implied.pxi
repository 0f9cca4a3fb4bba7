# Reductions by bounds that are propagated through the whole model. These bounds only prove
# things: installed in the model, they would spoil its basis.
#
# The primal pass narrows a box around x, and drops the bounds of rows that the box keeps. The dual
# pass narrows a box around y from the signs of d = c - A'y, and fixes what cannot be basic.
#
# A constraint that is never reached can always go. One that is reached but not passed can go only
# if the box owes nothing to it.

cdef int PASSES = 2
cdef double PROGRESS = 1e-3  # a bound must move by this share of itself to be worth having


@cython.final
cdef class Propagation:
    cdef Arena arena
    cdef Range* box  # per variable: a column's value, or a row's dual
    cdef Range* limits  # per variable: on its line's sum
    cdef char* is_source  # per variable: whether its line has narrowed the box
    cdef Range* found  # per entry of the line in hand

    def __cinit__(self, index_t variables):
        self.arena = Arena()
        self.box = <Range*>self.arena.zeros(variables * sizeof(Range))
        self.limits = <Range*>self.arena.zeros(variables * sizeof(Range))
        self.found = <Range*>self.arena.zeros(variables * sizeof(Range))
        self.is_source = <char*>self.arena.zeros(variables)


cdef void narrow(Model model, Propagation work, index_t first, index_t last) noexcept:
    """Narrow the box by the lines from first to last."""
    cdef index_t variable
    cdef int _
    for variable in range(first, last):
        if model.status[variable].alive and model.lines[variable].length == 1:
            narrow_by_line(model.lines[variable], work, variable)
    for _ in range(PASSES):
        for variable in range(first, last):
            if model.status[variable].alive and not is_free(work.limits[variable]):
                narrow_by_line(model.lines[variable], work, variable)


cdef void narrow_by_line(Line line, Propagation work, index_t variable) noexcept:
    cdef Range limits = work.limits[variable]
    cdef Activity activity = measure(line, work.box, -1)
    cdef Range* found = work.found
    cdef Range* box
    cdef Entry* entry
    cdef index_t place
    cdef int side
    cdef double bound
    if not (can_imply(&activity, limits, AT_LOWER) or can_imply(&activity, limits, AT_UPPER)):
        return
    for place in range(line.length):
        entry = &line.entries[place]
        for side in range(2):
            found[place].at[side] = implied_bound(
                line, &activity, limits, work.box, entry.index, entry.value, side
            )
    for place in range(line.length):
        box = &work.box[line.entries[place].index]
        for side in range(2):
            bound = found[place].at[side]
            if outward(side) * (box.at[side] - bound) > PROGRESS * fabs(bound):
                if outward(side) * (bound - box.at[1 - side]) >= 0.0:
                    box.at[side] = bound
                    work.is_source[variable] = True


cdef inline bint can_imply(const Activity* activity, Range limits, int side) noexcept:
    return is_finite(limits.at[side]) and activity.at[1 - side].infinite <= 1


cdef inline bint is_needless(
    Propagation work, const Activity* activity, index_t variable, int side, double limit
) noexcept:
    if work.is_source[variable]:
        return stays_clear(activity, side, limit)
    return stays_within(activity, side, limit)


cdef int reduce_by_primal_bounds(Model model, Propagation work) except -1:
    cdef Activity activity
    cdef Range bounds
    cdef index_t row
    cdef int side
    memcpy(work.box, model.bounds, model.columns * sizeof(Range))
    memcpy(work.limits, model.bounds, model.variables * sizeof(Range))
    memset(work.is_source, 0, model.variables)
    narrow(model, work, model.columns, model.variables)
    for row in range(model.columns, model.variables):
        bounds = model.bounds[row]
        if model.status[row].alive and not is_point(bounds):
            activity = measure(model.lines[row], work.box, -1)
            for side in range(2):
                if is_needless(work, &activity, row, side, bounds.at[side]):
                    model.drop_bound(row, side)
                    model.enqueue(row)
    return 0


cdef int reduce_by_dual_bounds(Model model, Propagation work) except -1:
    """Follows the primal pass at once. A bound that its box keeps clear of counts as absent."""
    cdef Activity activity
    cdef Range bounds
    cdef index_t column, row
    cdef int side
    for row in range(model.columns, model.variables):
        for side in range(2):  # a row with no lower bound has no positive dual, and so on
            work.box[row].at[1 - side] = (
                outward(1 - side) * INFINITY if is_finite(model.bounds[row].at[side]) else 0.0
            )
    for column in range(model.columns):
        bounds = model.bounds[column]
        for side in range(2):  # with no upper bound d >= 0, so that A'y <= c, and so on
            work.limits[column].at[side] = outward(side) * INFINITY
            if not is_finite(bounds.at[side]) or bounds.at[side] != work.box[column].at[side]:
                work.limits[column].at[side] = model.cost[column]
    narrow(model, work, 0, model.columns)
    for column in range(model.columns):
        if model.status[column].alive:
            activity = measure(model.lines[column], work.box, -1)
            for side in range(2):
                if is_finite(model.bounds[column].at[1 - side]) and is_needless(
                    work, &activity, column, side, model.cost[column]
                ):
                    model.tally(PRICED_OUT_COLUMN)
                    fix_column(model, column, 1 - side)
                    break
    for row in range(model.columns, model.variables):
        if model.status[row].alive and not is_point(model.bounds[row]):
            for side in range(2):
                if outward(side) * work.box[row].at[side] < 0.0:
                    if is_finite(model.bounds[row].at[side]):
                        make_equation(model, row, side)
    return 0
