# A scaled model at one point: its rows, its gradient and its KKT errors.
#
# The matrix is A + J(x) on one pattern that never changes, so a Jacobian is an array of values.
# Variable j is units[j] times its scaled value, and the objective is multiplied by `weight`.

cdef double ROW_LEEWAY = 10  # the most by which a large x loosens the test of a nonlinear row
cdef double TERM_SHARE = 1e-4  # of a row's terms: what the tolerance is relative to, if larger
cdef double LEAST_HORIZON = 0.1  # how far a reduced gradient is taken to persist near x = 0


@cython.final
cdef class Assembly:
    """`linear` holds A on the pattern, and entry k of the functions' Jacobian adds to `slot[k]`."""

    cdef const index_t[::1] start, index, slot
    cdef const double[::1] linear, factor, cost, lower, upper, units
    cdef double[::1] terms
    cdef index_t columns, rows, nonlinear_rows
    cdef double weight, nonlinear_tolerance, linear_tolerance

    def __init__(self, model, slot, factor, cost, tolerances):
        pattern = model.pattern
        self.start, self.index, self.linear = pattern.start, pattern.index, pattern.value
        self.slot, self.factor, self.cost = slot, factor, cost
        self.lower, self.upper, self.units = model.lower, model.upper, model.units.variables
        self.rows, self.columns = pattern.shape
        self.nonlinear_rows, self.weight = model.nonlinear_rows, model.weight
        self.nonlinear_tolerance, self.linear_tolerance = tolerances
        self.terms = empty(self.rows)

    def values(self, const double[::1] x, const double[::1] constraints):
        result = zeros(self.rows)
        cdef double[::1] activity = result
        cdef double objective = 0
        cdef index_t i, j, k
        for j in range(self.columns):
            objective += self.cost[j] * x[j]
            for k in range(self.start[j], self.start[j + 1]):
                activity[self.index[k]] += self.linear[k] * x[j]
        for i in range(self.nonlinear_rows):
            activity[i] += constraints[i] / self.units[self.columns + i]
        return objective, result

    def derivatives(self, const double[::1] gradient, const double[::1] jacobian):
        result = empty(self.columns), empty(self.linear.shape[0])
        cdef double[::1] whole_gradient = result[0], matrix = result[1]
        cdef Py_ssize_t j, k
        for j in range(self.columns):
            whole_gradient[j] = self.cost[j]
        for j in range(gradient.shape[0]):
            whole_gradient[j] += self.weight * self.units[j] * gradient[j]
        for k in range(matrix.shape[0]):
            matrix[k] = self.linear[k]
        for k in range(jacobian.shape[0]):
            matrix[self.slot[k]] += self.factor[k] * jacobian[k]
        return result

    def primal_errors(self, point):
        cdef const double[::1] x = point.x, activity = point.activity, jacobian = point.jacobian
        cdef double size = 0, given_size = 0, worst = 0, given = 0, linear = 0, excess = 0
        cdef double violation, unit, allowed, tolerance
        cdef index_t n = self.columns, i, j, k
        for i in range(self.rows):
            self.terms[i] = 0
        for j in range(n):
            size = max(size, fabs(x[j]))
            given_size = max(given_size, fabs(x[j]) * self.units[j])
            for k in range(self.start[j], self.start[j + 1] if jacobian.shape[0] else 0):
                self.terms[self.index[k]] += fabs(jacobian[k] * x[j])
        for i in range(self.rows):
            violation = max(self.lower[n + i] - activity[i], activity[i] - self.upper[n + i])
            if violation <= 0:
                continue
            unit = self.units[n + i]
            if i < self.nonlinear_rows:
                worst, given = max(worst, violation), max(given, violation * unit)
                allowed = min(ROW_LEEWAY, min(ROW_LEEWAY, 1 + given_size) / unit)
                tolerance = self.nonlinear_tolerance
            else:
                linear = max(linear, violation / max(1 / unit, self.terms[i]))
                allowed, tolerance = min(1.0, 1 / unit), self.linear_tolerance
            excess = max(excess, violation / (tolerance * max(allowed, TERM_SHARE * self.terms[i])))
        return given / (1 + given_size), linear, excess, worst, size

    def dual_errors(self, point, const double[::1] pi):
        cdef const double[::1] x = point.x, activity = point.activity
        cdef const double[::1] gradient = point.gradient, jacobian = point.jacobian
        cdef double size = 0, given_size = 0, largest = 0, given = 0, total = 0
        cdef double reduced, value, room, unit
        cdef double objective_unit = 1 / fabs(self.weight) if self.weight else 1.0
        cdef index_t n = self.columns, j, k
        for j in range(n + self.rows):
            unit = self.units[j]
            if j < n:
                value, reduced = x[j], gradient[j]
                for k in range(self.start[j], self.start[j + 1]):
                    reduced -= jacobian[k] * pi[self.index[k]]
            else:
                value, reduced = activity[j - n], pi[j - n]
                size, given_size = max(size, fabs(reduced)), max(given_size, fabs(reduced) / unit)
            if not isfinite(reduced):
                return INFINITY, INFINITY, 0.0, INFINITY
            room = max(value - self.lower[j] if reduced >= 0 else self.upper[j] - value, 0.0)
            reduced = fabs(reduced)
            largest = max(largest, reduced * min(room, 1.0))
            given = max(given, reduced * min(room, 1 / unit))
            total += reduced * min(room, max(fabs(value), LEAST_HORIZON))
        return given / max(1 / objective_unit, given_size), largest, size, total
