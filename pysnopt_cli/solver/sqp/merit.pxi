# The augmented Lagrangian merit function (Gill, Murray and Saunders 2005, section 2.7):
#
#     M(x, pi, s) = f(x) + weight violation(s) - pi'(c(x) - s) + sum rho (c(x) - s)^2 / 2
#
# over the nonlinear rows c, searched along (p, pi^ - pi, s^ - s) towards the subproblem's solution.
# Outside elastic mode the weight is infinite, and the slacks s keep to their bounds.

cdef double SLACK_FACTOR = 4  # a penalty falls once it is this many times what is needed
cdef double ROUNDING = 1e-14  # of M's terms: a smaller shortfall in the slope calls for no penalty
cdef double LARGEST_PENALTY = 1e30


@cython.final
cdef class Merit:
    cdef const index_t[::1] start, index
    cdef const double[::1] lower, upper, p
    cdef double[::1] pi, pi_step, rho, slack, slack_step, cap, row_step, first_row_step
    cdef index_t rows
    cdef double elastic, elastic_step  # the weighted violation of the slacks, and its change
    cdef double damping  # doubles when the penalties turn, so that they fall finitely often
    cdef bint rising
    cdef readonly object multipliers  # pi: of every row, but only the nonlinear ones move
    cdef readonly object row_change  # Jp where the search starts
    cdef readonly double penalty  # the 2-norm of rho
    cdef readonly double value, slope  # where the search starts
    cdef readonly double objective_slope  # g'p
    cdef readonly double size  # of the terms of `value`, for judging its rounding error
    cdef readonly double violation, linearized_violation  # summed: at x, and as predicted at x + p

    def __init__(self, pattern, lower, upper):
        """`lower` and `upper` are the bounds of the nonlinear rows."""
        self.start, self.index, self.lower, self.upper = pattern.start, pattern.index, lower, upper
        self.rows = len(lower)
        self.pi = self.multipliers = zeros(pattern.row_count)
        arrays = zeros((7, self.rows))
        self.pi_step, self.rho, self.slack, self.slack_step, self.cap, self.row_step = arrays[:6]
        self.first_row_step = self.row_change = arrays[6]

    def restart(self, double penalty):
        cdef index_t i
        for i in range(self.rows):
            self.rho[i], self.cap[i] = penalty, 0
        self.penalty = penalty * sqrt(self.rows)
        self.damping, self.rising = 1, True

    def memory(self):
        """What lasts from one major iteration to the next, as one vector."""
        numbers = [self.penalty, self.damping, self.rising]
        return np.concatenate((numbers, self.rho, self.cap, self.multipliers))

    def recall(self, saved):
        self.penalty, self.damping, self.rising = saved[0], saved[1], saved[2] != 0
        rho, cap, self.multipliers[:] = np.split(saved[3:], (self.rows, 2 * self.rows))
        for i in range(self.rows):
            self.rho[i], self.cap[i] = rho[i], cap[i]

    def allow_violation(self, point, double limit, double share):
        """Raise each cap to limit max(1, the row's violation, a share of its terms |J||x|)."""
        cdef const double[::1] x = point.x, activity = point.activity, jacobian = point.jacobian
        cdef double[::1] terms = self.row_step
        cdef double size
        cdef index_t i, j, k
        for i in range(self.rows):
            terms[i] = 0
        for j in range(x.shape[0] if self.rows else 0):
            for k in range(self.start[j], self.start[j + 1]):
                if self.index[k] < self.rows:
                    terms[self.index[k]] += fabs(jacobian[k] * x[j])
        for i in range(self.rows):
            size = max(1.0, self.excess(i, activity[i]), share * terms[i])
            self.cap[i] = max(self.cap[i], limit * size)

    def aim(self, point, step, double weight):
        """Choose slacks and penalties so that the slope along the step is at most -|p'Hp| / 2."""
        cdef const double[::1] activity = point.activity, target = step.pi
        cdef double objective = point.objective, shortfall, residual, reached
        cdef index_t i
        self.p = step.p
        shortfall = self.objective_slope = self.differentiate(point)
        self.elastic = self.elastic_step = self.violation = self.linearized_violation = 0
        self.size = fabs(objective)
        for i in range(self.rows):
            self.slack[i] = self.best_slack(i, activity[i], weight)
            reached = activity[i] + self.row_step[i]
            self.first_row_step[i] = self.row_step[i]
            self.slack_step[i] = (activity[i] - self.slack[i]) + self.row_step[i]
            self.pi_step[i] = target[i] - self.pi[i]
            residual = activity[i] - self.slack[i]
            shortfall += (self.pi[i] - self.pi_step[i]) * residual
            self.size += fabs(self.pi[i] * activity[i])
            self.violation += self.excess(i, activity[i])
            self.linearized_violation += self.excess(i, reached)
            if weight < INFINITY:
                self.elastic += weight * self.excess(i, self.slack[i])
        if weight < INFINITY and step.is_elastic:
            self.elastic_step = weight * self.linearized_violation
        self.elastic_step -= self.elastic
        shortfall += self.elastic_step + fabs(step.curvature) / 2
        self.set_penalties(activity, shortfall if shortfall > ROUNDING * self.size else 0)
        self.value, self.slope, _ = self.at(point, 0)

    def at(self, point, double length):
        """Returns M; its slope, or NaN without derivatives; and the largest violation / cap."""
        cdef const double[::1] activity = point.activity
        cdef double value = point.objective, slope = NAN, crowding = 0, residual, pi
        cdef index_t i
        if point.has_derivatives:
            slope = self.differentiate(point) + self.elastic_step
        value += self.elastic + length * self.elastic_step
        for i in range(self.rows):
            residual = (activity[i] - self.slack[i]) - length * self.slack_step[i]
            pi = self.pi[i] + length * self.pi_step[i]
            value += residual * (self.rho[i] * residual / 2 - pi)
            slope += (self.rho[i] * residual - pi) * (self.row_step[i] - self.slack_step[i])
            slope -= self.pi_step[i] * residual
            crowding = max(crowding, self.excess(i, activity[i]) / self.cap[i])
        return value, slope, crowding

    def summed_violation(self, point):
        cdef const double[::1] activity = point.activity
        cdef double total = 0
        cdef index_t i
        for i in range(self.rows):
            total += self.excess(i, activity[i])
        return total

    def advance(self, double length):
        """Move the multipliers by the step that was taken."""
        cdef index_t i
        for i in range(self.rows):
            self.pi[i] += min(length, 1.0) * self.pi_step[i]

    cdef inline double excess(self, index_t i, double value) noexcept:
        return max(0.0, self.lower[i] - value, value - self.upper[i])

    cdef double differentiate(self, point):
        """Set `row_step` to Jp, and return g'p."""
        cdef const double[::1] gradient = point.gradient, jacobian = point.jacobian
        cdef double slope = 0
        cdef index_t i, j, k
        for i in range(self.rows):
            self.row_step[i] = 0
        for j in range(gradient.shape[0]):
            slope += gradient[j] * self.p[j]
            for k in range(self.start[j], self.start[j + 1] if self.rows else 0):
                if self.index[k] < self.rows:
                    self.row_step[self.index[k]] += jacobian[k] * self.p[j]
        return slope

    cdef double best_slack(self, index_t i, double activity, double weight) noexcept:
        """The slack that minimises M."""
        cdef double rho = self.rho[i], lower = self.lower[i], upper = self.upper[i], free
        if rho == 0:
            return activity if fabs(self.pi[i]) >= weight else min(max(activity, lower), upper)
        free = activity - self.pi[i] / rho
        if free < lower:
            return min(lower, activity + (weight - self.pi[i]) / rho)
        if free > upper:
            return max(upper, activity - (weight + self.pi[i]) / rho)
        return free

    cdef void set_penalties(self, const double[::1] activity, double shortfall) noexcept:
        """At least the shortest rho with sum rho r^2 = shortfall, where r = c - s."""
        cdef double largest = 0, fourth = 0, norm = 0, needed, share
        cdef index_t i
        for i in range(self.rows):
            largest = max(largest, fabs(activity[i] - self.slack[i]))
        if largest * largest == 0:  # no penalty is needed, so they may all fall
            largest, shortfall, fourth = 1, 0, 1
        for i in range(self.rows):
            share = (activity[i] - self.slack[i]) / largest
            fourth += share * share * share * share
        for i in range(self.rows):
            share = (activity[i] - self.slack[i]) / largest
            needed = max(shortfall, 0.0) * share * share / (fourth * largest * largest)
            needed = min(needed, LARGEST_PENALTY)
            if self.rho[i] >= SLACK_FACTOR * (needed + self.damping):
                self.rho[i] = sqrt(self.rho[i] * (needed + self.damping))
            self.rho[i] = max(self.rho[i], needed)
            norm += self.rho[i] * self.rho[i]
        norm = sqrt(norm)
        if norm != self.penalty and (norm > self.penalty) != self.rising:
            self.rising = not self.rising
            self.damping *= 2
        self.penalty = norm
