# Plans the gradients of a graph's nodes.
#
# A plan works in one array w. With E edges and F functions, it holds in this order:
#
#     E       the derivative of each node along each of its edges
#     3       the constants 1, 2 and 0
#     2 E     second order only: a node's Taylor terms aa, ab and bb, from twice its first edge on
#     F       second order only: the weight of each function
#     the sums that the steps build, which start at zero
#
# Reverse-mode differentiation, done once on the graph's structure and recorded as steps.
#
# Each function is a tree whose ends are variables and shared nodes. The tree under a shared node
# is differentiated once, however many functions use it; they then apply the chain rule to its
# gradient (Gay, "Automatic differentiation of nonlinear AMPL models", 1991, calls it a funnel).

# A shared node of up to this many variables passes its gradient on to the shared nodes above it.
# A long recurrence in a few parameters then costs its length, and not the square of it.
cdef Py_ssize_t SHORT_GRADIENT = 100

cdef enum:
    CONSTANT_SLOTS = 3
    NONE = -1


cdef struct Step:
    index_t target, source, factor


cdef struct Entry:  # w[slot] is a derivative with respect to the node
    index_t node, slot


cdef inline Py_ssize_t first_weight(Py_ssize_t edge_count) noexcept nogil:
    return 3 * edge_count + CONSTANT_SLOTS


cdef inline Py_ssize_t first_sum(
    Py_ssize_t edge_count, Py_ssize_t function_count, bint second_order
) noexcept nogil:
    if second_order:
        return first_weight(edge_count) + function_count
    return edge_count + CONSTANT_SLOTS


@cython.final
cdef class Planner:
    cdef index_t variable_count
    cdef const state_t[::1] opcode, degree
    cdef const index_t[::1] first, operand
    cdef const double[::1] coefficient
    cdef index_t[::1] users  # per node: the edges through which a derivative reaches it
    cdef index_t one, size  # slots of w: that of the constant 1, and how many are in use
    cdef bytearray steps
    cdef Py_ssize_t allowance  # the steps and edges that may still be visited

    cdef bytearray entries, pending  # of Entry: the gradients found, and the nodes to descend from
    cdef index_t[::1] adjoint  # per node: its slot in the gradient under way, or NONE
    cdef index_t[::1] shared_start, shared_end  # per shared node: its gradient, in `entries`
    cdef state_t[::1] is_short  # per shared node: its gradient is of a few variables alone
    cdef list waiting  # a heap of the shared nodes that have still to be expanded, negated

    def __init__(self, graph, bint second_order, Py_ssize_t most_steps):
        cdef index_t node, edge
        cdef Py_ssize_t node_count = len(graph.opcode)
        self.variable_count = graph.variable_count
        self.opcode, self.degree, self.first = graph.opcode, graph.degree, graph.first
        self.operand, self.coefficient = graph.operand, graph.coefficient
        self.one = len(graph.operand)
        self.size = first_sum(self.one, len(graph.roots), second_order)
        self.allowance = min(most_steps, (INT32_MAX - self.size) // 2)
        self.steps, self.entries, self.pending = bytearray(), bytearray(), bytearray()
        self.waiting = []
        self.adjoint = np.full(node_count, NONE, np.int32)
        self.shared_start = np.zeros(node_count, np.int32)
        self.shared_end = np.zeros(node_count, np.int32)
        self.is_short = np.zeros(node_count, np.int8)
        self.users = np.zeros(node_count, np.int32)
        for node in range(self.variable_count + 1, node_count):
            for edge in range(self.first_sloped(node), self.first[node + 1]):
                self.users[self.operand[edge]] += 1

    cdef index_t first_sloped(self, index_t node) noexcept:
        """The first edge along which the node has a slope: conditions come ahead of it."""
        if self.opcode[node] >= FIRST_FLAT:
            return self.first[node + 1]
        return self.first[node] + (self.opcode[node] == CHOICE)

    cdef index_t new_slot(self) noexcept:
        self.size += 1
        return self.size - 1

    cdef int spend(self) except -1:
        self.allowance -= 1
        if self.allowance < 0:
            raise TooDenseError
        return 0

    cdef int step(self, index_t target, index_t source, index_t factor) except -1:
        (<Step*>grow(self.steps, sizeof(Step)))[0] = Step(target, source, factor)
        return self.spend()

    cdef index_t along(self, index_t source, index_t node, index_t edge) except -1:
        """A slot with w[source] times the slope of one of a node's edges. It is read only."""
        if source == self.one:
            return edge
        if self.opcode[node] == SUM and self.coefficient[edge] == 1:
            return source
        self.step(self.new_slot(), source, edge)
        return self.size - 1

    cdef int plan_shared_nodes(self) except -1:
        """Plan the gradient of each, which must precede the gradients that pass through it."""
        cdef index_t node
        cdef Py_ssize_t k, start, end
        for node in range(self.variable_count + 1, self.users.shape[0]):
            if self.users[node] > 1:
                start = self.plan_gradient(node, False)
                end = height(self.entries, sizeof(Entry))
                self.shared_start[node], self.shared_end[node] = start, end
                self.is_short[node] = end - start <= SHORT_GRADIENT
                for k in range(start, end):
                    if (<Entry*>bottom(self.entries))[k].node > self.variable_count:
                        self.is_short[node] = False
        return 0

    cdef Py_ssize_t plan_gradient(self, index_t head, bint whole) except -1:
        """Add a node's gradient to `entries`, and return where it starts.

        A whole gradient is with respect to variables alone. Otherwise it stops at the shared
        nodes that are not short.
        """
        cdef Py_ssize_t k, start = height(self.entries, sizeof(Entry)), kept = start
        cdef index_t node
        cdef Entry entry
        self.descend(head, whole)
        while self.waiting:  # the highest first, since the others may add to its adjoint
            node = -heappop(self.waiting)
            for k in range(self.shared_start[node], self.shared_end[node]):
                entry = (<Entry*>bottom(self.entries))[k]
                self.reach_end(entry.node, self.adjoint[node], entry.slot, whole)
            self.adjoint[node] = NONE
        cdef Entry* entries = <Entry*>bottom(self.entries)
        for k in range(start, height(self.entries, sizeof(Entry))):
            if self.adjoint[entries[k].node] != NONE:
                self.adjoint[entries[k].node] = NONE
                entries[kept] = entries[k]
                kept += 1
        PyByteArray_Resize(self.entries, kept * sizeof(Entry))
        return start

    cdef int descend(self, index_t head, bint whole) except -1:
        """Carry the adjoints down a tree to its ends."""
        cdef Py_ssize_t depth = 1
        cdef index_t edge, below, slot
        cdef Entry above
        (<Entry*>reach(self.pending, 0, sizeof(Entry)))[0] = Entry(head, self.one)
        while depth:
            depth -= 1
            above = (<Entry*>bottom(self.pending))[depth]
            for edge in range(self.first_sloped(above.node), self.first[above.node + 1]):
                below = self.operand[edge]
                if self.degree[below] == CONSTANT:
                    continue
                if below <= self.variable_count or self.users[below] > 1:
                    self.reach_end(below, above.slot, edge, whole)
                else:
                    self.spend()
                    slot = self.along(above.slot, above.node, edge)
                    (<Entry*>reach(self.pending, depth, sizeof(Entry)))[0] = Entry(below, slot)
                    depth += 1
        return 0

    cdef int reach_end(self, index_t node, index_t source, index_t factor, bint whole) except -1:
        """Add a product to the adjoint of a variable or a shared node."""
        if self.adjoint[node] == NONE:
            self.adjoint[node] = self.new_slot()
            (<Entry*>grow(self.entries, sizeof(Entry)))[0] = Entry(node, self.adjoint[node])
            if node > self.variable_count and (whole or self.is_short[node]):
                heappush(self.waiting, -node)
        return self.step(self.adjoint[node], source, factor)


def plan_jacobian(graph, Py_ssize_t most_steps):
    cdef Planner planner = Planner(graph, False, most_steps)
    cdef const index_t[::1] roots = graph.roots
    starts = np.empty(roots.shape[0] + 1, np.int32)
    cdef index_t[::1] start = starts
    cdef Py_ssize_t k
    planner.plan_shared_nodes()
    for k in range(roots.shape[0]):
        start[k] = planner.plan_gradient(roots[k], True)
    start[roots.shape[0]] = height(planner.entries, sizeof(Entry))
    node, slot = np.frombuffer(planner.entries, np.int32).reshape(-1, 2)[start[0]:].T
    row = np.arange(roots.shape[0], dtype=np.int32).repeat(np.diff(starts))
    steps = np.frombuffer(planner.steps, np.int32)
    return Plan(steps, planner.size, False, row, node - 1, slot.copy())
