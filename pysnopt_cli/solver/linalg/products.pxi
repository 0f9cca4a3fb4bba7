# Matrix-vector products that also give the size of their terms, against which to judge them.


def row_sums(matrix, const double[::1] x):
    cdef const index_t[::1] start = matrix.start, index = matrix.index
    cdef const double[::1] value = matrix.value
    sums, sizes = np.zeros(matrix.row_count), np.zeros(matrix.row_count)
    cdef double[::1] total = sums, size = sizes
    cdef Py_ssize_t column, place
    cdef double term
    for column in range(start.shape[0] - 1):
        if x[column] != 0.0:
            for place in range(start[column], start[column + 1]):
                term = value[place] * x[column]
                total[index[place]] += term
                size[index[place]] += fabs(term)
    return sums, sizes


def column_sums(matrix, const double[::1] y):
    cdef const index_t[::1] start = matrix.start, index = matrix.index
    cdef const double[::1] value = matrix.value
    sums, sizes = np.empty(start.shape[0] - 1), np.empty(start.shape[0] - 1)
    cdef double[::1] totals_out = sums, sizes_out = sizes
    cdef Py_ssize_t column, place
    cdef double term, total, size
    for column in range(start.shape[0] - 1):
        total = size = 0.0
        for place in range(start[column], start[column + 1]):
            term = value[place] * y[index[place]]
            total += term
            size += fabs(term)
        totals_out[column] = total
        sizes_out[column] = size
    return sums, sizes
