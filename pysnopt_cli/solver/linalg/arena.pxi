# Arrays that live as long as their arena does. Failure to allocate raises MemoryError.

cdef Py_ssize_t FIRST_CAPACITY = 16


cdef void* checked(void* block) except NULL nogil:
    if block == NULL:
        with gil:
            raise MemoryError
    return block


@cython.final
cdef class Arena:
    def __dealloc__(self):
        cdef Py_ssize_t k
        for k in range(self.count):
            free(self.blocks[k])
        free(self.blocks)

    cdef void* zeros(self, size_t size) except NULL nogil:
        """A new block of `size` bytes, all zero."""
        cdef Py_ssize_t wanted = 2 * self.capacity + FIRST_CAPACITY
        if self.count == self.capacity:
            self.blocks = <void**>checked(realloc(self.blocks, wanted * sizeof(void*)))
            self.capacity = wanted
        self.blocks[self.count] = checked(calloc(max(size, <size_t>1), 1))
        self.count += 1
        return self.blocks[self.count - 1]

    cdef void* resize(self, void* block, size_t size) except NULL nogil:
        """Move one of this arena's blocks to `size` bytes. The added bytes hold anything."""
        cdef Py_ssize_t k = 0
        while self.blocks[k] != block:
            k += 1
        self.blocks[k] = checked(realloc(block, max(size, <size_t>1)))
        return self.blocks[k]

    cdef double* reals(self, size_t count) except NULL nogil:
        return <double*>self.zeros(count * sizeof(double))

    cdef index_t* indices(self, size_t count) except NULL nogil:
        return <index_t*>self.zeros(count * sizeof(index_t))
