# Solves with the blocks of L, on vectors in the tree's numbering.

cdef enum:
    DENSE_PIVOTS = 3  # a block with as many pivots,
    DENSE_ROWS = 12  # and as many rows, repays gathering its part of the vector


cdef void forward(const Block* block, index_t count, double* x, double* dense) noexcept nogil:
    """x = inv(L) x."""
    cdef const index_t* variable
    cdef const double* column
    cdef Py_ssize_t i, j, size
    cdef double value
    for _ in range(count):
        variable, column, size = block.variable, block.lower, block.size
        if block.pivots >= DENSE_PIVOTS and size >= DENSE_ROWS:
            for i in range(size):
                dense[i] = x[variable[i]]
            forward_dense(dense, column, block.pivots, size)
            for i in range(size):
                x[variable[i]] = dense[i]
        else:
            for j in range(block.pivots):
                value = x[variable[j]]
                for i in range(j + 1, size):
                    x[variable[i]] -= column[i - j - 1] * value
                column += size - j - 1
        block += 1


cdef void backward(const Block* block, index_t count, double* x, double* dense) noexcept nogil:
    """x = inv(L') x."""
    cdef const index_t* variable
    cdef const double* column
    cdef Py_ssize_t i, j, size
    cdef double value
    block += count
    for _ in range(count):
        block -= 1
        variable, size = block.variable, block.size
        if block.pivots >= DENSE_PIVOTS and size >= DENSE_ROWS:
            for i in range(size):
                dense[i] = x[variable[i]]
            backward_dense(dense, block.lower, block.pivots, size)
            for i in range(block.pivots):
                x[variable[i]] = dense[i]
        else:
            column = block.lower + entries_of(block)
            for j in range(block.pivots - 1, -1, -1):
                column -= size - j - 1
                value = x[variable[j]]
                for i in range(size - 1, j, -1):  # the latest value last, so that little waits
                    value -= column[i - j - 1] * x[variable[i]]
                x[variable[j]] = value


cdef void substitute_many(
    const Block* blocks, index_t count, const Inverse* inverse, double[:, ::1] x
):
    """x = inv(L D L') x, with a column for each side, so that L is read once for them all."""
    cdef Py_ssize_t c, sides = x.shape[1]
    cdef index_t t, i, j
    cdef const double* column
    cdef Block block
    cdef Inverse row
    cdef double first
    for t in range(count):
        block = blocks[t]
        column = block.lower
        for j in range(block.pivots):
            for i in range(j + 1, block.size):
                add_multiple(&x[block.variable[i], 0], -column[0], &x[block.variable[j], 0], sides)
                column += 1
    for i in range(x.shape[0]):
        row = inverse[i]
        if row.mate == i:
            for c in range(sides):
                x[i, c] *= row.own
        elif row.mate > i:
            for c in range(sides):
                first = x[i, c]
                x[i, c] = row.own * first + row.coupling * x[row.mate, c]
                x[row.mate, c] = inverse[row.mate].own * x[row.mate, c] + row.coupling * first
    for t in range(count - 1, -1, -1):
        block = blocks[t]
        column = block.lower + entries_of(&block)
        for j in range(block.pivots - 1, -1, -1):
            for i in range(block.size - 1, j, -1):
                column -= 1
                add_multiple(&x[block.variable[j], 0], -column[0], &x[block.variable[i], 0], sides)
