"""FTRAN and BTRAN: B = L R_1^-1 ... R_k^-1 U, where the R are the row etas of the updates.

A hypersparse solve (Hall and McKinnon 2005) must visit only the nonzeros, in pivot order. Here a
bitmap of the pending slots gives that order, at less cost than a depth-first search. A solve
that is expected to be dense visits every slot, and keeps no bitmap.
"""

from libc.math cimport fabs

from pysnopt_cli.model.numeric cimport index_t
from pysnopt_cli.solver.linalg.bits cimport highest_bit, lowest_bit, mark, word_t, words_for
from pysnopt_cli.solver.linalg.factors cimport Saved
from pysnopt_cli.solver.linalg.lines cimport Lines, length

cdef double TINY = 1e-14  # smaller results are rounding errors, and would spoil the sparsity
cdef double SPARSE_DENSITY = 0.25  # above this, marking costs more than visiting every slot
cdef double NEWEST_WEIGHT = 0.1  # of a result in its vector's running density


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


cdef inline void finish(SparseVector vector, index_t count) noexcept nogil:
    vector.count = count
    vector.density += NEWEST_WEIGHT * (count / (vector.size + 1.0) - vector.density)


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
    Factors* f, Lines lines, const double* inverse_diagonal, index_t slots, const index_t* target,
    SparseVector vector, bint sparse,
) noexcept nogil:
    """Solve with a triangle from the last slot to the first, emptying `work` into the vector."""
    cdef double* work = f.work
    cdef word_t* pending = f.pending
    cdef index_t* index = vector.index
    cdef double* result = vector.value
    cdef index_t slot, w, count = 0
    cdef int bit
    cdef double x
    if not sparse:
        for slot in range(slots - 1, -1, -1):
            x = work[slot] * inverse_diagonal[slot] if inverse_diagonal else work[slot]
            work[slot] = 0.0
            if fabs(x) > TINY:
                index[count] = target[slot]
                result[target[slot]] = x
                count += 1
                subtract_line(&lines, slot, x, work, pending, False)
        return count
    for w in range(words_for(slots) - 1, -1, -1):
        while pending[w]:
            bit = highest_bit(pending[w])
            pending[w] ^= (<word_t>1) << bit
            slot = (w << 6) + bit
            x = work[slot] * inverse_diagonal[slot] if inverse_diagonal else work[slot]
            work[slot] = 0.0
            if fabs(x) > TINY:
                index[count] = target[slot]
                result[target[slot]] = x
                count += 1
                subtract_line(&lines, slot, x, work, pending, True)
    return count


cdef void ftran(Factors* factors, SparseVector vector, bint save) noexcept nogil:
    cdef bint sparse = scatter(factors, vector, factors.row_slot)
    solve_l(factors, sparse)
    apply_etas(factors, sparse)
    if save:
        save_spike(factors, sparse)
    finish(vector, sweep_back(
        factors, factors.u_columns, factors.inverse_diagonal, factors.size + factors.updates,
        factors.slot_position, vector, sparse,
    ))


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
    finish(vector, sweep_back(
        factors, factors.l_rows, NULL, factors.size, factors.slot_row, vector, sparse
    ))
