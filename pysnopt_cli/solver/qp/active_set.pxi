# The reduced-Hessian active-set method (Gill, Murray and Saunders, SIAM Review 47, 2005, sec. 4).
#
# Phase 1 is the same method with H = 0 and the sum of violations for an objective: the primal
# simplex method.

cdef double EFFORT_PER_RUN = 1e8  # about a tenth of a second
cdef double DUAL_NOISE = 1e-14  # of the largest gradient or dual: a reduced cost's rounding error
cdef double SUSPECT_GRADIENT = 1e3  # times that: such an error in pi calls for fresh factors
cdef double STALLED_GRADIENT = 1e6  # and a reduced gradient left this large is a failure
cdef int MOST_IDLE_STEPS = 3  # full steps in a row that do not halve the reduced gradient
cdef int MOST_IDLE_ROUGH_STEPS = 200  # the same, along inexact directions
cdef int MOST_ENDINGS = 6  # apparent ends that recomputing x may overturn

cdef enum:  # as solver.Status, after the first two
    GO_ON = -2
    MOVE = -1
    OPTIMAL = 0
    INFEASIBLE = 1
    UNBOUNDED = 2
    MINOR_LIMIT = 3
    NEW_SUPERBASICS_LIMIT = 4
    SUPERBASICS_LIMIT = 5
    STALLED = 6
    PAUSED = 7

cdef struct Settings:
    index_t superbasics_limit
    index_t segments
    index_t check_frequency
    double subspace_tolerance


@cython.final
cdef class ActiveSet:
    cdef Workspace w
    cdef readonly Partition partition
    cdef Subspace space
    cdef Phases phases
    cdef Direction direction
    cdef Pricing pricing
    cdef readonly Steps steps
    cdef Settings settings

    cdef int64_t minor_limit, new_superbasics_limit
    cdef double acceptable_violation
    cdef int64_t next_check
    cdef index_t first_count  # of the superbasics, when phase 2 began
    cdef int endings
    cdef index_t kept  # the order of the R that the last solve left, until the first step
    cdef readonly long factors_kept
    cdef double effort_limit

    def __init__(self, Workspace w, options, rules, index_t dimension, Settings settings):
        self.w, self.settings = w, settings
        self.partition = Partition(w, options, rules)
        self.space = Subspace(w, dimension, options.qp_solver == "qn")
        self.phases = Phases(self.partition, self.space)
        self.direction = Direction(
            self.space, options.cg_tolerance, options.cg_iterations, options.cg_preconditioning
        )
        self.pricing = Pricing(w, settings.segments)
        self.steps = Steps(self.phases, self.direction, self.pricing, options)

    def start(
        self, double feasibility_tolerance, double acceptable_violation,
        double optimality_tolerance, int64_t minor_limit, int64_t new_superbasics_limit,
        double shift, bint convexify,
    ):
        cdef Workspace w = self.w
        self.minor_limit, self.new_superbasics_limit = minor_limit, new_superbasics_limit
        self.acceptable_violation = acceptable_violation
        w.hessian.shift = shift
        is_whole = self.space.factored and not (self.space.singular or self.space.stale)
        self.kept = self.space.count if is_whole and self.space.count >= LEAST_KEPT else 0
        self.endings, self.first_count, self.space.count = 0, -1, 0
        self.steps.start(convexify)
        self.space.clear()
        self.space.measure_hessian()
        w.load(feasibility_tolerance, optimality_tolerance)
        w.set_prices()
        self.partition.start()
        self.pricing.reset()
        self.phases.start()
        self.reset()
        self.prepare()
        self.kept = 0

    def run(self, int64_t until, double effort_limit):
        """Iterate to an end, or pause: after iteration `until`, or after a while.

        Pausing alters no arithmetic.
        """
        cdef double pause = min(self.w.effort + EFFORT_PER_RUN, effort_limit)
        cdef int64_t first = self.steps.iterations
        cdef int status = GO_ON
        self.effort_limit = effort_limit
        while status == GO_ON:
            status = STALLED if self.is_stalled() else self.choose()
            if status == MOVE:
                if self.steps.iterations >= until:
                    status = PAUSED
                else:
                    status = GO_ON if self.steps.take() else UNBOUNDED
            if status == GO_ON:
                self.prepare()
                if first < until <= self.steps.iterations or self.w.effort > pause:
                    status = PAUSED
        if status > INFEASIBLE:
            self.w.compute_reduced_costs()
        self.w.store()
        return status

    cdef int prepare(self) except -1:
        """Bring the factors, the phase and R up to date, and compute pi and Z'g."""
        cdef Workspace w = self.w
        if self.steps.ratio.is_spent():
            self.reset()
        elif self.partition.due >= 0 or self.steps.iterations >= self.next_check:
            self.refresh()
        elif not w.feasible and not w.has_violations():
            self.phases.classify()
        if self.space.stale and self.steps.iterations and self.partition.improve():
            self.pricing.reset()
            self.space.clear()
            self.refresh()
            self.space.stale = w.feasible
        if self.space.stale:
            if self.kept and take_up(self.space, self.kept):
                self.factors_kept += 1
            else:
                rebuild(self.space, self.settings.superbasics_limit, self.minor_limit > 0)
            if self.first_count < 0:
                self.first_count = self.space.count
            self.steps.batch, self.steps.first_optional = 1, w.total
            self.steps.unsettle()
        self.direction.reduce_gradient()
        return 0

    cdef int reset(self) except -1:
        """Put the nonbasics back on their bounds, and start a new cycle of EXPAND."""
        self.w.snap_to_bounds()
        self.steps.ratio.restart()
        self.steps.exact = True
        return self.refresh()

    cdef int refresh(self) except -1:
        self.next_check = self.steps.iterations + self.settings.check_frequency
        return self.phases.refresh()

    cdef bint is_stalled(self) noexcept:
        return (
            self.phases.is_stalled(self.steps.iterations)
            or self.steps.give_ups > MOST_IDLE_ROUGH_STEPS + 2 * self.w.total
            or not self.direction.size < INFINITY
        )

    cdef int choose(self) except -3:
        """Go on in the present subspace, widen it, or end."""
        cdef Subspace space = self.space
        cdef bint spent = self.w.feasible and self.steps.feasible_iterations >= self.minor_limit
        cdef Direction direction = self.direction
        cdef double unfinished = direction.size if self.steps.bounced else direction.excess
        if space.singular or unfinished > 0.0 and not self.steps.settled:
            return MINOR_LIMIT if spent else MOVE
        cdef double noise = self.dual_noise()
        self.pricing.price(self.steps.batch, noise + self.direction.size)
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
        if size < 0.5 * self.steps.least_size:
            self.steps.least_size, self.steps.idle_steps = size, 0
        self.steps.idle_steps += 1
        return self.steps.idle_steps <= (MOST_IDLE_ROUGH_STEPS if rough else MOST_IDLE_STEPS)

    cdef int release(self) except -1:
        """Free the best candidate, and with it the next best while they bring curvature."""
        cdef Workspace w = self.w
        cdef Subspace space = self.space
        cdef index_t k, j, wanted = min(
            self.steps.batch, self.pricing.count, self.settings.superbasics_limit - space.count,
            self.new_superbasics_limit + self.first_count - space.count,
        ) if w.feasible else 1
        self.steps.record.freed = self.pricing.best()
        self.steps.record.multiplier = w.d[self.steps.record.freed]
        self.steps.first_optional = space.count + 1
        for k in range(wanted):
            j = self.pricing.candidates[k].variable
            if j < 0 or space.singular or k and min(w.rise_cost[j], w.fall_cost[j]) > 0.0:
                break
            if k and w.effort > self.effort_limit:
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
        self.steps.unsettle()
        return 0

    cdef int conclude(self) except -3:
        """An apparent end stands once it survives a reset, and rests on accurate duals."""
        cdef Workspace w = self.w
        if not self.steps.exact and self.endings < MOST_ENDINGS:
            self.endings += 1
            self.steps.idle_steps, self.steps.least_size = 0, INFINITY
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
