# Solves with several right-hand sides at once, so that L is read once for them all.


cdef void substitute_many(SymmetricFactors factors, double[:, ::1] x):
    """x = inv(L D L') x, with a row for each pivot in turn and a column for each side."""
    cdef Py_ssize_t count = x.shape[1], c
    cdef index_t t, i, j, k = 0
    cdef const double* column = factors.lower
    cdef const index_t* index
    cdef Block block
    cdef double first
    for t in range(factors.tree.node_count):
        block = factors.blocks[t]
        index = factors.index + block.index_start
        for j in range(block.pivots):
            for i in range(j + 1, block.pivots):
                add_multiple(&x[k + i, 0], -column[i - j - 1], &x[k + j, 0], count)
            column += block.pivots - j - 1
            for i in range(block.rest):
                add_multiple(&x[index[i], 0], -column[i], &x[k + j, 0], count)
            column += block.rest
        k += block.pivots
    i = 0
    while i < k:
        for c in range(count):
            first = x[i, c]
            x[i, c] *= factors.inverse[i]
            if factors.coupling[i] != 0.0:
                x[i, c] += factors.coupling[i] * x[i + 1, c]
                x[i + 1, c] = factors.inverse[i + 1] * x[i + 1, c] + factors.coupling[i] * first
        i += 2 if factors.coupling[i] != 0.0 else 1
    for t in range(factors.tree.node_count - 1, -1, -1):
        block = factors.blocks[t]
        index = factors.index + block.index_start
        k -= block.pivots
        for j in range(block.pivots - 1, -1, -1):
            column -= block.rest
            for i in range(block.rest):
                add_multiple(&x[k + j, 0], -column[i], &x[index[i], 0], count)
            column -= block.pivots - j - 1
            for i in range(j + 1, block.pivots):
                add_multiple(&x[k + j, 0], -column[i - j - 1], &x[k + i, 0], count)
