# The rules that look at one row or one column (Andersen and Andersen, Math. Programming 71, 1995).
#
# None of them declares a model infeasible or unbounded. A row that cannot be met, or a column that
# would run away, is left in the model for the simplex method to find.


cdef void wake(Model model, index_t first, index_t last) noexcept:
    """Queue the lines from first to last that have changed at all, however long they are."""
    cdef index_t variable
    for variable in range(first, last):
        if model.status[variable].alive and model.status[variable].changes:
            model.status[variable].changes += model.lines[variable].length
            model.enqueue(variable)


cdef int reduce_queued(Model model) except -1:
    cdef index_t variable
    while model.queue_length:
        variable = model.dequeue()
        if model.status[variable].alive:
            if variable < model.columns:
                reduce_column(model, variable)
            else:
                reduce_row(model, variable)
    return 0


cdef int reduce_row(Model model, index_t row) except -1:
    cdef Line line = model.lines[row]
    cdef Range* bounds = &model.bounds[row]
    cdef int side
    if line.length == 0:
        if bounds.at[AT_LOWER] <= HARMLESS and bounds.at[AT_UPPER] >= -HARMLESS:
            model.tally(EMPTY_ROW)
            drop_row(model, row)
        elif bounds.at[AT_LOWER] > PLAIN or bounds.at[AT_UPPER] < -PLAIN:
            model.contradict(row)
        return 0
    if line.length == 1:
        if tie_row(model, row, line.entries[0].index, line.entries[0].value):
            model.tally(SINGLETON_ROW)
        return 0
    if line.length == 2 and is_point(bounds[0]):
        return substitute_doubleton(model, row)
    cdef const Activity* activity = model.activity(row)
    if activity != NULL:
        for side in range(2):
            if stays_within(activity.at[1 - side], 1 - side, bounds.at[side]):
                if stays_within(activity.at[1 - side], side, bounds.at[side]):
                    return force_row(model, row, side)
                if stays_clear(activity.at[1 - side], 1 - side, bounds.at[side], PLAIN):
                    model.contradict(row)
                return 0
        for side in range(2):
            if stays_within(activity.at[side], side, bounds.at[side]):
                model.drop_bound(row, side)
    if is_free(bounds[0]):
        model.tally(REDUNDANT_ROW)
        drop_row(model, row)
    return 0


cdef int reduce_column(Model model, index_t column) except -1:
    cdef Range bounds = model.bounds[column]
    cdef Entry* lock
    cdef int side, runaway = EITHER
    if is_point(bounds):
        model.tally(FIXED_COLUMN)
        return fix_column(model, column, EITHER)
    model.publish(column)
    if model.status[column].curved or not model.is_due(column):
        return 0
    model.status[column].changes = 0
    for side in range(2):
        if count_locks(model, column, side, &lock) == 0:
            if is_finite(bounds.at[side]):
                model.tally(DOMINATED_COLUMN)
                return fix_column(model, column, side)
            runaway = side
    if runaway != EITHER:
        return force_column(model, column, runaway) if model.cost[column] == 0.0 else 0
    return reduce_singleton(model, column) if model.lines[column].length == 1 else 0


cdef int reduce_singleton(Model model, index_t column) except -1:
    """It becomes its row's slack, if it has no cost or is implied free.

    A bounded one with a cost is often a penalty, which would swamp the costs of the whole row.
    """
    cdef Entry entry = model.lines[column].entries[0]
    cdef index_t row = entry.index
    cdef int falling = model.cost[column] < 0.0  # the side towards which the cost falls
    if model.cost[column] == 0.0:
        model.tally(SINGLETON_COLUMN)
        return merge_column(model, column, row, -entry.value)
    if not is_implied_free(model, column):
        return 0
    if not is_point(model.bounds[row]):
        make_equation(model, row, through(falling, entry.value))
    model.bounds[column] = make_range(-INFINITY, INFINITY)
    model.tally(SINGLETON_COLUMN)
    return substitute(model, column, row)


cdef inline int count_locks(Model model, index_t column, int side, Entry** last) noexcept:
    """How many rows object to a move towards a side, up to 2. It is 2 if the cost objects."""
    cdef Line line = model.lines[column]
    cdef Entry* entry
    cdef index_t place
    cdef int count = 0
    if outward(side) * model.cost[column] > 0.0:
        return 2
    for place in range(line.length):
        entry = &line.entries[place]
        if is_finite(model.bounds[entry.index].at[through(side, entry.value)]):
            last[0] = entry
            count += 1
            if count == 2:
                break
    return count


cdef inline bint is_implied_free(Model model, index_t column) noexcept:
    return is_implied(model, column, AT_LOWER) and is_implied(model, column, AT_UPPER)


cdef bint is_implied(Model model, index_t column, int side) noexcept:
    """Whether some row, with the bounds of its other columns, keeps a column within a bound."""
    cdef Line line = model.lines[column]
    cdef double limit, bound = model.bounds[column].at[side]
    cdef int limited
    cdef const Activity* activity
    cdef Entry* entry
    cdef index_t place
    if not is_finite(bound):
        return True
    for place in range(line.length):
        entry = &line.entries[place]
        limited = through(side, entry.value)
        limit = model.bounds[entry.index].at[limited]
        if not is_finite(limit):
            continue
        activity = model.activity(entry.index)
        if activity != NULL and outward(side) * bound >= outward(side) * implied_bound(
            model.lines[entry.index], activity.at[1 - limited], limit, model.box, column,
            entry.value, side,
        ):
            return True
    return False
