"""The reduced-Hessian active-set method (Gill, Murray and Saunders, SIAM Review 47, 2005, sec. 4).

Phase 1 is the same method with H = 0 and the sum of violations for an objective: the primal
simplex method.
"""

cimport cython
from libc.math cimport INFINITY, fabs, sqrt

from pysnopt_cli.solver.linalg.vector cimport SparseVector
from pysnopt_cli.solver.qp.dense cimport add_multiple, dot, largest_size
from pysnopt_cli.solver.qp.exchange cimport fix_on_bound
from pysnopt_cli.solver.qp.partition cimport ILL_CONDITIONED, RESIDUAL
from pysnopt_cli.solver.qp.pricing cimport gain
from pysnopt_cli.solver.qp.reduced_hessian cimport rebuild
from pysnopt_cli.solver.qp.triangle cimport row_of
from pysnopt_cli.solver.qp.workspace cimport set_side, set_state, side_of

cdef double EFFORT_PER_RUN = 1e8  # about a tenth of a second
cdef double DUAL_NOISE = 1e-14  # of the largest gradient or dual: a reduced cost's rounding error
cdef double SUSPECT_GRADIENT = 1e3  # times that: such an error in pi calls for fresh factors
cdef double STALLED_GRADIENT = 1e6  # and a reduced gradient left this large is a failure
cdef double SMALL_PIVOT = 1e-7  # of p's largest entry: taken only from fresh factors
cdef double NEWTON_ERROR = 0.5  # a Newton step this far from 1 shows that R has gone bad
cdef double SHIFT_GROWTH = 4.0
cdef int GROWTH_PATIENCE = 5  # changes of R before B is looked at again
cdef int MOST_IDLE_STEPS = 3  # full steps in a row that do not halve the reduced gradient
cdef int MOST_IDLE_ROUGH_STEPS = 200  # the same, along inexact directions
cdef int MOST_ENDINGS = 6  # apparent ends that recomputing x may overturn
cdef index_t LARGEST_BATCH = 1 << 20


@cython.final
cdef class ActiveSet:
    def __init__(self, Workspace w, options, rules, index_t dimension, Settings settings):
        self.w, self.settings = w, settings
        self.partition = Partition(w, options, rules)
        self.space = Subspace(w, dimension, options.qp_solver == "qn")
        self.phases = Phases(self.partition, self.space)
        self.direction = Direction(
            self.space, options.cg_tolerance, options.cg_iterations, options.cg_preconditioning
        )
        self.pricing = Pricing(w, options.partial_price or 1)
        self.ratio = RatioTest(w, options.pivot_tolerance, options.expand_frequency)

    def start(
        self, double feasibility_tolerance, double acceptable_violation,
        double optimality_tolerance, int64_t minor_limit, int64_t new_superbasics_limit,
        double shift, bint convexify,
    ):
        cdef Workspace w = self.w
        self.minor_limit, self.new_superbasics_limit = minor_limit, new_superbasics_limit
        self.acceptable_violation = acceptable_violation
        w.hessian.shift, self.convexify = shift, convexify
        self.iterations = self.feasible_iterations = self.degenerate_steps = 0
        self.give_ups = self.endings = self.space.count = 0
        self.bounced = False
        self.first_count, self.first_optional, self.batch = -1, w.total, 1
        self.space.clear()
        self.space.measure_hessian()
        w.load(feasibility_tolerance, optimality_tolerance)
        w.set_prices()
        self.partition.start()
        self.pricing.reset()
        self.phases.start()
        self.reset()
        self.prepare()

    def run(self, int64_t until, double effort_limit):
        """Iterate to an end, or pause: after iteration `until`, or after a while.

        Pausing alters no arithmetic.
        """
        cdef double pause = min(self.w.effort + EFFORT_PER_RUN, effort_limit)
        cdef int64_t first = self.iterations
        cdef int status = GO_ON
        while status == GO_ON:
            status = STALLED if self.is_stalled() else self.choose()
            if status == MOVE:
                status = self.move() if self.iterations < until else PAUSED
            if status == GO_ON:
                self.prepare()
                if first < until <= self.iterations or self.w.effort > pause:
                    status = PAUSED
        if status > INFEASIBLE:
            self.w.compute_reduced_costs()
        self.w.store()
        return status

    cdef int prepare(self) except -1:
        """Bring the factors, the phase and R up to date, and compute pi and Z'g."""
        cdef Workspace w = self.w
        if self.ratio.is_spent():
            self.reset()
        elif self.partition.due >= 0 or self.iterations >= self.next_check:
            self.refresh()
        elif not w.feasible and not w.has_violations():
            self.phases.classify()
        if self.space.stale and self.iterations and self.partition.improve():
            self.pricing.reset()
            self.space.clear()
            self.refresh()
            self.space.stale = w.feasible
        if self.space.stale:
            rebuild(self.space, self.settings.superbasics_limit, self.minor_limit > 0)
            if self.first_count < 0:
                self.first_count = self.space.count
            self.batch, self.first_optional = 1, w.total
            self.unsettle()
        self.direction.reduce_gradient()
        return 0

    cdef int reset(self) except -1:
        """Put the nonbasics back on their bounds, and start a new cycle of EXPAND."""
        self.w.snap_to_bounds()
        self.ratio.restart()
        self.exact = True
        return self.refresh()

    cdef int refresh(self) except -1:
        self.next_check = self.iterations + self.settings.check_frequency
        return self.phases.refresh()

    cdef void unsettle(self) noexcept:
        """The subspace has changed, and its minimum is yet to be found."""
        self.settled, self.idle_steps, self.least_size = False, 0, INFINITY

    cdef bint is_stalled(self) noexcept:
        return (
            self.phases.is_stalled(self.iterations)
            or self.give_ups > MOST_IDLE_ROUGH_STEPS + 2 * self.w.total
            or not self.direction.size < INFINITY
        )

    cdef int choose(self) except -3:
        """Go on in the present subspace, widen it, or end."""
        cdef Subspace space = self.space
        cdef bint spent = self.w.feasible and self.feasible_iterations >= self.minor_limit
        cdef double unfinished = self.direction.size if self.bounced else self.direction.excess
        if space.singular or unfinished > 0.0 and not self.settled:
            return MINOR_LIMIT if spent else MOVE
        cdef double noise = self.dual_noise()
        self.pricing.price(self.batch, noise + self.direction.size)
        if self.wants_refinement(noise):
            return MOVE
        if not self.pricing.count:
            return self.conclude()
        if self.w.feasible:
            if spent:
                return MINOR_LIMIT
            if space.count >= self.settings.superbasics_limit:
                return SUPERBASICS_LIMIT
            if space.count - self.first_count >= self.new_superbasics_limit:
                return NEW_SUPERBASICS_LIMIT
        self.release()
        return MOVE

    cdef bint wants_refinement(self, double noise) noexcept:
        """Whether the superbasics are worth more steps before any other variable is freed."""
        cdef double size = self.direction.size
        cdef bint rough = self.space.quasi_newton or not self.space.factored
        if self.direction.excess <= noise or self.pricing.count and (
            size <= self.settings.subspace_tolerance * gain(self.w, self.pricing.best())
        ):
            return False
        if size < 0.5 * self.least_size:
            self.least_size, self.idle_steps = size, 0
        self.idle_steps += 1
        return self.idle_steps <= (MOST_IDLE_ROUGH_STEPS if rough else MOST_IDLE_STEPS)

    cdef int release(self) except -1:
        """Free the best candidate, and with it the next best while they bring curvature."""
        cdef Workspace w = self.w
        cdef Subspace space = self.space
        cdef index_t k, j, wanted = min(
            self.batch, self.pricing.count, self.settings.superbasics_limit - space.count,
            self.new_superbasics_limit + self.first_count - space.count,
        ) if w.feasible else 1
        self.record.freed = self.pricing.best()
        self.record.multiplier = w.d[self.record.freed]
        self.first_optional = space.count + 1
        for k in range(wanted):
            j = self.pricing.candidates[k].variable
            if j < 0 or space.singular or k and min(w.rise_cost[j], w.fall_cost[j]) > 0.0:
                break
            self.direction.reduced[space.count] = w.d[j]
            if (w.rise_cost[j] if w.d[j] < 0.0 else w.fall_cost[j]) > 0.0:  # out of its bounds
                if k:
                    break
                set_side(w, j, 1 if w.d[j] < 0.0 else -1)
                self.direction.reduced[space.count] += w.side[j] * w.penalty[j]
            state = w.states[j]
            space.append(j)
            if k and space.singular:
                space.drop_last()
                set_state(w, j, state)
                break
        self.unsettle()
        return 0

    cdef int conclude(self) except -3:
        """An apparent end stands once it survives a reset, and rests on accurate duals."""
        cdef Workspace w = self.w
        if not self.exact and self.endings < MOST_ENDINGS:
            self.endings += 1
            self.idle_steps, self.least_size = 0, INFINITY
            self.reset()
            return GO_ON
        cdef double noise = self.dual_noise(), error = w.dual_error()
        if w.factors.factors.updates and (error > SUSPECT_GRADIENT * noise or not w.feasible):
            self.partition.due = RESIDUAL
            return GO_ON
        if w.feasible:
            error = max(error, self.direction.excess)
            return STALLED if error > STALLED_GRADIENT * noise else OPTIMAL
        return GO_ON if self.phases.forgive_violations(self.acceptable_violation) else INFEASIBLE

    cdef int move(self) except -3:
        """One iteration: a direction, a step along it, and a change of states if it is blocked."""
        cdef Workspace w = self.w
        cdef Direction direction = self.direction
        cdef RatioTest ratio = self.ratio
        direction.compute(self.first_optional)
        if direction.curvature < 0.0 and self.convexify:
            self.raise_shift()
            return GO_ON
        if not direction.is_downhill():
            self.give_up_direction()
            return GO_ON
        self.search()
        cdef bint endless = ratio.step * ratio.largest >= self.settings.unbounded_step
        if w.factors.factors.updates and (endless or ratio.pivot < SMALL_PIVOT * ratio.largest):
            self.partition.due = ILL_CONDITIONED
            return GO_ON
        if endless and w.feasible:
            w.store_ray(self.space.move)
            return UNBOUNDED
        if endless:
            self.give_up_direction()
            return GO_ON
        self.advance(ratio.step)
        if ratio.blocking < 0:
            self.settle(ratio.step)
        else:
            self.block()
        self.first_optional = w.total
        self.watch_growth()
        return GO_ON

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
            self.idle_steps = MOST_IDLE_ROUGH_STEPS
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

    cdef double dual_noise(self) noexcept:
        cdef Workspace w = self.w
        return DUAL_NOISE * max(largest_size(w.pi.value, w.m), largest_size(w.gradient, w.n))

    @property
    def effort(self):
        return self.w.effort

    def measure(self):
        """What the log and the SQP method show, as in solver.Measures."""
        cdef Workspace w = self.w
        cdef Subspace space = self.space
        cdef index_t count
        cdef double violation = w.violation(not w.feasible, &count)
        return (
            w.feasible, w.objective(), w.curvature(), count, violation, self.pricing.count,
            space.count, self.direction.size, w.factors.entry_count(),
            space.triangle.condition() if space.factored and space.count else 0.0,
        )
