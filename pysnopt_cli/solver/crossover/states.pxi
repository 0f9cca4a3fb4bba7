# Which variables of a nearly complementary point belong on their bounds.


def classify(
    matrix, const double[::1] lower, const double[::1] upper, const double[::1] value,
    const double[::1] reduced_gradient,
):
    cdef const index_t[::1] start = matrix.start, index = matrix.index
    cdef const double[::1] entry = matrix.value
    cdef Py_ssize_t j, place, n = start.shape[0] - 1
    cdef Arena arena = Arena()
    cdef double* in_row = arena.reals(value.shape[0] - n)  # the largest entry
    cdef double weight
    states = np.empty(value.shape[0], np.int8)
    cdef state_t[::1] state = states
    for j in range(value.shape[0]):
        if j < n:
            weight = 1.0
            for place in range(start[j], start[j + 1]):
                weight = max(weight, fabs(entry[place]))
                in_row[index[place]] = max(in_row[index[place]], fabs(entry[place]))
        else:
            weight = 1.0 / max(in_row[j - n], 1.0)
        if lower[j] == upper[j] or weight * (value[j] - lower[j]) <= max(reduced_gradient[j], 0.0):
            state[j] = AT_LOWER
        elif weight * (upper[j] - value[j]) <= max(-reduced_gradient[j], 0.0):
            state[j] = AT_UPPER
        else:
            state[j] = SUPERBASIC
    return states
