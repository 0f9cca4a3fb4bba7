# The solve with B, in place. With `save`, it keeps what the next update needs.
#
# FTRAN: x = inv(U) R_k ... R_1 inv(L) v, where the R are the row etas of the updates.

cdef index_t LOOP_COST = 4  # of starting on a line, in entries


cdef void solve_l(Factors* f, bint sparse) noexcept nogil:
    cdef Lines lines = f.l_columns
    cdef double* work = f.work
    cdef word_t* pending = f.pending
    cdef index_t slot, w
    cdef word_t word
    cdef int bit
    if not sparse:
        for slot in range(f.l_first, f.size):
            if fabs(work[slot]) > TINY:
                subtract_line(&lines, slot, work[slot], work, pending, False)
        return
    for w in range(f.l_first >> 6, words_for(f.size)):
        word = pending[w]
        while word:
            bit = lowest_bit(word)
            slot = (w << 6) + bit
            if fabs(work[slot]) > TINY:
                subtract_line(&lines, slot, work[slot], work, pending, True)
            word = pending[w] & ((~<word_t>1) << bit)


cdef void apply_etas(Factors* f, bint sparse) noexcept nogil:
    cdef Lines etas = f.etas
    cdef double* work = f.work
    cdef index_t k
    cdef Py_ssize_t place, end
    cdef double even, odd
    for k in range(f.updates):
        even, odd = work[f.eta_slot[k]], 0.0
        work[f.eta_slot[k]] = 0.0
        place, end = etas.span[k].start, etas.span[k].end
        while place + 1 < end:
            even -= etas.value[place] * work[etas.index[place]]
            odd -= etas.value[place + 1] * work[etas.index[place + 1]]
            place += 2
        if place < end:
            even -= etas.value[place] * work[etas.index[place]]
        even += odd
        if fabs(even) > TINY:
            work[f.size + k] = even
            f.update_work += length(&f.u_columns, f.size + k)
            if sparse:
                mark(f.pending, f.size + k)
    f.update_work += etas.used + 4 * f.updates


cdef void save_spike(Factors* f, bint sparse) noexcept nogil:
    cdef Saved spike = f.spike
    cdef index_t slot, w
    cdef word_t word
    spike.count = 0
    if sparse:
        for w in range(words_for(f.size + f.updates)):
            word = f.pending[w]
            while word:
                slot = (w << 6) + lowest_bit(word)
                keep(&spike, slot, f.work[slot])
                word &= word - 1
    else:
        for slot in range(f.size + f.updates):
            keep(&spike, slot, f.work[slot])
    f.spike.count = spike.count


cdef void ftran(Factors* f, SparseVector vector, bint save) noexcept nogil:
    cdef bint sparse = scatter(f, vector, f.row_slot)
    solve_l(f, sparse)
    apply_etas(f, sparse)
    if save:
        save_spike(f, sparse)
    cdef index_t count = sweep_back(
        f, f.u_columns, f.inverse_diagonal, f.leaves, f.size + f.updates, f.slot_position, vector,
        sparse,
    )
    count = gather(f, f.inverse_diagonal, f.leaves, f.slot_position, vector, count, sparse)
    finish(vector, count, f.size)


cdef void ftran_where(Factors* f, SparseVector vector, SparseVector wanted) noexcept nogil:
    """Solve without the leaves; then get the wanted ones by rows, or all by columns."""
    cdef bint sparse = scatter(f, vector, f.row_slot)
    cdef Lines core = f.u_columns, leaf = f.u_columns
    cdef index_t k, slot, count, place, by_rows = 0, by_columns = 0
    cdef double x
    core.span = f.u_core
    solve_l(f, sparse)
    apply_etas(f, sparse)
    count = sweep_back(
        f, core, f.inverse_diagonal, f.leaves, f.size + f.updates, f.slot_position, vector, sparse
    )
    finish(vector, count, f.size - f.leaves + f.updates)
    for k in range(wanted.count):
        slot = f.position_slot[wanted.index[k]]
        by_rows += (slot < f.leaves) * (length(&f.u_rows, slot) + LOOP_COST)
    for k in range(count):
        slot = f.position_slot[vector.index[k]]
        f.work[slot] = vector.value[vector.index[k]]
        by_columns += core.span[slot].start - leaf.span[slot].start + LOOP_COST

    if by_rows < by_columns:
        for k in range(wanted.count):
            slot = f.position_slot[wanted.index[k]]
            if slot < f.leaves:
                x = f.work[slot]
                for place in range(f.u_rows.span[slot].start, f.u_rows.span[slot].end):
                    x -= f.u_rows.value[place] * f.work[f.u_rows.index[place]]
                f.work[slot] = x
                mark(f.pending, slot)
    else:
        for k in range(count):
            slot = f.position_slot[vector.index[k]]
            for place in range(leaf.span[slot].start, core.span[slot].start):
                f.work[leaf.index[place]] -= f.work[slot] * leaf.value[place]
                mark(f.pending, leaf.index[place])
    for k in range(count):
        f.work[f.position_slot[vector.index[k]]] = 0.0
    if not sparse:
        memset(f.pending, 0, words_for(f.leaves) * sizeof(word_t))
    vector.count = gather(f, f.inverse_diagonal, f.leaves, f.slot_position, vector, count, sparse)
