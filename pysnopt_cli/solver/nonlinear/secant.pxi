# The vector work of a quasi-Newton update.


def secant_pair(model, old, new, const double[::1] pi):
    cdef const index_t[::1] start = model.pattern.start, index = model.pattern.index
    cdef const double[::1] x0 = old.x, g0 = old.gradient, j0 = old.jacobian
    cdef const double[::1] x1 = new.x, g1 = new.gradient, j1 = new.jacobian
    cdef const double[::1] lower = model.lower, upper = model.upper
    cdef index_t order = model.nonlinear_columns, j, k
    pair = zeros(order), zeros(order)
    cdef double[::1] s = pair[0], y = pair[1]
    for j in range(order):
        if lower[j] < upper[j]:
            s[j] = x1[j] - x0[j]
            y[j] = g1[j] - g0[j]
            for k in range(start[j], start[j + 1]):
                y[j] -= (j1[k] - j0[k]) * pi[index[k]]
    return pair


def add_rank_two(double[:, ::1] matrix, double factor, const double[::1] u, const double[::1] v):
    cdef Py_ssize_t order = u.shape[0], i, j
    cdef double* row
    cdef double ui, vi
    for i in range(order):
        row, ui, vi = &matrix[i, 0], u[i], v[i]
        for j in range(order):
            row[j] = (factor * row[j] - vi * v[j]) + ui * u[j]
