# A triangular starting basis, found without arithmetic (Bixby, ORSA J. Computing 4, 1992).
#
# Columns are taken in the order given. One joins the basis if it has an entry that is not small in
# an open row where no column already taken has such an entry, and it replaces that row's slack.

cdef double GOOD_PIVOT = 0.1  # of the column's largest entry, whatever the tolerance


def pivot_rows(matrix, const index_t[::1] order, uint8_t[::1] is_open, double tolerance):
    cdef const index_t[::1] start = matrix.start, index = matrix.index
    cdef const double[::1] value = matrix.value
    rows = np.full(order.shape[0], -1, np.int32)
    cdef index_t[::1] row = rows
    cdef index_t k, place, first, last
    cdef double largest, best
    for k in range(order.shape[0]):
        first, last = start[order[k]], start[order[k] + 1]
        largest = 0.0
        for place in range(first, last):
            largest = max(largest, fabs(value[place]))
        best = max(GOOD_PIVOT, tolerance) * largest
        for place in range(first, last):
            if is_open[index[place]] and fabs(value[place]) > best:
                row[k], best = index[place], fabs(value[place])
        if row[k] >= 0:
            for place in range(first, last):
                if fabs(value[place]) > tolerance * largest:
                    is_open[index[place]] = False
    return rows
