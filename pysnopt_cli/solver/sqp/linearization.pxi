# The copying between a point of the model and the arrays of its subproblem.


@cython.final
cdef class Linearization:
    """The subproblem's column j is the step in x[j]."""

    cdef const double[::1] lower, upper, x, value, reduced_gradient
    cdef double[::1] step_lower, step_upper, cost, matrix
    cdef index_t columns, rows, nonlinear_columns

    def __init__(self, model, qp):
        self.lower, self.upper = model.lower, model.upper
        self.step_lower, self.step_upper = qp.lower, qp.upper
        self.cost, self.matrix = qp.cost, qp.matrix_value
        self.value, self.reduced_gradient = qp.value, qp.reduced_gradient
        self.rows, self.columns = model.pattern.shape
        self.nonlinear_columns = model.nonlinear_columns

    def pose(self, point):
        """Write the subproblem's data, and return its largest cost."""
        cdef const double[::1] activity = point.activity
        cdef const double[::1] gradient = point.gradient, jacobian = point.jacobian
        cdef double largest = 0
        cdef index_t n = self.columns, i, j, k
        self.x = point.x
        for j in range(n):
            self.step_lower[j] = self.lower[j] - self.x[j]
            self.step_upper[j] = self.upper[j] - self.x[j]
            self.cost[j] = gradient[j]
            largest = max(largest, fabs(self.cost[j]))
        for k in range(jacobian.shape[0]):
            self.matrix[k] = jacobian[k]
        for i in range(self.rows):
            self.step_lower[n + i] = self.lower[n + i] - activity[i]
            self.step_upper[n + i] = self.upper[n + i] - activity[i]
        return largest

    def read(self):
        """The solution, as the fields of `Direction` from `p` to `largest_multiplier`."""
        p_array, target_array, pi_array = empty(self.columns), empty(self.columns), empty(self.rows)
        cdef double[::1] p = p_array, target = target_array, pi = pi_array
        cdef double size = 0, nonlinear = 0, relative = 0, largest_multiplier = 0
        cdef index_t i, j
        for j in range(self.columns):
            p[j] = self.value[j]
            target[j] = min(max(self.x[j] + p[j], self.lower[j]), self.upper[j])
            if p[j] == self.lower[j] - self.x[j]:
                target[j] = self.lower[j]
            elif p[j] == self.upper[j] - self.x[j]:
                target[j] = self.upper[j]
            size = max(size, fabs(target[j] - self.x[j]))
            if j < self.nonlinear_columns:
                nonlinear = max(nonlinear, fabs(p[j]))
                relative = max(relative, fabs(p[j]) / (1 + fabs(self.x[j])))
        for i in range(self.rows):
            pi[i] = self.reduced_gradient[self.columns + i]
            largest_multiplier = max(largest_multiplier, fabs(pi[i]))
        return p_array, target_array, pi_array, size, nonlinear, relative, largest_multiplier
