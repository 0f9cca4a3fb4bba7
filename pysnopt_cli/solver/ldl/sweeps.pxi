# Passes over the lower triangle of a large front that threads share, a strip of columns each.

cdef enum:
    STRIP = 96
    SHARED_SWEEP = 200000  # entries that repay waking other threads

cdef enum Pass:
    CLEAR
    ADD  # a child's packed triangle to the front
    PACK


@cython.final
cdef class Sweep:
    cdef Pass kind
    cdef double* a
    cdef double* packed
    cdef const index_t* place
    cdef const index_t* run
    cdef Py_ssize_t stride, size  # the rows of the front, or of the child
    cdef Py_ssize_t first, end, skip  # as for `pack_columns`

    def over_strip(self, Py_ssize_t strip, int member):
        cdef Py_ssize_t j, top, left = self.first + strip * STRIP
        cdef Py_ssize_t right = min(left + STRIP, self.end), rows = self.size - self.skip
        cdef double* target
        with nogil:
            if self.kind == ADD:
                add_columns(
                    self.a, self.stride, self.packed, self.place, self.run, rows, left, right
                )
            elif self.kind == CLEAR:
                for j in range(left, right):
                    top = j & -LANES
                    memset(self.a + j * self.stride + top, 0, (rows - top) * sizeof(double))
            else:  # exactly, since the next strip is another thread's
                target = self.packed + (left - self.first) * (2 * rows - left - self.first + 1) // 2
                for j in range(left, right):
                    top = j * self.stride + j + self.skip
                    memcpy(target, self.a + top, (rows - j) * sizeof(double))
                    target += rows - j
