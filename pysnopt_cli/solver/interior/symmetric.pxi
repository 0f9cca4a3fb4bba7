# Operations on a symmetric matrix that is given by the entries of one triangle.

cdef double WIDEST = 1e8  # a scale, or its inverse


def multiply(
    const index_t[::1] rows, const index_t[::1] columns, const double[::1] values,
    const double[::1] x,
):
    result = np.zeros(x.shape[0])
    cdef double[::1] product = result
    cdef Py_ssize_t k
    cdef index_t i, j
    for k in range(rows.shape[0]):
        i, j = rows[k], columns[k]
        product[i] += values[k] * x[j]
        if i != j:
            product[j] += values[k] * x[i]
    return result


def equilibrate(
    const index_t[::1] rows, const index_t[::1] columns, const double[::1] values,
    const double[::1] diagonal, int passes,
):
    result = np.ones(diagonal.shape[0])
    cdef double[::1] scale = result, largest = np.abs(diagonal)
    cdef Py_ssize_t k
    cdef index_t i, j
    cdef double size
    for _ in range(passes):
        for k in range(rows.shape[0]):
            i, j = rows[k], columns[k]
            size = fabs(values[k]) * scale[i] * scale[j]
            largest[i] = max(largest[i], size)
            largest[j] = max(largest[j], size)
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
