# A dense array with a list of its nonzeros (Hall and McKinnon 2005).

cdef double DENSE_CLEAR = 0.15  # above this share of nonzeros, memset beats scattered stores


@cython.final
cdef class SparseVector:
    def __init__(self, index_t size):
        self.arena = Arena()
        self.size = size
        self.index = self.arena.indices(size + 1)  # one spare, for appends without a branch
        self.value = self.arena.reals(size)

    cdef void clear(self) noexcept nogil:
        cdef index_t k
        if self.count > DENSE_CLEAR * self.size:
            memset(self.value, 0, self.size * sizeof(double))
        else:
            for k in range(self.count):
                self.value[self.index[k]] = 0.0
        self.count = 0

    cdef void reindex(self) noexcept nogil:
        """Rebuild the list after `value` was written as a dense array."""
        cdef index_t i, count = 0
        for i in range(self.size):
            self.index[count] = i
            count += self.value[i] != 0.0
        self.count = count

    cdef double squared_norm(self) noexcept nogil:
        cdef index_t k
        cdef double entry, total = 0.0
        for k in range(self.count):
            entry = self.value[self.index[k]]
            total += entry * entry
        return total

    cdef void copy(self, SparseVector source) noexcept nogil:
        cdef index_t k, i
        self.clear()
        for k in range(source.count):
            i = source.index[k]
            self.index[k] = i
            self.value[i] = source.value[i]
        self.count = source.count
