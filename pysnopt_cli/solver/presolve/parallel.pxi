# Rows, or columns, that are multiples of one another (Gemander, Chen, Weninger and others, EURO
# J. Computational Optimization 8, 2020). A hash of each line, divided by its first element, brings
# the candidates together.

cdef int MOST_COMPARISONS = 8  # per line, so that a large class of parallel columns stays cheap


cdef inline uint64_t scramble(uint64_t bits) noexcept:
    bits *= 0x9E3779B97F4A7C15ULL  # 2^64 over the golden ratio
    return bits ^ (bits >> 29)


cdef inline uint32_t hash_line(Line line) noexcept:
    """The same for any order of the entries, and nearly always for any multiple of them."""
    cdef Entry* first = line.entries
    cdef uint64_t total = 0
    cdef uint32_t bits
    cdef float ratio
    cdef index_t place
    for place in range(1, line.length):
        if line.entries[place].index < first.index:
            first = &line.entries[place]
    cdef double inverse = 1.0 / first.value
    for place in range(line.length):
        ratio = <float>(line.entries[place].value * inverse)
        memcpy(&bits, &ratio, sizeof(bits))
        total += scramble(scramble(<uint64_t>line.entries[place].index << 32 | bits))
    return <uint32_t>(scramble(total) >> 32)


cdef double ratio_of(Line line, Line other, double* scattered) noexcept:
    """The factor for which line = factor * other, or 0. `scattered` is zero before and after."""
    cdef index_t place
    cdef double value
    if line.length != other.length:
        return 0.0
    for place in range(line.length):
        scattered[line.entries[place].index] = line.entries[place].value
    cdef double factor = scattered[other.entries[0].index] / other.entries[0].value
    for place in range(other.length):
        value = scattered[other.entries[place].index]
        if not fabs(value - factor * other.entries[place].value) < ROUNDING * fabs(value):
            factor = 0.0
            break
    for place in range(line.length):
        scattered[line.entries[place].index] = 0.0
    return factor


cdef int reduce_parallel(Model model, index_t first, index_t last) except -1:
    """Among the lines from first to last, which are all rows or all columns."""
    cdef Arena arena = Arena()
    cdef index_t variable, other, count = 0
    cdef size_t buckets = 1
    for variable in range(first, last):
        count += model.status[variable].alive
    while buckets < 2 * <size_t>count:
        buckets *= 2
    cdef index_t* latest = arena.indices(buckets)  # these two hold a line's number plus 1
    cdef index_t* earlier = arena.indices(last - first)
    cdef uint32_t* hashes = <uint32_t*>arena.zeros((last - first) * sizeof(uint32_t))
    cdef double* scattered = arena.reals(model.variables)
    cdef index_t* chain
    cdef uint32_t code
    cdef double factor
    cdef int _
    for variable in range(first, last):
        if not model.status[variable].alive or model.lines[variable].length == 0:
            continue
        if model.status[variable].curved:
            continue
        code = hashes[variable - first] = hash_line(model.lines[variable])
        chain = &latest[code & (buckets - 1)]
        for _ in range(MOST_COMPARISONS):
            other = chain[0] - 1
            if other < 0 or not model.status[variable].alive:
                break
            if hashes[other - first] == code:
                factor = ratio_of(model.lines[variable], model.lines[other], scattered)
                if factor != 0.0:
                    reduce_pair(model, variable, other, factor)
            if model.status[other].alive:
                chain = &earlier[other - first]
            else:
                chain[0] = earlier[other - first]
        if model.status[variable].alive:
            earlier[variable - first] = latest[code & (buckets - 1)]
            latest[code & (buckets - 1)] = variable + 1
    return 0


cdef int reduce_pair(Model model, index_t variable, index_t other, double factor) except -1:
    if variable >= model.columns:
        if tie_row(model, variable, other, factor):
            model.tally(PARALLEL_ROW)
            model.touch_crossing(other)
        return 0
    cdef double dearer = difference(model.cost[variable], factor * model.cost[other])
    if dearer == 0.0:
        model.tally(PARALLEL_COLUMN)
        return merge_column(model, variable, other, factor)
    if not fix_if_replaceable(model, variable, other, factor, dearer):
        fix_if_replaceable(model, other, variable, 1.0 / factor, -dearer / factor)
    return 0


cdef int fix_if_replaceable(
    Model model, index_t column, index_t other, double factor, double dearer
) except -1:
    """Fix a column on its cheaper side, if the other can make up for any such move."""
    cdef int side = dearer < 0.0, making_up = through(1 - side, factor)
    if is_finite(model.bounds[other].at[making_up]) or not is_finite(model.bounds[column].at[side]):
        return False
    model.tally(PARALLEL_COLUMN)
    fix_column(model, column, side)
    return True
