"""The vector work at each point of a nonlinear model: its rows, its gradient, its KKT errors.

The matrix is A + J(x) on one pattern that never changes, so a Jacobian is an array of values.
"""

cimport cython
from libc.math cimport fabs, isfinite

from pysnopt_cli.model.numeric cimport index_t

from numpy import empty


@cython.final
cdef class Assembly:
    """`linear` holds A on the pattern, and entry k of the functions' Jacobian adds to `slot[k]`."""

    cdef const index_t[::1] start, index, slot
    cdef const double[::1] linear, cost, lower, upper
    cdef index_t columns, rows, nonlinear_rows

    def __init__(self, pattern, slot, cost, lower, upper, nonlinear_rows):
        self.start, self.index, self.linear = pattern.start, pattern.index, pattern.value
        self.slot, self.cost, self.lower, self.upper = slot, cost, lower, upper
        self.rows, self.columns = pattern.shape
        self.nonlinear_rows = nonlinear_rows

    def values(self, const double[::1] x, const double[::1] constraints):
        """cost'x and Ax + c, or None if a c is not finite."""
        result = empty(self.rows)
        cdef double[::1] activity = result
        cdef double objective = 0
        cdef index_t i, j, k
        for i in range(self.rows):
            activity[i] = 0
        for j in range(self.columns):
            objective += self.cost[j] * x[j]
            for k in range(self.start[j], self.start[j + 1]):
                activity[self.index[k]] += self.linear[k] * x[j]
        for i in range(self.nonlinear_rows):
            if not isfinite(constraints[i]):
                return None
            activity[i] += constraints[i]
        return objective, result

    def derivatives(self, double weight, const double[::1] gradient, const double[::1] jacobian):
        """weight (cost + gradient) and A + J, or None if a derivative is not finite."""
        result = empty(self.columns), empty(self.linear.shape[0])
        cdef double[::1] whole_gradient = result[0], matrix = result[1]
        cdef Py_ssize_t j, k
        for j in range(self.columns):
            whole_gradient[j] = weight * self.cost[j]
        for j in range(gradient.shape[0]):
            if not isfinite(gradient[j]):
                return None
            whole_gradient[j] += weight * gradient[j]
        for k in range(matrix.shape[0]):
            matrix[k] = self.linear[k]
        for k in range(jacobian.shape[0]):
            if not isfinite(jacobian[k]):
                return None
            matrix[self.slot[k]] += jacobian[k]
        return result

    def primal_errors(self, point):
        """Returns max |x|; the largest violation of a nonlinear row, and its variable; and the
        largest of a bound or linear row, relative to the size of the terms if that exceeds 1.
        """
        cdef const double[::1] x = point.x, activity = point.activity
        cdef double size = 0, nonlinear = 0, linear = 0, excess
        cdef index_t n = self.columns, worst = -1, i, j
        cdef bint outside = False
        for j in range(n):
            size = max(size, fabs(x[j]))
            excess = max(self.lower[j] - x[j], x[j] - self.upper[j])
            linear = max(linear, excess / max(1.0, fabs(x[j])))
        for i in range(self.rows):
            excess = max(self.lower[n + i] - activity[i], activity[i] - self.upper[n + i])
            if i >= self.nonlinear_rows:
                outside |= excess > 0
            elif excess > nonlinear:
                nonlinear, worst = excess, n + i
        if outside:
            linear = max(linear, self.linear_row_error(x, activity))
        return size, nonlinear, worst, linear

    cdef double linear_row_error(self, const double[::1] x, const double[::1] activity):
        cdef double[::1] terms = empty(self.rows)
        cdef double error = 0, excess
        cdef index_t n = self.columns, i, j, k
        for i in range(self.rows):
            terms[i] = 0
        for j in range(n):
            for k in range(self.start[j], self.start[j + 1]):
                terms[self.index[k]] += fabs(self.linear[k] * x[j])
        for i in range(self.nonlinear_rows, self.rows):
            excess = max(self.lower[n + i] - activity[i], activity[i] - self.upper[n + i])
            error = max(error, excess / max(1.0, terms[i]))
        return error

    def dual_errors(self, point, const double[::1] pi):
        """Returns max |pi|, and the largest complementarity gap with its variable.

        With d = (g - J'pi, pi), a gap is |d| min(1, distance to the bound that d points to).
        """
        cdef const double[::1] x = point.x, activity = point.activity
        cdef const double[::1] gradient = point.gradient, jacobian = point.jacobian
        cdef double size = 0, largest = 0, reduced, value, gap
        cdef index_t n = self.columns, worst = -1, j, k
        for j in range(n + self.rows):
            if j < n:
                value, reduced = x[j], gradient[j]
                for k in range(self.start[j], self.start[j + 1]):
                    reduced -= jacobian[k] * pi[self.index[k]]
            else:
                value, reduced = activity[j - n], pi[j - n]
                size = max(size, fabs(reduced))
            if not isfinite(reduced):
                return 0.0, float("inf"), j
            if reduced >= 0:
                gap = reduced * min(value - self.lower[j], 1.0)
            else:
                gap = -reduced * min(self.upper[j] - value, 1.0)
            if gap > largest:
                largest, worst = gap, j
        return size, largest, worst
