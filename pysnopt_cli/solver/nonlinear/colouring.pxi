# The greedy colouring of the columns of a pattern.


def colour_columns(
    const Py_ssize_t[::1] start, const Py_ssize_t[::1] rows,
    const Py_ssize_t[::1] row_start, const Py_ssize_t[::1] columns,
):
    cdef Py_ssize_t count = start.shape[0] - 1, j, k, place, colour
    result = full(count, -1, intp)
    cdef Py_ssize_t[::1] colours = result, barred = full(count + 1, -1, intp)
    for j in range(count):
        for k in range(start[j], start[j + 1]):
            for place in range(row_start[rows[k]], row_start[rows[k] + 1]):
                if columns[place] >= j:
                    break
                barred[colours[columns[place]]] = j
        colour = 0
        while barred[colour] == j:
            colour += 1
        colours[j] = colour
    return result
