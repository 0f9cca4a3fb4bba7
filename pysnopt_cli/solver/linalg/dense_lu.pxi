# The dense finish of a sparse elimination.
#
# Left-looking LU with partial pivoting (Golub and Van Loan, Matrix Computations, 3.4).
#
# The block is the given columns, restricted to `row_ids`; `row_place` is the inverse of that list.
# Both lists are permuted. A column with nothing above its floor is passed over.

cdef double NEGLIGIBLE = 1e-15  # what cancellation leaves is not carried into the factors
cdef double RELATIVE_COST = 0.1  # of a dense multiply-add, against a step of a sparse loop

cdef enum:
    GROUP = 4  # columns of L applied in one pass, which saves loads and stores of the target


cdef void apply_lower(
    const double* block, size_t height, size_t rank, double* target
) noexcept nogil:
    """Apply the first `rank` elimination steps to a column."""
    cdef const double* source[GROUP]
    cdef double factor[GROUP]
    cdef size_t step, i, k, waiting = 0
    cdef double entry
    for step in range(rank):
        entry = target[step]
        for k in range(waiting):
            entry -= factor[k] * source[k][step]
        target[step] = entry
        if fabs(entry) <= NEGLIGIBLE:
            continue
        source[waiting] = block + step * height
        factor[waiting] = entry
        waiting += 1
        if waiting == GROUP:
            for i in range(step + 1, height):
                target[i] -= (factor[0] * source[0][i] + factor[1] * source[1][i]) + (
                    factor[2] * source[2][i] + factor[3] * source[3][i]
                )
            waiting = 0
    for k in range(waiting):
        for i in range(rank, height):
            target[i] -= factor[k] * source[k][i]


cdef Py_ssize_t factorize(
    double* block, size_t height, size_t width, index_t* row_ids, index_t* column_ids,
    const double* floor,
) except -1 nogil:
    """Factorize in place, moving the columns that get a pivot to the front. Returns the rank."""
    cdef size_t rank = 0, j, i, k, best
    cdef double* column
    cdef double* swapped
    cdef double unheard = 0.0
    for j in range(width):
        unheard += RELATIVE_COST * height * rank
        if unheard > WORK_PER_POLL:
            unheard = 0.0
            with gil:
                poll()
        column = block + j * height
        apply_lower(block, height, rank, column)
        if rank == height:
            break
        best = rank
        for i in range(rank + 1, height):
            if fabs(column[i]) > fabs(column[best]):
                best = i
        if fabs(column[best]) < floor[column_ids[j]]:
            continue
        row_ids[rank], row_ids[best] = row_ids[best], row_ids[rank]
        for k in range(width):
            swapped = block + k * height
            swapped[rank], swapped[best] = swapped[best], swapped[rank]
        for i in range(rank + 1, height):
            column[i] /= column[rank]
        if j > rank:
            memcpy(block + rank * height, column, height * sizeof(double))
            column_ids[rank] = column_ids[j]
        rank += 1
    return rank


cdef int eliminate_dense(
    const Lines* columns, const index_t* row_place, index_t* row_ids, index_t height,
    index_t* column_ids, index_t width, const double* floor, Pivots* pivots, Arena arena,
) except -1 nogil:
    cdef size_t stride = height, steps = min(height, width), rank, step, i, j
    cdef index_t place, lower_start, upper_start
    cdef double entry
    reserve(&pivots.lower, arena, steps * stride - steps * steps // 2)
    reserve(&pivots.upper, arena, steps * steps // 2)
    cdef double* block = <double*>calloc(stride * width + 1, sizeof(double))
    if block == NULL:
        with gil:
            raise MemoryError
    for j in range(<size_t>width):
        for place in range(columns.span[column_ids[j]].start, columns.span[column_ids[j]].end):
            block[j * stride + row_place[columns.index[place]]] = columns.value[place]

    cdef bint is_done = False
    try:
        rank = factorize(block, stride, width, row_ids, column_ids, floor)
        is_done = True
    finally:
        if not is_done:
            free(block)

    for step in range(rank):
        lower_start, upper_start = pivots.lower.used, pivots.upper.used
        for i in range(step + 1, stride):
            entry = block[step * stride + i]
            if fabs(entry) > NEGLIGIBLE:
                push(&pivots.lower, row_ids[i], entry)
        for j in range(step + 1, rank):
            entry = block[j * stride + step]
            if fabs(entry) > NEGLIGIBLE:
                push(&pivots.upper, column_ids[j], entry)
        record_pivot(
            pivots, row_ids[step], column_ids[step], block[step * stride + step], lower_start,
            upper_start,
        )
    free(block)
    pivots.dense_size = <index_t>rank
    pivots.work += RELATIVE_COST * stride * rank * rank / 3.0
    return 0
