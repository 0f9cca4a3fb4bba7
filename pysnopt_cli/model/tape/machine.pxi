# Evaluates a graph and runs a plan on it. A call keeps the GIL, so threads may share a machine.

cdef object empty = np.empty


@cython.final
cdef class Machine:
    cdef readonly bint has_kinks
    cdef index_t variable_count
    cdef const state_t[::1] opcode
    cdef const index_t[::1] first, operand, roots, steps, results
    cdef tuple calls
    cdef bint second_order
    cdef bint wants_slopes  # an imported function is spared them if not
    cdef double[::1] value, work
    cdef state_t[::1] matters

    def __init__(self, graph, plan, results):
        self.variable_count = graph.variable_count
        self.opcode, self.first, self.operand = graph.opcode, graph.first, graph.operand
        self.roots, self.steps, self.second_order = graph.roots, plan.steps, plan.second_order
        self.calls = graph.calls
        self.has_kinks = graph.opcode.max() >= FIRST_STRAIGHT
        edge_count = len(graph.operand)
        self.results = np.where(results < 0, edge_count + 2, results).astype(np.int32)
        work = np.zeros(plan.size + 1)
        work[:edge_count] = graph.coefficient
        work[edge_count: edge_count + CONSTANT_SLOTS] = 1, 2, 0
        self.work = work
        self.value = np.ones(len(graph.opcode))
        self.matters = np.zeros(len(graph.opcode), np.int8)

    def values(self, const double[::1] x):
        result = empty(self.roots.shape[0])
        cdef double[::1] out = result
        self.wants_slopes = False
        self.sweep(x)
        self.copy_values(out)
        return result

    def derivatives(self, const double[::1] x, double weight=0, const double[::1] others=None):
        cdef Py_ssize_t k, count = self.roots.shape[0]
        cdef Py_ssize_t weights = first_weight(self.operand.shape[0])
        result = empty(count + self.results.shape[0])
        cdef double[::1] out = result
        if self.second_order:
            if others is None or others.shape[0] < count - 1:
                raise ValueError(f"{count - 1} multipliers are needed")
            self.work[weights] = weight
            for k in range(1, count):
                self.work[weights + k] = others[k - 1]
        self.wants_slopes = True
        self.sweep(x)
        self.copy_values(out)
        if not self.run_steps(out) and (self.has_kinks or self.second_order):
            self.silence_unused()
            self.run_steps(out)
        return result

    cdef void copy_values(self, double[::1] out) noexcept:
        cdef Py_ssize_t k
        for k in range(self.roots.shape[0]):
            out[k] = self.value[self.roots[k]]

    cdef int sweep(self, const double[::1] x) except -1:
        """Compute each node's value, and its slopes along its edges."""
        if x is None or x.shape[0] < self.variable_count:
            raise ValueError(f"x must have {self.variable_count} entries")
        cdef double* value = &self.value[0]
        cdef double* slope = &self.work[0]
        cdef const index_t* first = &self.first[0]
        cdef const state_t* opcode = &self.opcode[0]
        cdef const index_t* operand = &self.operand[0] if self.operand.shape[0] else NULL
        cdef Py_ssize_t node, edge = 0, end
        cdef double a, b
        if self.variable_count:
            memcpy(value + 1, &x[0], self.variable_count * sizeof(double))
        for node in range(self.variable_count + 1, self.opcode.shape[0]):
            end = first[node + 1]
            a = value[operand[edge]]
            if opcode[node] == SUM:
                a *= slope[edge]
                for edge in range(edge + 1, end):
                    a += slope[edge] * value[operand[edge]]
                value[node] = a
            elif opcode[node] == PRODUCT:
                b = value[operand[edge + 1]]
                value[node], slope[edge], slope[edge + 1] = a * b, b, a
            elif opcode[node] == SQUARE:
                value[node], slope[edge] = a * a, 2 * a
            else:
                value[node] = self.operate(opcode[node], a, edge, end - edge)
            edge = end
        return 0

    cdef inline double operate(
        self, int opcode, double a, Py_ssize_t edge, Py_ssize_t count
    ) noexcept:
        cdef double* slope = &self.work[edge]
        cdef double* terms
        cdef Taylor f
        if opcode == CHOICE:
            slope[1], slope[2] = a != 0, a == 0
            return NAN if isnan(a) else self.value[self.operand[edge + 1 + (a == 0)]]
        if opcode == IMPORTED:
            return (<Call>self.calls[<Py_ssize_t>slope[count - 1]]).expand(
                &self.value[0],
                &self.operand[edge],
                slope if self.wants_slopes else NULL,
                self.taylor_terms(edge) if self.second_order else NULL,
            )
        if opcode == FIXED_POWER:
            expand(opcode, a, slope[1], &f)
        elif count == 1:
            expand(opcode, a, 0, &f)
        else:
            expand(opcode, a, self.value[self.operand[edge + 1]], &f)
            slope[1] = f.b
        slope[0] = f.a
        if self.second_order and opcode < FIRST_STRAIGHT:
            terms = self.taylor_terms(edge)
            terms[0] = f.aa
            if opcode <= LAST_CURVED_PAIR:
                terms[1], terms[2] = f.ab, f.bb
        return f.value

    cdef inline double* taylor_terms(self, Py_ssize_t edge) noexcept:
        return &self.work[self.operand.shape[0] + CONSTANT_SLOTS + 2 * edge]

    cdef bint run_steps(self, double[::1] out) noexcept:
        """Run the plan, and put its results after the values. False if one is not finite."""
        cdef double* w = &self.work[0]
        cdef Py_ssize_t k, count = self.steps.shape[0] // 3, functions = self.roots.shape[0]
        cdef Py_ssize_t sums = first_sum(self.operand.shape[0], functions, self.second_order)
        cdef const Step* steps = <const Step*>&self.steps[0] if count else NULL
        cdef bint finite = True
        memset(w + sums, 0, (self.work.shape[0] - sums) * sizeof(double))
        for k in range(count):
            w[steps[k].target] += w[steps[k].source] * w[steps[k].factor]
        for k in range(self.results.shape[0]):
            out[functions + k] = w[self.results[k]]
            finite &= isfinite(w[self.results[k]]) != 0
        return finite

    cdef void silence_unused(self) noexcept:
        """Zero the derivatives in branches not taken, and in functions of weight zero.

        They may be undefined, and would spoil the sums that multiply them by zero.
        """
        cdef Py_ssize_t k, node, edge, weights = first_weight(self.operand.shape[0])
        cdef int opcode
        self.matters[:] = False
        for k in range(self.roots.shape[0]):
            self.matters[self.roots[k]] = not self.second_order or self.work[weights + k] != 0
        for node in range(self.opcode.shape[0] - 1, self.variable_count, -1):
            opcode = self.opcode[node]
            for edge in range(self.first[node], self.first[node + 1]):
                if self.matters[node]:
                    if opcode < MINIMUM or self.work[edge] != 0:
                        self.matters[self.operand[edge]] = True
                elif opcode != SUM:
                    if self.operand[edge] != UNIT:
                        self.work[edge] = 0
                    if self.second_order:
                        memset(self.taylor_terms(edge), 0, 2 * sizeof(double))
