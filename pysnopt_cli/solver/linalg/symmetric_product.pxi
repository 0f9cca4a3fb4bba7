# The product with a symmetric matrix that is given by the entries of one triangle.


cdef void add_symmetric_product(
    double* total, double sign, const index_t[::1] rows, const index_t[::1] columns,
    const double[::1] values, const double* x,
) noexcept nogil:
    """total += sign K x. It is fastest where a column's entries are together."""
    cdef Py_ssize_t k = 0, count = rows.shape[0]
    cdef index_t i, j
    cdef double own, gathered
    while k < count:
        j = columns[k]
        own, gathered = sign * x[j], 0.0
        while k < count and columns[k] == j:
            i = rows[k]
            total[i] += values[k] * own
            if i != j:
                gathered += values[k] * x[i]
            k += 1
        total[j] += sign * gathered
