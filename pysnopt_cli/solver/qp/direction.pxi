# The search direction p = Z p_S.
#
# Three ways to p_S: R'R p_S = -Z'g; R p_S = 0 if R is singular; conjugate gradients without R.
#
# The slope and the curvature are measured along p itself, so a poor R slows the method down but
# never misleads it.

cdef double CLIPPED_SLOPE = 0.1  # the share of its slope that a direction must keep when bent


cdef inline bint is_blocked(Workspace w, index_t j, double rate) noexcept:
    return rate != 0.0 and (bound_ahead(w, j, rate) - w.x[j]) * rate <= 0.0


@cython.final
cdef class Direction:
    cdef Workspace w
    cdef Subspace space
    cdef double cg_tolerance
    cdef index_t cg_iterations
    cdef bint preconditioned

    cdef double* reduced  # Z'g
    cdef double size  # its largest entry
    cdef double excess  # the most by which an entry exceeds its tolerance
    cdef double* step  # p_S; p itself is the subspace's `move`
    cdef double slope, curvature  # g'p and p'Hp
    cdef bint clipped  # p_S was bent to keep within the bounds
    cdef bint may_clip
    cdef double* residual
    cdef double* conjugate
    cdef double* image

    def __init__(self, Subspace space, double cg_tolerance, index_t cg_iterations, bint scaled):
        cdef Workspace w = space.w
        self.w, self.space = w, space
        self.cg_tolerance, self.cg_iterations = cg_tolerance, cg_iterations
        self.preconditioned = scaled
        self.reduced, self.step = w.arena.reals(w.total), w.arena.reals(w.total)
        self.residual, self.conjugate = w.arena.reals(w.total), w.arena.reals(w.total)
        self.image = w.arena.reals(w.total)

    cdef void reduce_gradient(self) noexcept:
        """Compute pi and Z'g."""
        cdef index_t k
        cdef double entry
        self.space.reduce(self.w.gradient, self.w.pi, self.reduced)
        self.size = self.excess = 0.0
        for k in range(self.space.count):
            entry = fabs(self.reduced[k])
            self.size = max(self.size, entry)
            self.excess = max(self.excess, entry - self.w.dual_tolerance[self.space.free[k]])

    cdef int compute(self, index_t first_optional) except -1:
        """Superbasics from `first_optional` on were just freed, and are held again if p_S would
        take them out of their bounds.
        """
        cdef Subspace space = self.space
        self.clipped = False
        if not space.factored:
            self.hold_blocked()
            self.conjugate_gradients()
            self.clip()
        elif space.singular:
            self.follow_last()
        else:
            self.newton(first_optional)
        if space.count == 1:
            space.expand_one(space.free[0], self.step[0])
        else:
            space.expand(self.step)
        self.slope = dot(self.reduced, self.step, space.count)
        self.curvature = space.curvature() if self.w.feasible else 0.0
        if space.factored:
            self.w.effort += 2.0 * space.count * space.count
        return 0

    cdef bint is_downhill(self) noexcept:
        """Without curvature, a slope within the tolerance would lead far for no gain."""
        cdef Subspace space = self.space
        if self.curvature == 0.0 and space.singular:
            return self.slope < -0.5 * self.w.dual_tolerance[space.free[space.count - 1]]
        return self.slope < 0.0 or self.curvature < 0.0

    cdef void follow_last(self) noexcept:
        """Move the last superbasic downhill, and the others so that their gradient stays."""
        cdef index_t last = self.space.count - 1, k
        for k in range(last):
            self.step[k] = -row_of(self.space.triangle, k)[last]
        self.space.triangle.solve(self.step, last)
        self.step[last] = 1.0
        if dot(self.reduced, self.step, last + 1) > 0.0:
            for k in range(last + 1):
                self.step[k] = -self.step[k]

    cdef int newton(self, index_t first_optional) except -1:
        cdef Subspace space = self.space
        cdef index_t k, j, count = space.count + 1
        while space.count < count:
            count = space.count
            for k in range(count):
                self.step[k] = -self.reduced[k]
            space.triangle.solve_transposed(self.step)
            space.triangle.solve(self.step, count)
            for k in range(count - 1, first_optional - 1, -1):
                j = space.free[k]
                if is_blocked(self.w, j, self.step[k]):
                    space.remove(k, NULL)
                    self.w.hold(j)
                    memmove(
                        self.reduced + k, self.reduced + k + 1, (space.count - k) * sizeof(double)
                    )
        return 0

    cdef void update_quasi_newton(self) noexcept:
        """BFGS on R, with s = p_S and y = Z'Hp: R + u v' for u = Rs/|Rs|, v = y/sqrt(y's) - R'u."""
        cdef Subspace space = self.space
        cdef index_t count = space.count, k
        cdef double* u = self.conjugate
        cdef double* v = self.image
        space.reduce(space.product, space.multipliers, v)
        space.triangle.multiply(self.step, u)
        cdef double length = sqrt(dot(u, u, count)), root = sqrt(self.curvature)
        for k in range(count):
            u[k] /= length
            v[k] /= root
        for k in range(count):
            add_multiple(v + k, -u[k], row_of(space.triangle, k) + k, count - k)
        space.triangle.add_rank_one(u, v)

    cdef void hold_blocked(self) noexcept:
        """Without R, every superbasic that presses on a bound can go at once."""
        cdef Subspace space = self.space
        cdef index_t k, j, kept = 0
        for k in range(space.count):
            j = space.free[k]
            if is_blocked(self.w, j, -self.reduced[k]) and self.w.side[j] == 0:
                self.w.hold(j)
            else:
                space.free[kept], self.reduced[kept] = j, self.reduced[k]
                kept += 1
        space.count = kept

    cdef double inverse_diagonal(self, index_t k) noexcept:
        """A variable with no curvature of its own gets it from the basics, so takes the mean."""
        cdef index_t j = self.space.free[k]
        if not self.preconditioned:
            return 1.0
        cdef double own = self.space.diagonal[j] if j < self.w.hessian.size else 0.0
        return 1.0 / (own or self.space.mean_diagonal or 1.0)

    cdef void conjugate_gradients(self) noexcept:
        """Z'HZ p_S = -Z'g, roughly. A direction without positive curvature is taken as it is."""
        cdef Subspace space = self.space
        cdef index_t count = space.count, k, iteration
        cdef double energy, previous = 1.0, target = 0.0, curvature
        memset(self.step, 0, count * sizeof(double))
        memset(self.conjugate, 0, count * sizeof(double))
        for k in range(count):
            self.residual[k] = -self.reduced[k]
        for iteration in range(self.cg_iterations):
            for k in range(count):
                self.image[k] = self.residual[k] * self.inverse_diagonal(k)
            energy = dot(self.residual, self.image, count)
            if energy <= target:
                return
            if iteration == 0:
                target = self.cg_tolerance * self.cg_tolerance * energy
            for k in range(count):
                self.conjugate[k] = self.image[k] + energy / previous * self.conjugate[k]
            space.expand(self.conjugate)
            curvature = space.curvature()
            if curvature <= 0.0:
                memmove(self.step, self.conjugate, count * sizeof(double))
                return
            space.reduce(space.product, space.multipliers, self.image)
            add_multiple(self.step, energy / curvature, self.conjugate, count)
            add_multiple(self.residual, -energy / curvature, self.image, count)
            previous = energy

    cdef void clip(self) noexcept:
        """Project the full step on the superbasics' bounds, so that many may be reached at once."""
        cdef index_t count = self.space.count, k, j
        cdef double room
        cdef double* bent = self.image
        cdef bint differs = False
        for k in range(count):
            j = self.space.free[k]
            if is_blocked(self.w, j, self.step[k]) and self.w.side[j] == 0:
                self.step[k] = 0.0
            room = bound_ahead(self.w, j, self.step[k]) - self.w.x[j]
            bent[k] = self.step[k] if fabs(self.step[k]) <= fabs(room) else room
            differs |= bent[k] != self.step[k]
        if self.may_clip and differs and (
            dot(self.reduced, bent, count) < CLIPPED_SLOPE * dot(self.reduced, self.step, count)
        ):
            memmove(self.step, bent, count * sizeof(double))
            self.clipped = True
