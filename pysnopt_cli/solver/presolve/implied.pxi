# Reductions by bounds that are propagated through the whole model. These bounds only prove
# things: installed in the model, they would spoil its basis.
#
# The primal pass narrows a box around x, and drops the bounds of rows that the box keeps. The dual
# pass narrows a box around y from the signs of d = c - A'y, and fixes what cannot be basic.
#
# A constraint that is never reached can always go. One that is reached but not passed can go only
# if the box owes nothing to it.

cdef double PROGRESS = 1e-3  # a bound must move by this share of itself to be worth having


@cython.final
cdef class Propagation:
    cdef Arena arena
    cdef Range* box  # per variable: a column's value, or a row's dual
    cdef Range* limits  # per variable: on its line's sum
    cdef char* is_source  # per variable: whether its line has narrowed the box

    def __cinit__(self, index_t variables):
        self.arena = Arena()
        self.box = <Range*>self.arena.zeros(variables * sizeof(Range))
        self.limits = <Range*>self.arena.zeros(variables * sizeof(Range))
        self.is_source = <char*>self.arena.zeros(variables)


cdef void narrow(Model model, Propagation work, index_t first, index_t last) noexcept:
    """Narrow the box by the lines from first to last: the singletons, and then the others."""
    cdef index_t variable
    cdef int side, sweep
    for sweep in range(2):
        for variable in range(first, last):
            if model.status[variable].alive and (model.lines[variable].length == 1) == (sweep == 0):
                for side in range(2):
                    if is_finite(work.limits[variable].at[side]):
                        narrow_by_line(model, work, variable, side)


cdef inline void narrow_by_line(
    Model model, Propagation work, index_t variable, int limited
) noexcept:
    cdef Line line = model.lines[variable]
    cdef Extreme opposite = measure_side(line, work.box, 1 - limited, -1)
    cdef double limit = work.limits[variable].at[limited], bound
    cdef double room = INFINITY if opposite.infinite else fabs(limit - opposite.total)
    cdef Range* box
    cdef Entry* entry
    cdef index_t place
    cdef int side
    if variable >= model.columns and stays_clear(opposite, 1 - limited, limit, PLAIN):
        model.contradict(variable)
    for place in range(line.length if opposite.infinite <= 1 else 0):
        entry = &line.entries[place]
        box = &work.box[entry.index]
        if fabs(entry.value) * (box.at[AT_UPPER] - box.at[AT_LOWER]) < room:
            continue
        side = through(limited, entry.value)
        bound = implied_bound(line, opposite, limit, work.box, entry.index, entry.value, side)
        if outward(side) * (box.at[side] - bound) > PROGRESS * fabs(bound):
            if outward(side) * (bound - box.at[1 - side]) >= 0.0:
                box.at[side] = bound
                work.is_source[variable] = True


cdef inline bint is_needless(
    Model model, Propagation work, index_t variable, int side, double limit
) noexcept:
    cdef Extreme extreme = measure_side(model.lines[variable], work.box, side, -1)
    if work.is_source[variable]:
        return stays_clear(extreme, side, limit, 0.0)
    return stays_within(extreme, side, limit)


cdef int reduce_by_primal_bounds(Model model, Propagation work) except -1:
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
            for side in range(2):
                if is_finite(bounds.at[side]) and is_needless(
                    model, work, row, side, bounds.at[side]
                ):
                    model.drop_bound(row, side)
                    model.enqueue(row)
    return 0


cdef int reduce_by_dual_bounds(Model model, Propagation work) except -1:
    """Follows the primal pass at once. A bound that its box keeps clear of counts as absent."""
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
            if model.status[column].curved:
                continue
            if not is_finite(bounds.at[side]) or bounds.at[side] != work.box[column].at[side]:
                work.limits[column].at[side] = model.cost[column]
    narrow(model, work, 0, model.columns)
    for column in range(model.columns):
        if model.status[column].alive and not model.status[column].curved:
            for side in range(2):
                if is_finite(model.bounds[column].at[1 - side]) and is_needless(
                    model, work, column, side, model.cost[column]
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
