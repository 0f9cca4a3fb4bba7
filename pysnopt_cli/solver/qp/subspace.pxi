# The superbasic variables, their null space Z, and the factor R'R = Z'HZ.
#
# Only the last diagonal of R may stand for zero or negative curvature (inertia control: Gill,
# Murray, Saunders and Wright, SIAM Review 33, 1991). Past `dimension` superbasics there is no R.
#
# Products with Z = (-inv(B) S; I; 0), which is never stored, and the upkeep of R.

cdef double SUM_NOISE = 1e-15  # the rounding error of p'Hp, as a share of its diagonal terms
cdef double ENTRY_NOISE = 1e-26  # the square of the relative error in an entry of p
cdef double LARGEST_CONDITION = 1e30  # of R'R after an update; beyond it R is built again


cdef inline double pivot_floor(double own, double noise) noexcept:
    """A pivot of R'R below this has been lost to cancellation. `own` is z'Hz."""
    return 1e-11 * fabs(own) + noise


@cython.final
cdef class Subspace:
    cdef Workspace w
    cdef index_t count, dimension
    cdef index_t age  # the removals since R was built
    cdef index_t* free  # the superbasics, in the order of R's columns
    cdef Triangle triangle
    cdef bint quasi_newton  # R only approximates
    cdef bint factored  # there is an R
    cdef bint singular  # the last superbasic has no curvature, or none that is known
    cdef bint indefinite  # it has negative curvature
    cdef bint stale  # `rebuild` is due

    cdef SparseVector move  # Z times a vector, by variable
    cdef double* product  # H times `move`, by variable
    cdef SparseVector multipliers
    cdef double* diagonal  # the sizes of H's diagonal
    cdef double mean_diagonal
    cdef double* first_work
    cdef double* second_work

    def __init__(self, Workspace w, index_t dimension, bint quasi_newton):
        self.w, self.dimension, self.quasi_newton = w, max(dimension, 1), quasi_newton
        self.free = w.arena.indices(w.total)
        self.triangle = Triangle()
        self.move, self.multipliers = SparseVector(w.total), SparseVector(w.m)
        self.product, self.diagonal = w.arena.reals(w.total), w.arena.reals(w.n)
        self.first_work, self.second_work = w.arena.reals(w.total), w.arena.reals(w.total)

    cdef void measure_hessian(self) noexcept:
        cdef index_t j
        memset(self.product, 0, self.w.n * sizeof(double))
        self.w.hessian.diagonal_sizes(self.diagonal)
        self.mean_diagonal = 0.0
        for j in range(self.w.hessian.size):
            self.mean_diagonal += self.diagonal[j] / self.w.hessian.size

    cdef void expand(self, const double* step) noexcept:
        """move = Z step."""
        cdef SparseVector basics = self.w.dense_column, move = self.move
        cdef index_t k, j
        basics.clear()
        move.clear()
        for k in range(self.count):
            if step[k] != 0.0:
                j = self.free[k]
                add_column(self.w, j, step[k], basics.value)
                move.index[move.count], move.value[j] = j, step[k]
                move.count += 1
        basics.reindex()
        self.w.solve(basics, False)
        self.gather(basics, -1.0)

    cdef void expand_one(self, index_t j, double step) noexcept:
        """Move along j's own column of Z."""
        self.w.solve_column(j)
        self.move.clear()
        self.move.index[0], self.move.value[j], self.move.count = j, step, 1
        self.gather(self.w.column, -step)

    cdef void gather(self, SparseVector basics, double factor) noexcept:
        cdef SparseVector move = self.move
        cdef index_t k, j
        for k in range(basics.count):
            j = self.w.basic[basics.index[k]]
            move.index[move.count + k], move.value[j] = j, factor * basics.value[basics.index[k]]
        move.count += basics.count

    cdef void reduce(self, const double* vector, SparseVector multipliers, double* result) noexcept:
        """result = Z' vector. `multipliers` gets inv(B') times the vector's basic part."""
        cdef Workspace w = self.w
        cdef index_t k
        for k in range(w.m):
            multipliers.value[k] = vector[w.basic[k]]
        multipliers.reindex()
        w.solve(multipliers, True)
        for k in range(self.count):
            result[k] = vector[self.free[k]]
        if multipliers.count:
            for k in range(self.count):
                result[k] -= column_dot(w, self.free[k], multipliers.value)

    cdef double curvature(self) noexcept:
        """move'H move, with `product`; 0 if it is mere noise."""
        self.w.hessian.multiply(self.move, self.product)
        cdef double total = dot(self.move.value, self.product, self.w.hessian.size)
        return total if fabs(total) > self.noise() else 0.0

    cdef double noise(self) noexcept:
        """How much of move'H move may be rounding error."""
        cdef double terms = 0.0, diagonals = 0.0, largest = 0.0, square
        cdef index_t k, j, size = self.w.hessian.size
        for k in range(self.move.count):
            j = self.move.index[k]
            square = self.move.value[j] * self.move.value[j]
            largest = max(largest, square)
            if j < size:
                terms += self.diagonal[j] * square
                diagonals += self.diagonal[j]
        return SUM_NOISE * terms + ENTRY_NOISE * diagonals * largest

    cdef void clear(self) noexcept:
        """Forget the list. Its variables keep their state, and can be priced."""
        cdef index_t k, j
        for k in range(self.count):
            j = self.free[k]
            set_state(self.w, j, self.w.states[j])
        self.count = self.triangle.size = self.age = 0
        self.factored = True
        self.singular = self.indefinite = self.stale = False

    cdef void enlist(self, index_t j) noexcept:
        self.free[self.count] = j
        self.count += 1
        self.w.states[j] = SUPERBASIC
        self.w.rise_cost[j] = self.w.fall_cost[j] = INFINITY

    cdef int append(self, index_t j) except -1:
        """With z the new column of Z, R gains r = inv(R') Z'Hz and sqrt(z'Hz - r'r)."""
        cdef double* column = self.first_work
        cdef double own, pivot = 0.0, floor = 0.0
        if self.count >= self.dimension:
            self.factored = False
        if self.factored:
            if self.count:  # for a lone superbasic, the line search measures the curvature
                self.expand_one(j, 1.0)
                pivot = own = self.curvature()
                if self.quasi_newton:
                    memset(column, 0, self.count * sizeof(double))
                else:
                    self.reduce(self.product, self.multipliers, column)
                    self.triangle.solve_transposed(column)
                    pivot -= dot(column, column, self.count)
                floor = pivot_floor(own, self.noise())
                self.w.effort += 0.5 * self.count * self.count
            self.singular, self.indefinite = pivot <= floor, pivot < -floor
            self.triangle.append(column, sqrt(max(pivot, 0.0)))
        self.enlist(j)
        return 0

    cdef void drop_last(self) noexcept:
        self.count -= 1
        self.triangle.size = self.count if self.factored else 0
        self.singular = self.indefinite = False

    cdef int remove(self, index_t k, const double* ratio) except -1:
        """Superbasic k becomes nonbasic, or basic if `ratio` gives the pivot row divided by its
        pivot.
        """
        cdef index_t last = self.free[self.count - 1]
        cdef bint reopen = self.singular and k < self.count - 1
        if reopen:  # its curvature is about to change, and is computed afresh
            self.drop_last()
        if self.factored and ratio != NULL:
            self.triangle.eliminate(k, ratio, self.first_work)
            self.stale |= self.indefinite or not self.triangle.condition() < LARGEST_CONDITION
        elif self.factored:
            self.triangle.remove(k)
        self.count -= 1
        self.age += 1
        memmove(self.free + k, self.free + k + 1, (self.count - k) * sizeof(index_t))
        self.singular = self.indefinite = False
        if not self.factored and self.count <= self.dimension - self.dimension // 8:
            self.stale = True
        if reopen and self.stale:
            self.enlist(last)
        elif reopen:
            self.append(last)
        return 0
