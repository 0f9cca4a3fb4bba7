# Least-squares scaling (Curtis and Reid, J. Inst. Maths Applics 10, 1972).
#
# Minimise the sum of (log2 |a_ij| + column_j - row_i)^2 over the nonzeros. Other units for a row or
# a column move its own logarithm and nothing else, which the geometric-mean passes cannot promise.
# The columns are eliminated, and the rows found by conjugate gradients with a diagonal
# preconditioner. A constant can be added to all the logarithms of a connected part of the matrix.

cdef int MOST_FITTING_STEPS = 30
cdef double FITTED = 0.05  # the largest mean residual of a row, in powers of two


def fit_logarithms(matrix):
    cdef const index_t[::1] start = matrix.start, index = matrix.index
    cdef const double[::1] value = matrix.value
    cdef Py_ssize_t n = start.shape[0] - 1, m = matrix.row_count, i, j, place
    fitted = np.zeros(n + m)
    cdef double[::1] logarithm = fitted
    cdef Arena arena = Arena()
    cdef double* share = arena.reals(m)  # 1 / the length of the row
    cdef double* residual = arena.reals(m)
    cdef double* direction = arena.reals(m)
    cdef double* product = arena.reals(m)
    cdef double size, mean, worst = 0.0, energy, curvature, last_energy = INFINITY
    for j in range(n):
        mean = 0.0
        for place in range(start[j], start[j + 1]):
            size = 0.0 if fabs(value[place]) == 1.0 else log2(fabs(value[place]))
            mean += size
            residual[index[place]] += size
            share[index[place]] += 1.0
        mean /= max(start[j + 1] - start[j], 1)
        logarithm[j] = -mean
        for place in range(start[j], start[j + 1]):
            residual[index[place]] -= mean
    for i in range(m):
        share[i] = 1.0 / max(share[i], 1.0)

    for _ in range(MOST_FITTING_STEPS):
        worst = energy = curvature = 0.0
        for i in range(m):
            worst = max(worst, fabs(share[i] * residual[i]))
            energy += share[i] * residual[i] * residual[i]
        if not worst > FITTED:
            break
        for i in range(m):
            direction[i] = share[i] * residual[i] + energy / last_energy * direction[i]
            product[i] = direction[i] / share[i]
        for j in range(n):
            mean = column_mean(&index[0], start[j], start[j + 1], direction)
            for place in range(start[j], start[j + 1]):
                product[index[place]] -= mean
        for i in range(m):
            curvature += direction[i] * product[i]
        if not curvature > 0.0:
            break
        for i in range(m):
            logarithm[n + i] += energy / curvature * direction[i]
            residual[i] -= energy / curvature * product[i]
        last_energy = energy
    if start[n] > 0:
        for j in range(n):
            logarithm[j] += column_mean(&index[0], start[j], start[j + 1], &logarithm[n])
    return fitted, worst <= FITTED


cdef inline double column_mean(
    const index_t* index, index_t first, index_t end, const double* by_row
) noexcept nogil:
    cdef index_t place
    cdef double total = 0.0
    for place in range(first, end):
        total += by_row[index[place]]
    return total / max(end - first, 1)


def connected_parts(matrix):
    cdef const index_t[::1] start = matrix.start, index = matrix.index
    cdef index_t n = start.shape[0] - 1, total = n + matrix.row_count, j, place, own, other
    cdef index_t count = 0
    parts = np.arange(total, dtype=np.int32)
    cdef index_t[::1] parent = parts  # never a later variable
    for j in range(n):
        own = j
        for place in range(start[j], start[j + 1]):
            other = n + index[place]
            while parent[other] != other:
                parent[other] = parent[parent[other]]
                other = parent[other]
            parent[max(own, other)] = min(own, other)
            own = min(own, other)
    for j in range(total):
        if parent[j] == j:
            parent[j] = count
            count += 1
        else:
            parent[j] = parent[parent[j]]
    return parts, count
