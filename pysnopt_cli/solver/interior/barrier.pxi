# The finite bounds of an interior method, each with a gap t > 0 and a multiplier z > 0.
#
# Bound k says  sign[k] (v[variable[k]] - bound[k]) = t[k],  and is off by offset[k]. Newton's
# method on  t z = target  gives, for a step dv,
#
#     dt = sign dv + offset,    z + dz = (target - z dt) / t,
#
# so the new multipliers add up, with their signs, to  pull - curvature dv.


@cython.final
cdef class Barrier:
    cdef readonly Py_ssize_t count, variable_count
    cdef readonly object variable, sign, bound, gap, multiplier, offset
    cdef index_t[::1] j
    cdef double[::1] s, b, t, z, r

    def __init__(self, lower, upper):
        apart = lower < upper
        below = (apart & (lower > -INFINITY)).nonzero()[0]
        above = (apart & (upper < INFINITY)).nonzero()[0]
        self.count, self.variable_count = len(below) + len(above), len(lower)
        self.j = self.variable = np.concatenate((below, above)).astype(np.int32)
        self.b = self.bound = np.concatenate((lower[below], upper[above]))
        self.s = self.sign = np.ones(self.count)
        self.s[len(below):] = -1.0
        self.t = self.gap = np.ones(self.count)
        self.z = self.multiplier = np.ones(self.count)
        self.r = self.offset = np.zeros(self.count)

    def distances(self, const double[::1] v):
        result = np.empty(self.count)
        cdef double[::1] distance = result
        cdef Py_ssize_t k
        for k in range(self.count):
            distance[k] = self.s[k] * (v[self.j[k]] - self.b[k])
        return result

    def net_multipliers(self):
        result = np.zeros(self.variable_count)
        cdef double[::1] total = result
        cdef Py_ssize_t k
        for k in range(self.count):
            total[self.j[k]] += self.s[k] * self.z[k]
        return result

    def curvature(self):
        result = np.zeros(self.variable_count)
        cdef double[::1] total = result
        cdef Py_ssize_t k
        for k in range(self.count):
            total[self.j[k]] += self.z[k] / self.t[k]
        return result

    def pull(self, const double[::1] target):
        result = np.zeros(self.variable_count)
        cdef double[::1] total = result
        cdef Py_ssize_t k
        for k in range(self.count):
            total[self.j[k]] += self.s[k] * (target[k] - self.z[k] * self.r[k]) / self.t[k]
        return result

    def follow(self, const double[::1] dv, const double[::1] target):
        gaps, multipliers = np.empty(self.count), np.empty(self.count)
        cdef double[::1] dt = gaps, dz = multipliers
        cdef double inverse, primal = 0.0, dual = 0.0
        cdef Py_ssize_t k
        for k in range(self.count):
            inverse = 1.0 / self.t[k]
            dt[k] = self.s[k] * dv[self.j[k]] + self.r[k]
            dz[k] = (target[k] - self.z[k] * dt[k]) * inverse - self.z[k]
            primal = max(primal, -dt[k] * inverse)
            dual = max(dual, -dz[k] / self.z[k])
        primal = 1.0 / primal if primal > 0.0 else INFINITY
        return gaps, multipliers, primal, 1.0 / dual if dual > 0.0 else INFINITY

    def products(self, const double[::1] dt, const double[::1] dz, double primal, double dual):
        result = np.empty(self.count)
        cdef double[::1] product = result
        cdef Py_ssize_t k
        for k in range(self.count):
            product[k] = (self.t[k] + primal * dt[k]) * (self.z[k] + dual * dz[k])
        return result
