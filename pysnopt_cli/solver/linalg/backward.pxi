# The solve with B', in place. With `save`, it keeps what the next update needs.
#
# BTRAN: y = inv(L') R_1' ... R_k' inv(U') v, where the R are the row etas of the updates.


cdef inline void eliminate_u_row(
    Factors* f, const Lines* lines, index_t slot, Saved* saved, bint sparse
) noexcept nogil:
    cdef double x = f.work[slot] * f.inverse_diagonal[slot]
    if fabs(x) > TINY:
        f.work[slot] = x
        subtract_line(lines, slot, x, f.work, f.pending, sparse)
        if saved:
            keep(saved, slot, x)
    else:
        f.work[slot] = 0.0


cdef void solve_u_transposed(Factors* f, Saved* saved, bint sparse) noexcept nogil:
    cdef Lines lines = f.u_rows
    cdef index_t slot, w
    cdef word_t word
    cdef int bit
    if not sparse:
        for slot in range(f.size + f.updates):
            eliminate_u_row(f, &lines, slot, saved, False)
        return
    for w in range(words_for(f.size + f.updates)):
        word = f.pending[w]
        while word:
            bit = lowest_bit(word)
            eliminate_u_row(f, &lines, (w << 6) + bit, saved, True)
            word = f.pending[w] & ((~<word_t>1) << bit)


cdef void apply_etas_transposed(Factors* f, bint sparse) noexcept nogil:
    cdef index_t k
    cdef double x
    for k in range(f.updates - 1, -1, -1):
        x = f.work[f.size + k]
        if x != 0.0:
            f.work[f.size + k] = 0.0
            f.work[f.eta_slot[k]] = x
            subtract_line(&f.etas, k, x, f.work, f.pending, sparse)
            f.update_work += length(&f.etas, k) + length(&f.u_columns, f.size + k)
            if sparse:
                mark(f.pending, f.eta_slot[k])
    f.update_work += f.updates


cdef void btran(Factors* factors, SparseVector vector, bint save) noexcept nogil:
    cdef bint sparse = scatter(factors, vector, factors.position_slot)
    cdef index_t w, first_update = factors.size
    if save:
        factors.partial_row.count = 0
    solve_u_transposed(factors, &factors.partial_row if save else NULL, sparse)
    apply_etas_transposed(factors, sparse)
    if sparse:  # L has no lines for the slots of the updates
        factors.pending[first_update >> 6] &= ((<word_t>1) << (first_update & 63)) - 1
        for w in range((first_update >> 6) + 1, words_for(first_update + factors.updates)):
            factors.pending[w] = 0
    cdef index_t count = sweep_back(
        factors, factors.l_rows, NULL, factors.l_first, factors.size, factors.slot_row, vector,
        sparse,
    )
    count = gather(factors, NULL, factors.l_first, factors.slot_row, vector, count, sparse)
    finish(vector, count, factors.size)
