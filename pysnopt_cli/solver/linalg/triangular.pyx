"""FTRAN and BTRAN: B = L R_1^-1 ... R_k^-1 U, where the R are the row etas of the updates.

A hypersparse solve (Hall and McKinnon 2005) must visit only the nonzeros, in pivot order. Here a
bitmap of the pending slots gives that order, at less cost than a depth-first search. A solve
that is expected to be dense visits every slot, and keeps no bitmap.
"""

from libc.math cimport fabs
from libc.string cimport memset

from pysnopt_cli.model.numeric cimport index_t
from pysnopt_cli.solver.linalg.bits cimport highest_bit, lowest_bit, mark, word_t, words_for
from pysnopt_cli.solver.linalg.factors cimport Saved
from pysnopt_cli.solver.linalg.lines cimport Lines, length

cdef double TINY = 1e-14  # smaller results are rounding errors, and would spoil the sparsity
cdef double SPARSE_DENSITY = 0.25  # above this, marking costs more than visiting every slot
cdef double NEWEST_WEIGHT = 0.1  # of a result in its vector's running density
cdef index_t LOOP_COST = 4  # of starting on a line, in entries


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
            x = work[slot] * inverse_diagonal[slot] if inverse_diagonal else work[slot]
            work[slot] = 0.0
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
            x = work[slot] * inverse_diagonal[slot] if inverse_diagonal else work[slot]
            work[slot] = 0.0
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
        x = work[slot] * inverse_diagonal[slot] if inverse_diagonal else work[slot]
        work[slot] = 0.0
        if fabs(x) > TINY:
            index[count] = target[slot]
            result[target[slot]] = x
            count += 1
    return count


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
