# The passes through a triangular factor that FTRAN and BTRAN share.
#
# A hypersparse solve (Hall and McKinnon 2005) must visit only the nonzeros, in pivot order. Here a
# bitmap of the pending slots gives that order, at less cost than a depth-first search. A solve
# that is expected to be dense visits every slot, and keeps no bitmap.

cdef extern from *:
    """
    #define SOLVE_TINY 1e-14
    #define SOLVE_SPARSE_DENSITY 0.25
    #define SOLVE_NEWEST_WEIGHT 0.1
    """
    const double TINY "SOLVE_TINY"  # smaller results are rounding errors, and spoil the sparsity
    const double SPARSE_DENSITY "SOLVE_SPARSE_DENSITY"  # above it, marking costs more than it saves
    const double NEWEST_WEIGHT "SOLVE_NEWEST_WEIGHT"  # of a result in its vector's running density


cdef inline void subtract_line(
    const Lines* lines, index_t line, double factor, double* work, word_t* pending, bint sparse
) noexcept nogil:
    cdef const index_t* index = lines.index
    cdef const double* value = lines.value
    cdef Py_ssize_t place, start = lines.span[line].start, end = lines.span[line].end
    cdef index_t slot
    if sparse:
        for place in range(start, end):
            slot = index[place]
            work[slot] -= factor * value[place]
            mark(pending, slot)
    else:
        for place in range(start, end):
            work[index[place]] -= factor * value[place]


cdef inline bint scatter(Factors* f, SparseVector vector, const index_t* slot_of) noexcept nogil:
    """Move the vector into `work`. Returns whether the solve should be a sparse one."""
    cdef bint sparse = vector.density < SPARSE_DENSITY and vector.count < SPARSE_DENSITY * f.size
    cdef index_t k, i
    for k in range(vector.count):
        i = vector.index[k]
        f.work[slot_of[i]] = vector.value[i]
        vector.value[i] = 0.0
        if sparse:
            mark(f.pending, slot_of[i])
    return sparse


cdef inline void finish(SparseVector vector, index_t count, index_t out_of) noexcept nogil:
    vector.count = count
    vector.density += NEWEST_WEIGHT * (count / (out_of + 1.0) - vector.density)


cdef inline void keep(Saved* saved, index_t slot, double value) noexcept nogil:
    saved.slot[saved.count] = slot
    saved.value[saved.count] = value
    saved.count += fabs(value) > TINY


cdef inline double take(double* work, const double* inverse_diagonal, index_t slot) noexcept nogil:
    """The solution's entry for a slot, whose work is then cleared."""
    cdef double x = work[slot] * inverse_diagonal[slot] if inverse_diagonal else work[slot]
    work[slot] = 0.0
    return x


cdef inline index_t sweep_back(
    Factors* f, Lines lines, const double* inverse_diagonal, index_t first, index_t slots,
    const index_t* target, SparseVector vector, bint sparse,
) noexcept nogil:
    """Solve with a triangle from the last slot back to `first`, moving `work` to the vector."""
    cdef double* work = f.work
    cdef word_t* pending = f.pending
    cdef index_t* index = vector.index
    cdef double* result = vector.value
    cdef index_t slot, w, count = 0
    cdef int bit
    cdef double x
    if not sparse:
        for slot in range(slots - 1, first - 1, -1):
            x = take(work, inverse_diagonal, slot)
            if fabs(x) > TINY:
                index[count] = target[slot]
                result[target[slot]] = x
                count += 1
                subtract_line(&lines, slot, x, work, pending, False)
        return count
    for w in range(words_for(slots) - 1, (first >> 6) - 1, -1):
        while pending[w]:
            bit = highest_bit(pending[w])
            slot = (w << 6) + bit
            if slot < first:
                break
            pending[w] ^= (<word_t>1) << bit
            x = take(work, inverse_diagonal, slot)
            if fabs(x) > TINY:
                index[count] = target[slot]
                result[target[slot]] = x
                count += 1
                subtract_line(&lines, slot, x, work, pending, True)
    return count


cdef inline index_t gather(
    Factors* f, const double* inverse_diagonal, index_t slots, const index_t* target,
    SparseVector vector, index_t count, bint sparse,
) noexcept nogil:
    """Go on from `sweep_back` through leading slots whose lines are empty, in any order."""
    cdef double* work = f.work
    cdef index_t* index = vector.index
    cdef double* result = vector.value
    cdef index_t* found = f.found
    cdef index_t slot, w, k, listed = 0
    cdef word_t word
    cdef double x
    if sparse:
        for w in range(words_for(slots)):
            word, f.pending[w] = f.pending[w], 0
            while word:
                found[listed] = (w << 6) + lowest_bit(word)
                listed += 1
                word &= word - 1
    else:
        for slot in range(slots):
            found[listed] = slot
            listed += work[slot] != 0.0
    for k in range(listed):
        slot = found[k]
        x = take(work, inverse_diagonal, slot)
        if fabs(x) > TINY:
            index[count] = target[slot]
            result[target[slot]] = x
            count += 1
    return count
