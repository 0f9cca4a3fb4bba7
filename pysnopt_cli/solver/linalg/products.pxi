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


def diagonal_of(matrix):
    cdef const index_t[::1] start = matrix.start, index = matrix.index
    cdef const double[::1] value = matrix.value
    result = np.zeros(start.shape[0] - 1)
    cdef double[::1] diagonal = result
    cdef Py_ssize_t column, place
    for column in range(start.shape[0] - 1):
        for place in range(start[column], start[column + 1]):
            if index[place] == column:
                diagonal[column] = value[place]
    return result


def transposed(matrix):
    cdef const index_t[::1] start = matrix.start, index = matrix.index
    cdef const double[::1] value = matrix.value
    starts = np.zeros(matrix.row_count + 2, np.int32)
    indices, values = np.empty_like(matrix.index), np.empty_like(matrix.value)
    cdef index_t[::1] next_place = starts, new_index = indices
    cdef double[::1] new_value = values
    cdef Py_ssize_t row, column, place
    for place in range(index.shape[0]):
        next_place[index[place] + 2] += 1
    for row in range(2, next_place.shape[0]):
        next_place[row] += next_place[row - 1]
    for column in range(start.shape[0] - 1):
        for place in range(start[column], start[column + 1]):
            row = index[place] + 1
            new_index[next_place[row]], new_value[next_place[row]] = column, value[place]
            next_place[row] += 1
    return type(matrix)(start.shape[0] - 1, starts[: len(starts) - 1], indices, values)
