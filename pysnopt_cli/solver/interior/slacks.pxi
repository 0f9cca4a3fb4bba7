# Taking the slacks out of the Newton equations and putting them back, as `KKTSystem` states it.

cdef double LEAST_CURVATURE = 1.5e-154  # the square root of the least normal number


@cython.final
cdef class SlackElimination:
    cdef readonly object inverse, right, allowed
    cdef Py_ssize_t n, m
    cdef const double[::1] movable
    cdef double[::1] inverses, side, errors

    def __init__(self, Py_ssize_t n, movable):
        self.n, self.m, self.movable = n, len(movable), movable
        self.inverses = self.inverse = np.empty(self.m)
        self.side = self.right = np.empty(n + self.m)
        self.errors = self.allowed = np.empty(n + self.m)

    def diagonal(self, const double[::1] curvature, double shift, double dual_shift):
        result = np.empty(self.n + self.m)
        cdef double[::1] diagonal = result
        cdef Py_ssize_t k, n = self.n
        for k in range(n):
            diagonal[k] = curvature[k] + shift
        for k in range(self.m):
            self.inverses[k] = self.movable[k] / max(curvature[n + k] + shift, LEAST_CURVATURE)
            diagonal[n + k] = -dual_shift - self.inverses[k]
        return result

    def reduce(
        self, const double[::1] b, const double[::1] c, double dual_error, double primal_error
    ):
        cdef Py_ssize_t k, n = self.n
        for k in range(n):
            self.side[k], self.errors[k] = b[k], dual_error
        for k in range(self.m):
            self.side[n + k], self.errors[n + k] = b[n + k] * self.inverses[k] - c[k], primal_error

    def expand(self, double[::1] solution, const double[::1] b):
        result = np.empty(self.m)
        cdef double[::1] dy = result
        cdef Py_ssize_t k, n = self.n
        for k in range(self.m):
            dy[k] = -solution[n + k]
            solution[n + k] = (solution[n + k] + b[n + k]) * self.inverses[k]
        return result
