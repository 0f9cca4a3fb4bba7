# The passes of geometric-mean scaling (Fourer, Mathematical Programming 23, 1982).
#
# A scaled entry is |a_ij| * column_factor[j] * row_factor[i]. The caller leaves out zeros, and the
# entries that are to be ignored.

# An entry below this share of its line's largest is likely noise, and must not set the scale.
cdef double DAMPING = 1e-6
cdef double LARGEST_SCALE = 2.0 ** 40  # far beyond real models, and safe from overflow
cdef uint64_t EXPONENT_BITS = <uint64_t>0x7FF << 52


cdef inline double geometric_factor(double smallest, double largest) noexcept nogil:
    return 1.0 / sqrt(max(smallest, DAMPING * largest) * largest) if largest > 0.0 else 1.0


def without_rows(matrix, const uint8_t[::1] ignored):
    cdef const index_t[::1] start = matrix.start, index = matrix.index
    cdef const double[::1] value = matrix.value
    starts, indices, values = map(np.empty_like, (matrix.start, matrix.index, matrix.value))
    cdef index_t[::1] new_start = starts, new_index = indices
    cdef double[::1] new_value = values
    cdef Py_ssize_t column, place, count = 0
    new_start[0] = 0
    for column in range(start.shape[0] - 1):
        for place in range(start[column], start[column + 1]):
            new_index[count], new_value[count] = index[place], value[place]
            count += not ignored[index[place]]
        new_start[column + 1] = count
    return type(matrix)(matrix.row_count, starts, indices[:count], values[:count])


def scale_rows(
    magnitudes, const double[::1] column_factor, double[::1] row_factor, index_t first
):
    cdef const index_t[::1] start = magnitudes.start, index = magnitudes.index
    cdef const double[::1] value = magnitudes.value
    cdef Py_ssize_t row, column, place
    cdef Arena arena = Arena()
    cdef double* smallest = arena.reals(row_factor.shape[0])
    cdef double* largest = arena.reals(row_factor.shape[0])
    cdef double size
    for row in range(row_factor.shape[0]):
        smallest[row] = INFINITY
    for column in range(column_factor.shape[0]):
        for place in range(start[column], start[column + 1]):
            row = index[place]
            size = value[place] * column_factor[column]
            smallest[row] = min(smallest[row], size)
            largest[row] = max(largest[row], size)
    for row in range(first, row_factor.shape[0]):
        row_factor[row] = geometric_factor(smallest[row], largest[row])


def scale_columns(
    magnitudes, double[::1] column_factor, const double[::1] row_factor, index_t first,
    bint by_largest,
):
    cdef const index_t[::1] start = magnitudes.start, index = magnitudes.index
    cdef const double[::1] value = magnitudes.value
    cdef Py_ssize_t column, place
    cdef double size, smallest, largest, least = INFINITY, most = 0.0, ratio = 1.0
    for column in range(column_factor.shape[0]):
        smallest, largest = INFINITY, 0.0
        for place in range(start[column], start[column + 1]):
            size = value[place] * row_factor[index[place]]
            smallest = min(smallest, size)
            largest = max(largest, size)
        if largest == 0.0:
            continue
        if column >= first:
            column_factor[column] = geometric_factor(largest if by_largest else smallest, largest)
        least = min(least, smallest * column_factor[column])
        most = max(most, largest * column_factor[column])
        ratio = max(ratio, largest / smallest)
    return min(least, most), most, ratio


def round_to_powers_of_two(double[::1] scales):
    cdef Py_ssize_t k
    cdef double scale
    cdef uint64_t bits = 0
    for k in range(scales.shape[0]):
        scale = sqrt(2.0) * min(max(scales[k], 1.0 / LARGEST_SCALE), LARGEST_SCALE)
        memcpy(&bits, &scale, sizeof(double))
        bits &= EXPONENT_BITS
        memcpy(&scales[k], &bits, sizeof(double))


def scale_entries(matrix, const double[::1] scales, double[::1] scaled):
    cdef const index_t[::1] start = matrix.start, index = matrix.index
    cdef const double[::1] value = matrix.value
    cdef Py_ssize_t column, place, columns = start.shape[0] - 1
    for column in range(columns):
        for place in range(start[column], start[column + 1]):
            scaled[place] = value[place] * scales[column] / scales[columns + index[place]]
