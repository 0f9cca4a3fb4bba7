# The point of the predictor-corrector method, and all its work on vectors. Nothing is allocated.


cdef inline double larger(double largest, double value) noexcept:
    return max(largest, fabs(value))


@cython.final
cdef class Iterate:
    cdef readonly object v, y, gradient, violation, curvature, right, is_closing
    cdef Barrier barrier
    cdef Py_ssize_t n, m
    cdef const index_t[::1] rows, columns
    cdef const double[::1] values, cost, movable
    cdef double constant
    cdef double[::1] point, duals, slope, row_error, weight, side, work
    cdef double[::1] inverse_gap, target
    cdef double[:, ::1] dt, dz  # of the step that is kept, and of a trial
    cdef unsigned char[::1] closing
    cdef int kept

    def __init__(self, model, Barrier barrier):
        layout, count = model.layout, barrier.count
        self.barrier, self.n, self.m = barrier, layout.n, layout.m
        self.rows, self.columns, self.values = layout.rows, layout.columns, model.values
        self.cost, self.constant = model.cost, model.constant
        self.movable = (model.lower < model.upper).astype(float)
        order = self.n + self.m
        self.point = self.v = np.zeros(order).clip(model.lower, model.upper)
        self.duals = self.y = np.zeros(self.m)
        self.slope = self.gradient = np.empty(order)
        self.row_error = self.violation = np.empty(self.m)
        self.weight = self.curvature = np.empty(order)
        self.side = self.right = np.empty(order)
        self.work, self.inverse_gap, self.target = np.empty(order), np.empty(count), np.empty(count)
        self.dt, self.dz = np.empty((2, count)), np.empty((2, count))
        self.is_closing = np.zeros(count, bool)
        self.closing = self.is_closing.view(np.uint8)

    cpdef double evaluate(self):
        cdef Py_ssize_t k, n = self.n
        cdef double linear = 0.0, quadratic = 0.0
        for k in range(n):
            self.work[k], self.slope[k] = self.point[k], 0.0
        for k in range(self.m):
            self.work[n + k], self.slope[n + k] = -self.duals[k], 0.0
        if self.rows.shape[0]:
            add_symmetric_product(
                &self.slope[0], 1.0, self.rows, self.columns, self.values, &self.work[0]
            )
        for k in range(n):
            linear += self.cost[k] * self.point[k]
            quadratic += self.slope[k] * self.point[k]
            self.slope[k] += self.cost[k]
        for k in range(self.m):
            quadratic += self.slope[n + k] * self.duals[k]
            self.row_error[k] = self.slope[n + k] - self.point[n + k]
            self.slope[n + k] = self.duals[k]
        return self.constant + linear + quadratic / 2

    def measure(self):
        cdef Barrier bounds = self.barrier
        cdef double objective = self.evaluate()
        cdef double primal_size = 0.0, dual_size = 0.0, primal = 0.0, dual = 0.0
        cdef double products = 0.0, primal_gap = 0.0, dual_gap = 0.0, t, z, offset, error
        cdef Py_ssize_t k, j
        for k in range(self.n + self.m):
            primal_size = larger(primal_size, self.point[k])
            dual_size = larger(dual_size, self.slope[k])
            self.work[k], self.weight[k] = self.slope[k], 0.0
        for k in range(self.m):
            primal = larger(primal, self.row_error[k])
            primal_gap += self.duals[k] * self.row_error[k]
        for k in range(bounds.count):
            j, t, z = bounds.j[k], bounds.t[k], bounds.z[k]
            bounds.r[k] = offset = bounds.s[k] * (self.point[j] - bounds.b[k]) - t
            self.inverse_gap[k] = 1.0 / t
            self.weight[j] += z * self.inverse_gap[k]
            self.work[j] -= bounds.s[k] * z
            primal = larger(primal, offset)
            primal_gap -= z * offset
            products += t * z
        for k in range(self.n + self.m):
            error = self.work[k] * self.movable[k]
            dual = larger(dual, error)
            dual_gap += error * self.point[k]
        gap = products + fabs(primal_gap) + fabs(dual_gap)
        if gap != gap:  # a comparison passes over NaN, and a sum does not
            primal = gap
        return objective, primal_size, dual_size, primal, dual, products, gap

    def aim_at_zero(self):
        cdef Py_ssize_t k
        for k in range(self.barrier.count):
            self.target[k] = 0.0
        self.set_right()

    def aim_at_centre(self, double centre):
        cdef Py_ssize_t k
        for k in range(self.barrier.count):
            self.target[k] = centre - self.dt[self.kept, k] * self.dz[self.kept, k]
        self.set_right()

    def aim_at_outliers(self, double primal, double dual, double least, double most):
        cdef Py_ssize_t k
        cdef double product
        for k in range(self.barrier.count):
            product = self.product(k, primal, dual)
            self.target[k] += max(min(max(product, least), most) - product, -most)
        self.set_right()

    cdef void set_right(self) noexcept:
        cdef Barrier bounds = self.barrier
        cdef Py_ssize_t k
        for k in range(self.n + self.m):
            self.side[k] = -self.slope[k]
        for k in range(bounds.count):
            self.side[bounds.j[k]] += (
                bounds.s[k] * (self.target[k] - bounds.z[k] * bounds.r[k]) * self.inverse_gap[k]
            )

    def try_step(self, const double[::1] dv):
        cdef Barrier bounds = self.barrier
        cdef double dt, dz, z, primal = 0.0, dual = 0.0
        cdef Py_ssize_t k, trial = 1 - self.kept
        for k in range(bounds.count):
            z = bounds.z[k]
            self.dt[trial, k] = dt = bounds.s[k] * dv[bounds.j[k]] + bounds.r[k]
            self.dz[trial, k] = dz = (self.target[k] - z * dt) * self.inverse_gap[k] - z
            primal = max(primal, -dt * self.inverse_gap[k])
            if -dz > dual * z:
                dual = -dz / z
        return 1.0 / primal if primal > 0.0 else INFINITY, 1.0 / dual if dual > 0.0 else INFINITY

    def sharpen(self, double share):
        cdef Py_ssize_t k
        for k in range(self.barrier.count):
            self.barrier.t[k] *= share if self.closing[k] else 1.0
            self.barrier.z[k] *= 1.0 if self.closing[k] else share

    def keep_step(self):
        self.kept = 1 - self.kept

    cdef inline double product(self, Py_ssize_t k, double primal, double dual) noexcept:
        cdef double t = self.barrier.t[k] + primal * self.dt[self.kept, k]
        return t * (self.barrier.z[k] + dual * self.dz[self.kept, k])

    def mean_product(self, double primal, double dual):
        cdef double total = 0.0
        cdef Py_ssize_t k
        for k in range(self.barrier.count):
            total += self.product(k, primal, dual)
        return total / self.barrier.count

    def advance(self, const double[::1] dv, const double[::1] dy, double primal, double dual):
        cdef Barrier bounds = self.barrier
        cdef double primal_size = 0.0, dual_size = 0.0
        cdef Py_ssize_t k
        for k in range(self.n + self.m):
            self.point[k] += primal * dv[k]
            primal_size = larger(primal_size, dv[k])
        for k in range(self.m):
            self.duals[k] += dual * dy[k]
            dual_size = larger(dual_size, dy[k])
        for k in range(bounds.count):
            self.closing[k] = (
                self.dt[self.kept, k] * bounds.z[k] < self.dz[self.kept, k] * bounds.t[k]
            )
            bounds.t[k] += primal * self.dt[self.kept, k]
            bounds.z[k] += dual * self.dz[self.kept, k]
        return primal_size, dual_size
