# Forming Z'HZ and its Cholesky factor from nothing, or keeping the last.
#
# Z'HZ is formed a column at a time, with two solves each. For many superbasics, the dense and the
# low-rank parts of H go through matrix products instead, and the factor through LAPACK.

cdef index_t BLAS_SIZE = 48  # superbasics from which numpy's matrix routines repay their call
cdef index_t LAPACK_SIZE = 150  # the same for its Cholesky factorization, which makes three copies
cdef double LAPACK_SPEED = 5.0  # how many times faster it is than a loop that skips zeros
cdef index_t LEAST_KEPT = 20  # superbasics from which the last R is worth a test
cdef double KEPT_ERROR = 1e-9


cdef bint take_up(Subspace space, index_t count) noexcept:
    """List the `count` superbasics of the last solve again, with their R, if it still serves.

    A quasi-Newton factor does as long as they are the same. An exact one must also give
    R'R v = Z'HZ v for a random v, as after a change in the bounds or the costs alone.
    """
    cdef Workspace w = space.w
    cdef index_t j, k, marked = 0
    for j in range(w.total):
        marked += w.states[j] == SUPERBASIC
    if marked != count:
        return False
    for k in range(count):
        if w.states[space.free[k]] != SUPERBASIC:
            return False
    space.clear()
    for k in range(count):
        space.enlist(space.free[k])
    space.triangle.size = count
    return space.quasi_newton or is_exact(space)


cdef bint is_exact(Subspace space) noexcept:
    """With v = inv(R) u, the test is inv(R') Z'HZ v = u, in which every direction counts alike."""
    cdef double* u = space.first_work
    cdef double* v = space.second_work
    cdef uint32_t seed = 1
    cdef index_t k
    for k in range(space.count):
        u[k] = v[k] = draw(&seed)
    space.triangle.solve(v, space.count)
    space.expand(v)
    space.w.hessian.multiply(space.move, space.product)
    space.reduce(space.product, space.multipliers, v)
    space.triangle.solve_transposed(v)
    for k in range(space.count):
        if not fabs(v[k] - u[k]) <= KEPT_ERROR:
            return False
    return True


cdef int rebuild(Subspace space, Py_ssize_t most, bint with_factor) except -1:
    """List up to `most` of the variables marked superbasic. With a factor, hold those that have no
    curvature, except the one with the most negative, which comes last.
    """
    cdef Workspace w = space.w
    cdef double* floor = space.first_work
    cdef double* pivot = space.second_work
    cdef index_t j, k, listed, concave = -1
    cdef double lowest = 0.0
    space.clear()
    for j in range(w.total):
        if w.states[j] == SUPERBASIC and space.count < most:
            space.enlist(j)
        elif w.states[j] == SUPERBASIC:
            w.hold(j)
    space.factored = space.count <= (space.dimension if with_factor else 0)
    if not space.factored or not space.count:
        return 0
    form(space, floor)
    if not factorize_by_lapack(space, floor, pivot):
        space.triangle.factorize(floor, pivot)
    listed, space.count = space.count, 0
    for k in range(listed):
        j = space.free[k]
        if pivot[k] > floor[k]:
            space.enlist(j)
            continue
        w.hold(j)
        if pivot[k] < -floor[k] and pivot[k] < lowest:
            concave, lowest = j, pivot[k]
    if concave >= 0:
        space.append(concave)
    return 0


cdef int form(Subspace space, double* floor) except -1:
    """Put Z'HZ in R's place, or only its diagonal if R is a quasi-Newton factor."""
    cdef Hessian hessian = space.w.hessian
    cdef index_t count = space.count, k
    cdef bint by_blocks = count >= BLAS_SIZE and hessian.size > 0 and not space.quasi_newton
    space.triangle.reserve(count)
    space.triangle.size = count
    if by_blocks and hessian.form == DENSE:
        form_dense(space, floor)
    else:
        form_by_columns(space, floor, by_blocks)
    if by_blocks and hessian.rank:
        add_low_rank(space)
    for k in range(count):
        floor[k] = pivot_floor(row_of(space.triangle, k)[k], floor[k])
    space.w.effort += 0.1 * count * count * count
    return 0


cdef void form_by_columns(Subspace space, double* noise, bint local_only) noexcept:
    cdef index_t k
    cdef double* row
    for k in range(space.count):
        row = row_of(space.triangle, k)
        space.expand_one(space.free[k], 1.0)
        noise[k] = space.noise()
        if space.quasi_newton:
            memset(row, 0, space.count * sizeof(double))
            row[k] = space.curvature()
            continue
        if local_only:
            space.w.hessian.multiply_local(space.move, space.product)
        else:
            space.w.hessian.multiply(space.move, space.product)
        space.reduce(space.product, space.multipliers, row)


cdef int form_dense(Subspace space, double* noise) except -1:
    """With Y the rows of Z for the nonlinear basics, Z'HZ = H_SS + H_SB Y + Y'(H_BS + H_BB Y)."""
    cdef Workspace w = space.w
    cdef Hessian hessian = w.hessian
    cdef Py_ssize_t count = space.count, size = hessian.size, k, i, j
    cdef double* row
    cdef const double* source
    basics = np.flatnonzero(w.state[:size] == BASIC)
    moves, mixed = np.zeros((2, count, len(basics)))
    cdef const Py_ssize_t[::1] basic = basics
    cdef double[:, ::1] y = moves, h = mixed
    for k in range(count):
        j, row = space.free[k], row_of(space.triangle, k)
        space.expand_one(j, 1.0)
        noise[k] = space.noise()
        for i in range(basic.shape[0]):
            y[k, i] = space.move.value[basic[i]]
        memset(row + k, 0, (count - k) * sizeof(double))
        if j < size:
            source = hessian.entries + j * size
            for i in range(basic.shape[0]):
                h[k, i] = source[basic[i]]
            for i in range(k, count):
                if space.free[i] < size:
                    row[i] = source[space.free[i]]
            row[k] += hessian.shift
    if len(basics):
        mixed += 0.5 * (moves @ hessian.arrays[0][np.ix_(basics, basics)] + hessian.shift * moves)
        add_symmetric(space, moves @ mixed.T)
    return 0


cdef int add_low_rank(Subspace space) except -1:
    cdef Hessian hessian = space.w.hessian
    cdef Py_ssize_t size = hessian.size, k
    block = np.empty((hessian.rank, space.count))
    cdef double[:, ::1] rows = block
    for k in range(hessian.rank):
        memcpy(space.product, hessian.vectors + k * size, size * sizeof(double))
        space.reduce(space.product, space.multipliers, &rows[k, 0])
    space.triangle.array[:space.count, :space.count] += (block.T * hessian.arrays[2]) @ block
    return 0


cdef int add_symmetric(Subspace space, const double[:, ::1] half) except -1:
    cdef index_t k, i
    for k in range(space.count):
        for i in range(k, space.count):
            row_of(space.triangle, k)[i] += half[k, i] + half[i, k]
    return 0


cdef bint factorize_by_lapack(Subspace space, const double* floor, double* pivot) except -1:
    """If that is the faster way, and the matrix turns out to be safely positive definite."""
    cdef index_t count = space.count, k
    if count < LAPACK_SIZE or LAPACK_SPEED * envelope_work(space, pivot) < count ** 3.0 / 6:
        return False
    try:
        lower = np.linalg.cholesky(space.triangle.array[:count, :count].T)
    except np.linalg.LinAlgError:
        return False
    cdef const double[:, :] factor = lower
    for k in range(count):
        pivot[k] = factor[k, k] * factor[k, k]
        if not pivot[k] > floor[k]:
            return False
    space.triangle.array[:count, :count] = lower.T
    return True


cdef double envelope_work(Subspace space, double* reached) noexcept:
    """The work of `Triangle.factorize`, which does none above a column's first entry."""
    cdef index_t count = space.count, k, i
    cdef double work = 0.0
    cdef double* row
    memset(reached, 0, count * sizeof(double))
    for k in range(count):
        row = row_of(space.triangle, k)
        for i in range(k + 1, count):
            if reached[i] or row[i] != 0.0:
                reached[i] = 1.0
                work += count - i
    return work
