# Loading and storing a QP, and computing x, the gradient and the reduced costs afresh.

cdef int LEAST_ROW_EXPONENT = -20  # a smaller row may be rounding error, and is not blown up
cdef double BOUND_PRECISION = 1e-14  # no tolerance is finer than this share of the bound


cdef inline void set_side(Workspace w, index_t j, state_t side) noexcept:
    """Also keeps the gradient right."""
    if side != w.side[j]:
        if not w.feasible:
            w.gradient[j] = side if is_hard(w, j) else 0.0
        else:
            w.gradient[j] += (side - w.side[j]) * w.penalty[j]
        w.side[j] = side


cdef inline state_t side_of(Workspace w, index_t j) noexcept:
    return (w.x[j] > w.high[j] + w.tolerance[j]) - (w.x[j] < w.low[j] - w.tolerance[j])


cdef inline double bound_ahead(Workspace w, index_t j, double rate) noexcept:
    """The first bound that j meets when it moves at this rate."""
    if rate > 0.0:
        return w.high[j] if w.side[j] == 0 else w.low[j] if w.side[j] < 0 else INFINITY
    return w.low[j] if w.side[j] == 0 else w.high[j] if w.side[j] > 0 else -INFINITY


cdef inline double column_dot(Workspace w, index_t j, const double* y) noexcept:
    cdef double total = 0.0
    cdef index_t place
    for place in range(w.columns.start[j], w.columns.start[j + 1]):
        total += w.columns.value[place] * y[w.columns.index[place]]
    return total


cdef inline void add_column(Workspace w, index_t j, double factor, double* target) noexcept:
    cdef index_t place
    for place in range(w.columns.start[j], w.columns.start[j + 1]):
        target[w.columns.index[place]] += factor * w.columns.value[place]


cdef double* data(double[::1] array) except? NULL:
    return &array[0] if array.shape[0] else NULL


@cython.final
cdef class Workspace:
    def __init__(self, matrix):
        cdef index_t n = matrix.column_count, m = matrix.row_count, total = n + m
        cdef Arena arena = Arena()
        self.arena, self.n, self.m, self.total = arena, n, m, total
        self.matrix_value = np.array(matrix.value, float)
        self.cost, self.ray = np.zeros((2, n))
        vectors = np.zeros((5, total))
        vectors[:3] = ((-INFINITY,), (INFINITY,), (INFINITY,))
        self.lower, self.upper, self.elastic, self.value, self.reduced_gradient = vectors
        self.given = Given(
            data(self.matrix_value), data(self.cost), data(self.lower), data(self.upper),
            data(self.elastic), data(self.value), data(self.reduced_gradient), data(self.ray),
        )
        self.state = np.zeros(total, np.int8)
        cdef state_t[::1] states = self.state
        self.states = &states[0] if total else NULL
        self.hessian = Hessian(n)
        self.copy_pattern(matrix.start, matrix.index)
        self.row_scale = arena.reals(m)
        self.low, self.high = arena.reals(total), arena.reals(total)
        self.penalty, self.x = arena.reals(total), arena.reals(total)
        self.tolerance, self.dual_tolerance = arena.reals(total), arena.reals(total)
        self.rise_cost, self.fall_cost = arena.reals(total), arena.reals(total)
        self.gradient, self.d = arena.reals(total), arena.reals(total)
        self.side = <state_t*>arena.zeros(total)
        self.basic = arena.indices(m)
        self.factors = BasisFactors(m)
        self.pi, self.column, self.dense_column = SparseVector(m), SparseVector(m), SparseVector(m)
        self.work = SparseVector(total)

    cdef int copy_pattern(self, const index_t[::1] start, const index_t[::1] index) except -1:
        cdef index_t entries = start[self.n] + self.m, i, j, place
        cdef index_t* column_start = self.arena.indices(self.total + 1)
        cdef index_t* column_index = self.arena.indices(entries)
        cdef index_t* row_start = self.arena.indices(self.m + 2)
        cdef index_t* row_index = self.arena.indices(entries)
        self.row_place = self.arena.indices(entries)
        for j in range(self.total + 1):
            column_start[j] = start[j] if j <= self.n else start[self.n] + j - self.n
        for place in range(entries):
            i = index[place] if place < start[self.n] else place - start[self.n]
            column_index[place] = i
            row_start[i + 2] += 1
        for i in range(self.m):
            row_start[i + 2] += row_start[i + 1]
        for j in range(self.total):
            for place in range(column_start[j], column_start[j + 1]):
                i = column_index[place]
                self.row_place[place] = row_start[i + 1]
                row_index[row_start[i + 1]] = j
                row_start[i + 1] += 1
        self.columns = Columns(column_start, column_index, self.arena.reals(entries))
        self.rows = Columns(row_start, row_index, self.arena.reals(entries))
        return 0

    cdef void equilibrate(self) noexcept:
        """Scale each row by a power of two, so that its largest entry is in [1, 2)."""
        cdef const index_t* index = self.columns.index
        cdef double* by_columns = <double*>self.columns.value
        cdef double* by_rows = <double*>self.rows.value
        cdef double* scale = self.row_scale
        cdef index_t entries = self.columns.start[self.n], i, place
        cdef int exponent
        memset(scale, 0, self.m * sizeof(double))
        for place in range(entries):
            scale[index[place]] = max(scale[index[place]], fabs(self.given.matrix_value[place]))
        for i in range(self.m):
            frexp(scale[i] or 1.0, &exponent)
            scale[i] = ldexp(1.0, max(exponent - 1, LEAST_ROW_EXPONENT))
            by_columns[entries + i] = by_rows[self.row_place[entries + i]] = -1.0
        self.matrix_changed = False
        for place in range(entries):
            entry = self.given.matrix_value[place] / scale[index[place]]
            if entry != by_columns[place]:
                by_columns[place] = by_rows[self.row_place[place]] = entry
                self.matrix_changed = True

    cdef void load(self, double feasibility_tolerance, double optimality_tolerance) noexcept:
        cdef index_t j
        cdef double scale, nearest
        cdef state_t state
        self.equilibrate()
        self.feasible = False
        for j in range(self.total):
            scale = scale_of(self, j)
            self.low[j], self.high[j] = self.given.lower[j] / scale, self.given.upper[j] / scale
            self.penalty[j] = self.given.elastic[j] * scale
            self.x[j] = self.given.value[j] / scale if isfinite(self.given.value[j]) else 0.0
            nearest = min(fabs(self.low[j]), fabs(self.high[j]))
            self.tolerance[j] = max(
                feasibility_tolerance / scale,
                BOUND_PRECISION * (1.0 + (nearest if isfinite(nearest) else 0.0)),
            )
            self.dual_tolerance[j] = optimality_tolerance * min(scale, 1.0)
            self.side[j] = 0
            state = self.states[j]
            if state == AT_LOWER and isfinite(self.low[j]):
                self.x[j] = self.low[j]
            elif state == AT_UPPER and isfinite(self.high[j]):
                self.x[j] = self.high[j]
            elif state != BASIC:
                if is_hard(self, j):
                    self.x[j] = min(max(self.x[j], self.low[j]), self.high[j])
                if state != SUPERBASIC or self.low[j] == self.high[j]:
                    self.hold(j)

    cdef void store(self) noexcept:
        cdef index_t j
        cdef double scale
        for j in range(self.total):
            scale = scale_of(self, j)
            self.given.value[j] = self.x[j] * scale
            if j >= self.n:
                self.given.reduced_gradient[j] = self.pi.value[j - self.n] / scale
            else:
                self.given.reduced_gradient[j] = self.d[j]

    cdef void hold(self, index_t j) noexcept:
        cdef double above = self.x[j] - self.low[j], below = self.high[j] - self.x[j]
        cdef state_t side = side_of(self, j)
        if side and not is_hard(self, j) or min(above, below) > 0.0:
            set_state(self, j, BETWEEN)
            return
        if side:
            self.x[j] = self.low[j] if side < 0 else self.high[j]
        set_side(self, j, 0)
        set_state(self, j, AT_LOWER if above <= below else AT_UPPER)

    cdef void set_prices(self) noexcept:
        cdef index_t j
        for j in range(self.total):
            set_state(self, j, self.states[j])

    cdef void find_sides(self) noexcept:
        """An elastic variable that has just left its bound keeps the side that it was given."""
        cdef index_t j
        cdef state_t side
        for j in range(self.total):
            side = side_of(self, j)
            if self.states[j] <= AT_UPPER:
                self.side[j] = 0
            elif side or is_hard(self, j) or not self.feasible or self.side[j] and (
                fabs(self.x[j] - bound_ahead(self, j, -self.side[j])) > self.tolerance[j]
            ):
                self.side[j] = side

    cdef bint has_violations(self) noexcept:
        cdef index_t j
        for j in range(self.total):
            if self.side[j] and is_hard(self, j):
                return True
        return False

    cdef double violation(self, bint hard, index_t* count) noexcept:
        cdef index_t j
        cdef double total = 0.0, amount
        count[0] = 0
        for j in range(self.total):
            if self.side[j] and is_hard(self, j) == hard:
                amount = max(self.low[j] - self.x[j], self.x[j] - self.high[j], 0.0)
                total += amount * scale_of(self, j)
                count[0] += 1
        return total

    cdef double objective(self) noexcept:
        cdef index_t j
        cdef double total = 0.0
        if self.feasible:
            total = dot(self.given.cost, self.x, self.n) + 0.5 * self.curvature()
        for j in range(self.total):
            if self.side[j] and is_hard(self, j) != self.feasible:
                total += (self.penalty[j] if self.feasible else 1.0) * max(
                    self.low[j] - self.x[j], self.x[j] - self.high[j]
                )
        return total

    cdef double curvature(self) noexcept:
        cdef index_t j
        cdef double total = 0.0, product
        for j in range(self.hessian.size if self.feasible else 0):
            product = self.gradient[j] - self.given.cost[j]
            if self.side[j]:
                product -= self.side[j] * self.penalty[j]
            total += self.x[j] * product
        return total

    cdef void store_ray(self, SparseVector p) noexcept:
        cdef double largest = largest_size(p.value, self.n)
        cdef index_t j
        for j in range(self.n):
            self.given.ray[j] = p.value[j] / largest

    cdef void snap_to_bounds(self) noexcept:
        cdef index_t j
        for j in range(self.total):
            if self.states[j] == AT_LOWER:
                self.x[j] = self.low[j]
            elif self.states[j] == AT_UPPER:
                self.x[j] = self.high[j]

    cdef double correct_basics(self) noexcept:
        cdef SparseVector residual = self.dense_column
        cdef index_t j, k
        residual.clear()
        for j in range(self.total):
            if self.x[j] != 0.0:
                add_column(self, j, -self.x[j], residual.value)
        residual.reindex()
        cdef double error = largest_size(residual.value, self.m)
        self.solve(residual, False)
        for k in range(residual.count):
            self.x[self.basic[residual.index[k]]] += residual.value[residual.index[k]]
        return error / (1.0 + largest_size(self.x, self.total))

    cdef void compute_gradient(self) noexcept:
        cdef index_t j
        memset(self.gradient, 0, self.total * sizeof(double))
        if self.feasible:
            memcpy(self.work.value, self.x, self.hessian.size * sizeof(double))
            self.work.reindex()
            self.hessian.multiply(self.work, self.gradient)
            self.work.clear()
            for j in range(self.n):
                self.gradient[j] += self.given.cost[j]
        for j in range(self.total):
            if self.side[j] and self.feasible:
                self.gradient[j] += self.side[j] * self.penalty[j]
            elif self.side[j] and is_hard(self, j):
                self.gradient[j] = self.side[j]

    cdef void compute_reduced_costs(self) noexcept:
        cdef Columns rows = self.rows
        cdef double* d = self.d
        cdef index_t k, i, place
        cdef double dual
        memcpy(d, self.gradient, self.total * sizeof(double))
        for k in range(self.pi.count):
            i = self.pi.index[k]
            dual = self.pi.value[i]
            for place in range(rows.start[i], rows.start[i + 1]):
                d[rows.index[place]] -= dual * rows.value[place]

    cdef double dual_error(self) noexcept:
        cdef double error = 0.0
        cdef index_t k, j
        for k in range(self.m):
            j = self.basic[k]
            error = max(error, fabs(self.d[j]) - self.dual_tolerance[j])
        return error

    cdef void solve(self, SparseVector vector, bint transposed) noexcept:
        cdef double largest = 0.0, scale
        cdef index_t k
        cdef int exponent
        for k in range(vector.count):
            largest = max(largest, fabs(vector.value[vector.index[k]]))
        self.effort += self.total + self.columns.start[self.total]
        if largest == 0.0:
            return
        frexp(largest, &exponent)
        scale = ldexp(1.0, min(max(-exponent, 0), 500) + 10)
        for k in range(vector.count):
            vector.value[vector.index[k]] *= scale
        if transposed:
            self.factors.solve_transposed(vector, False)
        else:
            self.factors.solve(vector, False)
        scale = 1.0 / scale
        for k in range(vector.count):
            vector.value[vector.index[k]] *= scale
        self.effort += self.factors.entry_count()

    cdef void solve_column(self, index_t j) noexcept:
        cdef SparseVector column = self.column
        cdef index_t place
        column.clear()
        for place in range(self.columns.start[j], self.columns.start[j + 1]):
            column.index[column.count] = self.columns.index[place]
            column.value[self.columns.index[place]] = self.columns.value[place]
            column.count += 1
        self.factors.solve(column, True)
