# Operations on a symmetric matrix that is given by the entries of one triangle.

cdef double WIDEST = 1e8  # a scale, or its inverse


def equilibrate(
    const index_t[::1] rows, const index_t[::1] columns, const double[::1] values,
    const double[::1] diagonal, int passes,
):
    result = np.ones(diagonal.shape[0])
    cdef double[::1] scale = result, largest = np.abs(diagonal)
    cdef Py_ssize_t k, count = rows.shape[0]
    cdef index_t i, j
    cdef double size, in_column
    for _ in range(passes):
        k = 0
        while k < count:
            j, in_column = columns[k], 0.0
            while k < count and columns[k] == j:
                i = rows[k]
                size = fabs(values[k]) * scale[i] * scale[j]
                largest[i], in_column = max(largest[i], size), max(in_column, size)
                k += 1
            largest[j] = max(largest[j], in_column)
        for i in range(scale.shape[0]):
            if largest[i] > 0.0:
                scale[i] = min(max(scale[i] / sqrt(largest[i]), 1.0 / WIDEST), WIDEST)
                largest[i] = fabs(diagonal[i]) * scale[i] * scale[i]
    return result


def rescale(
    const index_t[::1] rows, const index_t[::1] columns, const double[::1] values,
    const double[::1] scales,
):
    result = np.empty(values.shape[0])
    cdef double[::1] scaled = result
    cdef Py_ssize_t k
    for k in range(values.shape[0]):
        scaled[k] = values[k] * scales[rows[k]] * scales[columns[k]]
    return result


def pair_greedily(index_t order, const index_t[::1] rows, const index_t[::1] columns):
    result = np.arange(order, dtype=np.int32)
    cdef index_t[::1] mate = result
    cdef Py_ssize_t k
    cdef index_t i, j
    for k in range(rows.shape[0]):
        i, j = rows[k], columns[k]
        if mate[i] == i and mate[j] == j:
            mate[i], mate[j] = j, i
    return result
