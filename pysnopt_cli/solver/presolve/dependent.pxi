# Equations that follow from the others (Andersen, ORSA J. Computing 7, 1995).
#
# An equation with a column that no other has is independent, and is set aside, again and again.
# The rest are copied and put through Gaussian elimination, shortest column first, for as long as
# an allowance of work lasts. Each that ends as 0 = 0 shows a dependence.
#
# Any equation that went into that sum alone may then go. The longest is best: without it many
# columns of a network are singletons.

cdef int64_t WORK_PER_ELEMENT = 8

cdef struct Sum:  # of equations
    double constant
    index_t longest  # the longest equation that is part of no other sum
    index_t length  # and its length


cdef int drop_dependent_equations(Model model) except -1:
    cdef Arena arena = Arena()
    cdef Pool pool = Pool()
    cdef char* is_entangled = <char*>arena.zeros(model.variables)
    cdef index_t* uses = arena.indices(model.columns)
    cdef int64_t elements = find_entangled(model, arena, is_entangled, uses)
    if elements == 0:
        return 0
    cdef Line* lines = <Line*>arena.zeros(model.variables * sizeof(Line))
    cdef Sum* sums = <Sum*>arena.zeros(model.variables * sizeof(Sum))
    cdef index_t column, row, place
    cdef Line line
    pool.reserve(2 * elements)
    for column in range(model.columns):
        pool.move(&lines[column], uses[column])
    for row in range(model.columns, model.variables):
        if is_entangled[row]:
            line = model.lines[row]
            sums[row] = Sum(model.bounds[row].at[AT_LOWER], row, line.length)
            pool.move(&lines[row], line.length)
            for place in range(line.length):
                link(lines, row, line.entries[place].index, line.entries[place].value)
    eliminate_within(lines, pool, sums, model.columns, WORK_PER_ELEMENT * elements)
    for row in range(model.columns, model.variables):
        if is_entangled[row] and lines[row].length == 0 and sums[row].constant == 0.0:
            model.tally(DEPENDENT_EQUATION)
            drop_row(model, sums[row].longest)
    return 0


cdef int64_t find_entangled(Model model, Arena arena, char* is_entangled, index_t* uses) except -1:
    """Mark the equations that cannot be set aside. Counts their elements, by column and in all."""
    cdef index_t* users = arena.indices(model.columns)  # by exclusive or, which names a lone one
    cdef index_t* lonely = arena.indices(model.columns)
    cdef index_t row, column, place, waiting = 0
    cdef int64_t elements = 0
    for row in range(model.columns, model.variables):
        if model.status[row].alive and is_point(model.bounds[row]):
            is_entangled[row] = True
            elements += model.lines[row].length
            for place in range(model.lines[row].length):
                column = model.lines[row].entries[place].index
                uses[column] += 1
                users[column] ^= row
    for column in range(model.columns):
        lonely[waiting] = column
        waiting += uses[column] == 1
    while waiting:
        waiting -= 1
        if uses[lonely[waiting]] == 0:
            continue
        row = users[lonely[waiting]]
        is_entangled[row] = False
        elements -= model.lines[row].length
        for place in range(model.lines[row].length):
            column = model.lines[row].entries[place].index
            uses[column] -= 1
            users[column] ^= row
            if uses[column] == 1:
                lonely[waiting] = column
                waiting += 1
    return elements


cdef int eliminate_within(
    Line* lines, Pool pool, Sum* sums, index_t columns, int64_t allowance
) except -1:
    """Sweep the columns, pivoting where that is cheap; what counts as cheap doubles each sweep."""
    cdef int64_t work, cheap = 4
    cdef index_t column, left = 1
    cdef Entry pivot
    while left and allowance > 0:
        left = 0
        for column in range(columns):
            if lines[column].length == 0:
                continue
            pivot = shortest_stable(lines, lines[column])
            work = <int64_t>(lines[column].length - 1) * lines[pivot.index].length
            if work <= min(cheap, allowance):
                pivot_on(lines, pool, sums, column, pivot)
                allowance -= work
            else:
                left += 1
        allowance -= left
        cheap = min(2 * cheap, allowance)
    return 0


cdef inline Entry shortest_stable(Line* lines, Line column) noexcept:
    cdef double least = PIVOT_SHARE * largest(column)
    cdef Entry* best = NULL
    cdef Entry* entry
    cdef index_t place
    for place in range(column.length):
        entry = &column.entries[place]
        if not fabs(entry.value) < least:
            if best == NULL or lines[entry.index].length < lines[best.index].length:
                best = entry
    return best[0]


cdef int pivot_on(Line* lines, Pool pool, Sum* sums, index_t column, Entry pivot) except -1:
    """Clear a column from the other equations, and leave the pivot's out from then on."""
    cdef index_t place, row
    cdef Sum used = sums[pivot.index]
    cdef double multiple
    for place in range(lines[column].length):
        row = lines[column].entries[place].index
        if row != pivot.index:
            multiple = lines[column].entries[place].value / pivot.value
            sums[row].constant = difference(sums[row].constant, multiple * used.constant)
            if lines[column].length == 2 and used.length > sums[row].length:
                sums[row].longest, sums[row].length = used.longest, used.length
            subtract_row(lines, pool, row, multiple, pivot.index, column)
    detach(lines, pivot.index)
    detach(lines, column)
    lines[column].length = 0
    return 0
