# The few very long columns of a nucleus, held as dense arrays until the others are eliminated.
#
# Nearly every pivot updates such a column, as that of a control problem's free final time. In
# sparse storage each update would search all of it, and the factorization would take quadratic
# time.

cdef enum:
    MOST_LONG = 32  # every pivot looks at each of them
    SEARCH_COST = 200  # of finding and taking a sparse pivot, in entries

cdef struct LongColumns:
    index_t count, capacity, height
    index_t column[MOST_LONG]
    double* value  # `height` apart


cdef inline bint is_long(index_t length, index_t rows_left) noexcept nogil:
    """Whether the column's updates, one for each entry, would cost more than all the pivots."""
    return <int64_t>length * length > <int64_t>SEARCH_COST * rows_left


cdef inline double* dense_column(const LongColumns* held, index_t k) noexcept nogil:
    return held.value + <size_t>k * held.height


cdef inline double* hold(LongColumns* held, Arena arena, index_t column) except NULL nogil:
    """Add a column of zeros, for the caller to fill."""
    if held.count == held.capacity:
        held.capacity += 1
        held.value = <double*>arena.resize(
            held.value, <size_t>held.capacity * held.height * sizeof(double)
        )
    held.column[held.count] = column
    held.count += 1
    return <double*>memset(dense_column(held, held.count - 1), 0, held.height * sizeof(double))


cdef inline void subtract_multipliers(
    double* column, double factor, const Lines* lower, index_t first
) noexcept nogil:
    """Those of the newest pivot, which start at `first` in L."""
    cdef index_t place
    for place in range(first, lower.used):
        column[lower.index[place]] -= factor * lower.value[place]
