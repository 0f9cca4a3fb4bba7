# A dense upper-triangular factor R, stored by rows, that gains and loses columns.
#
# Entries below the diagonal hold anything.
#
# Updates of R by plane rotations (Gill, Golub, Murray and Saunders, Math. Comp. 28, 1974).
#
# Each costs O(size^2), and works along rows.


cdef inline double* row_of(Triangle triangle, index_t row) noexcept nogil:
    return triangle.entries + row * triangle.stride


cdef inline double rotate(
    double a, double b, double* upper, double* lower, index_t count
) noexcept nogil:
    """Apply to two rows the rotation that takes (a, b) to (r, 0), and return r."""
    cdef double length = sqrt(a * a + b * b), cosine, sine, above
    cdef Py_ssize_t k
    if b == 0.0 or length == 0.0:
        return a
    cosine, sine = a / length, b / length
    for k in range(count):
        above = upper[k]
        upper[k] = cosine * above + sine * lower[k]
        lower[k] = cosine * lower[k] - sine * above
    return length


@cython.final
cdef class Triangle:
    cdef index_t size
    cdef Py_ssize_t stride
    cdef double* entries
    cdef object array  # owns `entries`

    cdef int reserve(self, index_t size) except -1:
        cdef double[:, ::1] view
        if size <= self.stride:
            return 0
        cdef Py_ssize_t stride = (size + size // 2 + 8) | 1  # odd, to spread rows over the cache
        array = np.zeros((stride, stride))
        if self.size:
            array[:self.size, :self.size] = self.array[:self.size, :self.size]
        view = array
        self.array, self.entries, self.stride = array, &view[0, 0], stride
        return 0

    cdef int append(self, const double* column, double diagonal) except -1:
        cdef index_t i, last = self.size
        self.reserve(last + 1)
        for i in range(last):
            row_of(self, i)[last] = column[i]
        row_of(self, last)[last] = diagonal
        self.size += 1
        return 0

    cdef void solve(self, double* vector, index_t size) noexcept nogil:
        """Solve with the leading block."""
        cdef index_t i
        cdef double* row
        for i in range(size - 1, -1, -1):
            row = row_of(self, i)
            vector[i] = (vector[i] - dot(row + i + 1, vector + i + 1, size - i - 1)) / row[i]

    cdef void solve_transposed(self, double* vector) noexcept nogil:
        cdef index_t i
        cdef double* row
        for i in range(self.size):
            if vector[i] != 0.0:
                row = row_of(self, i)
                vector[i] /= row[i]
                add_multiple(vector + i + 1, -vector[i], row + i + 1, self.size - i - 1)

    cdef void multiply(self, const double* vector, double* product) noexcept nogil:
        cdef index_t i
        for i in range(self.size):
            product[i] = dot(row_of(self, i) + i, vector + i, self.size - i)

    cdef void remove(self, index_t column) noexcept nogil:
        self.close_gap(column, column)

    cdef void eliminate(self, index_t column, const double* ratio, double* work) noexcept nogil:
        """Subtract ratio[j] times `column` from each column j, and remove it."""
        cdef index_t i
        for i in range(column + 1):
            work[i] = row_of(self, i)[column]
        self.fold(work, column)
        add_multiple(self.entries, -work[0], ratio, self.size)
        self.close_gap(column, 0)

    cdef void add_rank_one(self, double* u, const double* v) noexcept nogil:
        """R + u v', made triangular again. Overwrites u."""
        self.fold(u, self.size - 1)
        add_multiple(self.entries, u[0], v, self.size)
        self.clear_subdiagonal(0, self.size - 1)

    cdef void fold(self, double* u, index_t last) noexcept nogil:
        """Rotate u[:last + 1] into u[0]. The same rotations give R a subdiagonal."""
        cdef index_t i
        for i in range(last - 1, -1, -1):
            row_of(self, i + 1)[i] = 0.0
            u[i] = rotate(
                u[i], u[i + 1], row_of(self, i) + i, row_of(self, i + 1) + i, self.size - i
            )

    cdef void close_gap(self, index_t column, index_t first_subdiagonal) noexcept nogil:
        """Shift the later columns over `column`, and make R triangular again."""
        cdef index_t i, first
        cdef double* row
        for i in range(self.size):
            row, first = row_of(self, i), max(column, i - 1)
            memmove(row + first, row + first + 1, (self.size - 1 - first) * sizeof(double))
        self.size -= 1
        self.clear_subdiagonal(first_subdiagonal, self.size)

    cdef void clear_subdiagonal(self, index_t first, index_t end) noexcept nogil:
        cdef index_t i
        cdef double* upper
        cdef double* lower
        for i in range(first, end):
            upper, lower = row_of(self, i) + i, row_of(self, i + 1) + i
            upper[0] = rotate(upper[0], lower[0], upper + 1, lower + 1, self.size - i - 1)

    cdef void factorize(self, const double* floor, double* pivot) noexcept nogil:
        """Replace the symmetric matrix held in the upper triangle by its Cholesky factor. A column
        whose pivot is at most floor[j] is left out. Sets pivot[j] for every column.
        """
        cdef index_t size = self.size, kept = 0, i, j, place
        cdef double* row
        cdef double* above
        cdef double inverse
        for j in range(size):
            row = row_of(self, j)
            for i in range(j):
                above = row_of(self, i) + j
                if above[0] != 0.0 and pivot[i] > floor[i]:
                    add_multiple(row + j, -above[0], above, size - j)
            pivot[j] = row[j]
            if pivot[j] > floor[j]:
                inverse = 1.0 / sqrt(pivot[j])
                for i in range(j, size):
                    row[i] *= inverse
                kept += 1
        self.size = 0
        for i in range(size if kept < size else 0):
            if pivot[i] > floor[i]:
                row, place = row_of(self, self.size), self.size
                for j in range(i, size):
                    if pivot[j] > floor[j]:
                        row[place] = row_of(self, i)[j]
                        place += 1
                self.size += 1
        self.size = kept

    cdef double condition(self) noexcept nogil:
        """A lower bound on the condition of R'R: the squared ratio of the extreme diagonals."""
        cdef double largest = 0.0, smallest = INFINITY, entry
        cdef index_t i
        for i in range(self.size):
            entry = fabs(row_of(self, i)[i])
            largest, smallest = max(largest, entry), min(smallest, entry)
        return (largest / smallest) * (largest / smallest) if smallest > 0.0 else INFINITY
