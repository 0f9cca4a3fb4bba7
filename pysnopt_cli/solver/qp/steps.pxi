# One iteration: a direction, a step along it, and a change of states if it is blocked.
#
# An exact line search along p, as far as the ratio test allows.

cdef double SMALL_PIVOT = 1e-7  # of p's largest entry: taken only from fresh factors
cdef double NEWTON_ERROR = 0.5  # a Newton step this far from 1 shows that R has gone bad
cdef double SHIFT_GROWTH = 4.0
cdef int GROWTH_PATIENCE = 5  # changes of R before B is looked at again
cdef index_t LARGEST_BATCH = 1 << 20

cdef struct Record:  # of the last iteration, for the log
    double multiplier
    double step
    double pivot
    index_t freed
    index_t removed
    index_t leaving


@cython.final
cdef class Steps:
    cdef Workspace w
    cdef Partition partition
    cdef Subspace space
    cdef Phases phases
    cdef Direction direction
    cdef Pricing pricing
    cdef RatioTest ratio
    cdef double unbounded_step
    cdef bint convexify

    cdef readonly Record record
    cdef readonly int64_t iterations, degenerate_steps
    cdef int64_t feasible_iterations
    cdef int give_ups

    cdef index_t batch  # how many variables the next pricing may free
    cdef index_t first_optional  # the place of the second of those just freed; else `total`
    cdef bint exact  # no step has been taken since the last reset
    cdef bint settled  # the last step reached the minimum along its direction
    cdef bint bounced  # the variable just freed fell straight back on its bound
    cdef double least_size  # of Z'g in the present subspace
    cdef int idle_steps  # since that was last halved

    def __init__(self, Phases phases, Direction direction, Pricing pricing, options):
        self.w, self.partition, self.space = phases.w, phases.partition, phases.space
        self.phases, self.direction, self.pricing = phases, direction, pricing
        self.ratio = RatioTest(self.w, options.pivot_tolerance, options.expand_frequency)
        self.unbounded_step = options.unbounded_step_size

    cdef void start(self, bint convexify) noexcept:
        self.convexify, self.bounced = convexify, False
        self.iterations = self.feasible_iterations = self.degenerate_steps = self.give_ups = 0
        self.first_optional, self.batch = self.w.total, 1
        self.unsettle()

    cdef bint take(self) except -1:
        """False if p is a ray. In place of a step it may call for fresh factors, or raise the
        shift.
        """
        cdef Workspace w = self.w
        cdef Direction direction = self.direction
        cdef RatioTest ratio = self.ratio
        direction.compute(self.first_optional)
        if direction.curvature < 0.0 and self.convexify:
            self.raise_shift()
            return True
        if not direction.is_downhill():
            self.give_up_direction()
            return True
        self.search()
        cdef bint endless = ratio.step * ratio.largest >= self.unbounded_step
        if w.factors.factors.updates and (endless or ratio.pivot < SMALL_PIVOT * ratio.largest):
            self.partition.due = ILL_CONDITIONED
            return True
        if endless and w.feasible:
            w.store_ray(self.space.move)
            return False
        if endless:
            self.give_up_direction()
            return True
        self.advance(ratio.step)
        if ratio.blocking < 0:
            self.settle(ratio.step)
        else:
            self.block()
        self.first_optional = w.total
        self.watch_growth()
        return True

    cdef void search(self) noexcept:
        """Curvature that may be mere noise cannot stop a ray, but may shorten a finite step."""
        cdef Direction direction = self.direction
        cdef SparseVector p = self.space.move
        if direction.curvature <= 0.0:
            self.ratio.run(p, INFINITY, direction.slope)
            if not self.w.feasible or self.ratio.blocking < 0:
                return
            measured = dot(p.value, self.space.product, self.w.hessian.size)
            if measured <= 0.0 or measured * self.ratio.step <= -direction.slope:
                return
            direction.curvature = measured
        self.ratio.run(p, -direction.slope / direction.curvature, direction.slope)

    cdef void watch_growth(self) noexcept:
        """A p whose basic part dwarfs p_S calls for another choice of B."""
        cdef double own = largest_size(self.direction.step, self.space.count)
        if self.space.count > 1 and self.space.age > GROWTH_PATIENCE:
            self.space.stale |= (
                self.ratio.largest > own * self.partition.growth_limit
                and self.partition.growth() > self.partition.growth_limit
            )

    cdef void raise_shift(self) noexcept:
        """Give p as much positive curvature as it had negative."""
        cdef Workspace w = self.w
        cdef double length = dot(self.space.move.value, self.space.move.value, w.hessian.size)
        w.hessian.shift = max(
            w.hessian.shift - 2.0 * self.direction.curvature / length,
            SHIFT_GROWTH * w.hessian.shift,
        )
        self.space.measure_hessian()
        w.compute_gradient()
        self.space.stale, self.phases.reviewed_objective = True, INFINITY

    cdef void give_up_direction(self) noexcept:
        """The gain that led here was rounding error."""
        cdef Subspace space = self.space
        cdef index_t j
        self.settled = True
        self.give_ups += 1
        if space.singular:
            j = space.free[space.count - 1]
            self.w.dual_tolerance[j] = max(
                2.0 * self.w.dual_tolerance[j], 2.0 * fabs(self.direction.reduced[space.count - 1])
            )
            space.drop_last()
            self.w.hold(j)
            self.settled = False
        elif self.first_optional < self.w.total:
            self.idle_steps = INT_MAX // 2
        self.first_optional = self.w.total

    cdef void advance(self, double step) noexcept:
        cdef Workspace w = self.w
        cdef SparseVector p = self.space.move
        cdef index_t k, j
        for k in range(p.count):
            j = p.index[k]
            w.x[j] += step * p.value[j]
            if not w.feasible and w.side[j]:
                set_side(w, j, side_of(w, j))
        if w.feasible:
            add_multiple(w.gradient, step, self.space.product, w.hessian.size)
        if self.first_optional == w.total:
            self.record.freed, self.record.multiplier = -1, 0.0
        self.record.step, self.record.pivot = step, 0.0
        self.record.removed = self.record.leaving = -1
        self.iterations += 1
        self.feasible_iterations += w.feasible
        self.degenerate_steps += self.ratio.degenerate
        self.exact = self.bounced = False

    cdef int settle(self, double step) except -1:
        """The step reached the minimum along p."""
        cdef Subspace space = self.space
        cdef index_t last = space.count - 1
        self.settled = True
        self.direction.may_clip = not self.direction.clipped
        if self.first_optional < self.w.total:
            self.batch = min(2 * (space.count - self.first_optional + 1), LARGEST_BATCH)
        if not space.factored:
            return 0
        if space.singular:
            row_of(space.triangle, last)[last] = sqrt(self.direction.curvature)
            space.singular = space.indefinite = False
        elif space.quasi_newton:
            self.direction.update_quasi_newton()
        elif fabs(step - 1.0) > NEWTON_ERROR and space.age > space.count // 4:
            space.stale = True
        return 0

    cdef int block(self) except -1:
        """The step was stopped by a bound."""
        cdef index_t j = self.ratio.blocking
        self.record.removed = fix_on_bound(
            self.space, self.partition, self.pricing, j, self.ratio.bound, &self.record.pivot
        )
        if self.record.removed != j:
            self.record.leaving = j
        elif j == self.record.freed and self.space.move.value[j] * self.record.multiplier > 0.0:
            # It went the wrong way, so the others were too far from their minimum.
            self.bounced = True
            self.w.dual_tolerance[j] *= 2.0
        self.direction.may_clip = True
        if self.space.factored:
            self.batch = max(self.batch // 2, 1)
        self.unsettle()
        return 0

    cdef void unsettle(self) noexcept:
        """The subspace has changed, and its minimum is yet to be found."""
        self.settled, self.idle_steps, self.least_size = False, 0, INFINITY
