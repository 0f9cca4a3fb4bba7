# The Hessian of a weighted sum of functions, by edge pushing on the graph's structure.
#
# Gower and Mello, "A new framework for the computation of Hessians", 2012. The sum's second-order
# change is kept as a form  q = sum over j <= k of q[k, j] d_k d_j  in the changes d of the nodes.
# From the last node down, each adds its adjoint times its own Taylor terms to q, and is then
# replaced in q by its first-order change. Separable terms never meet, and a shared node is
# eliminated once. When only variables are left, q is half of d'Hd.

# A sum with more terms is replaced by its gradient, if that is not much longer. The square of a
# thousand terms in ten variables then has a hundred products, and not a million.
cdef Py_ssize_t WIDE_SUM = 8
cdef Py_ssize_t VARIABLES_PER_TERM = 4


@cython.final
cdef class EdgePusher:
    cdef Planner planner
    cdef bint knows_shared_nodes
    cdef index_t[::1] adjoint  # per node: a slot, or NONE where no function depends on it
    # The steps that add to q[k, :] are a list from latest[k] through `earlier`. Until row k is
    # gathered, their targets are the columns j.
    cdef index_t[::1] latest, slot_of
    cdef bytearray earlier
    cdef bytearray row, change  # of Entry: q[k, :], and d_k as a combination of lower nodes

    def __init__(self, graph, Py_ssize_t most_steps):
        self.planner = Planner(graph, True, most_steps)
        adjoint, self.latest, self.slot_of = np.full((3, len(graph.opcode)), NONE, np.int32)
        adjoint[graph.roots] = first_weight(len(graph.operand)) + np.arange(len(graph.roots))
        self.adjoint = adjoint
        self.earlier, self.row, self.change = bytearray(), bytearray(), bytearray()

    def plan(self):
        cdef Planner planner = self.planner
        cdef index_t node
        for node in range(self.adjoint.shape[0] - 1, planner.variable_count, -1):
            if self.adjoint[node] != NONE:
                self.pass_adjoint(node)
                self.add_curvature(node)
            if self.latest[node] != NONE:
                self.eliminate(node)
        row, column, slot = self.read_hessian()
        return Plan(np.frombuffer(planner.steps, np.int32), planner.size, True, row, column, slot)

    cdef int pass_adjoint(self, index_t node) except -1:
        cdef Planner planner = self.planner
        cdef index_t edge, below
        for edge in range(planner.first_sloped(node), planner.first[node + 1]):
            below = planner.operand[edge]
            if planner.degree[below] <= LINEAR:
                continue
            if planner.users[below] == 1:
                self.adjoint[below] = planner.along(self.adjoint[node], node, edge)
                continue
            if self.adjoint[below] == NONE:
                self.adjoint[below] = planner.new_slot()
            planner.step(self.adjoint[below], self.adjoint[node], edge)
        return 0

    cdef int add_curvature(self, index_t node) except -1:
        cdef Planner planner = self.planner
        cdef int opcode = planner.opcode[node]
        if opcode == SUM or opcode >= FIRST_STRAIGHT:
            return 0
        cdef index_t adjoint = self.adjoint[node]
        cdef index_t terms = planner.one + CONSTANT_SLOTS + 2 * planner.first[node]
        if opcode == IMPORTED:
            return self.add_imported_curvature(node, terms)
        cdef index_t a = planner.operand[planner.first[node]]
        cdef index_t b = planner.operand[planner.first[node + 1] - 1]
        if opcode == PRODUCT or opcode == SQUARE:
            return self.add(a, b, adjoint, planner.one)
        cdef bint a_varies = planner.degree[a] != CONSTANT
        if a_varies and opcode != QUOTIENT:
            self.add(a, a, adjoint, terms)
        if opcode <= LAST_CURVED_PAIR and planner.degree[b] != CONSTANT:
            self.add(b, b, adjoint, terms + 2)
            if a_varies:
                self.add(a, b, adjoint, terms + 1)
        return 0

    cdef int add_imported_curvature(self, index_t node, index_t terms) except -1:
        cdef const index_t* operand = &self.planner.operand[self.planner.first[node]]
        cdef Py_ssize_t i, j = 0
        while operand[j] != UNIT:
            for i in range(j + 1):
                self.add(operand[i], operand[j], self.adjoint[node], terms + triangle(j) + i)
            j += 1
        return 0

    cdef int eliminate(self, index_t node) except -1:
        cdef Py_ssize_t k, i, row_length = self.gather(node), length = self.linearize(node)
        cdef Entry* row = <Entry*>bottom(self.row)
        cdef Entry* change = <Entry*>bottom(self.change)
        for k in range(row_length):
            if row[k].node == node:
                self.push_square(row[k].slot, change, length)
            else:
                for i in range(length):
                    self.add(change[i].node, row[k].node, row[k].slot, change[i].slot)
        return 0

    cdef int push_square(self, index_t weight, Entry* change, Py_ssize_t length) except -1:
        """Add w[weight] times the square of a combination to q."""
        cdef Planner planner = self.planner
        cdef Py_ssize_t k, i
        cdef index_t once, twice = NONE
        for k in range(length):
            once = planner.new_slot()
            planner.step(once, weight, change[k].slot)
            self.add(change[k].node, change[k].node, once, change[k].slot)
            if k:
                twice = self.doubled(once)
            for i in range(k):
                self.add(change[k].node, change[i].node, twice, change[i].slot)
        return 0

    cdef Py_ssize_t linearize(self, index_t node) except -1:
        """Fill `change`, and return its length."""
        cdef Planner planner = self.planner
        cdef index_t edge, start = planner.first_sloped(node), end = planner.first[node + 1]
        cdef Py_ssize_t length = self.use_gradient(node) if end - start > WIDE_SUM else 0
        if length:
            return length
        for edge in range(start, end):
            if planner.degree[planner.operand[edge]] != CONSTANT:
                put(self.change, length, Entry(planner.operand[edge], edge))
                length += 1
        return length

    cdef Py_ssize_t use_gradient(self, index_t node) except -1:
        """Fill `change` with the node's gradient and return its length, or 0 if it is too long."""
        cdef Planner planner = self.planner
        if not self.knows_shared_nodes:
            planner.plan_shared_nodes()
            self.knows_shared_nodes = True
        cdef Py_ssize_t step_bytes = len(planner.steps), size = planner.size
        cdef Py_ssize_t k, start = planner.plan_gradient(node, True)
        cdef Py_ssize_t length = height(planner.entries, sizeof(Entry)) - start
        if length > VARIABLES_PER_TERM * (planner.first[node + 1] - planner.first[node]):
            PyByteArray_Resize(planner.steps, step_bytes)
            planner.size, length = size, 0
        for k in range(length):
            put(self.change, k, (<Entry*>bottom(planner.entries))[start + k])
        PyByteArray_Resize(planner.entries, start * sizeof(Entry))
        return length

    cdef int add(self, index_t a, index_t b, index_t source, index_t factor) except -1:
        """q[a, b] += w[source] w[factor]."""
        cdef Py_ssize_t step = height(self.planner.steps, sizeof(Step))
        cdef index_t row = max(a, b)
        (<index_t*>reach(self.earlier, step, sizeof(index_t)))[0] = self.latest[row]
        self.latest[row] = step
        return self.planner.step(min(a, b), source, factor)

    cdef index_t doubled(self, index_t source) except -1:
        cdef index_t target = self.planner.new_slot()
        self.planner.step(target, source, self.planner.one + 1)
        return target

    cdef Py_ssize_t gather(self, index_t node) except -1:
        """Give each entry of q[node, :] a slot, list them in `row`, and return their number."""
        cdef Step* steps = <Step*>bottom(self.planner.steps)
        cdef index_t* earlier = <index_t*>bottom(self.earlier)
        cdef index_t column, step = self.latest[node]
        cdef Py_ssize_t k, length = 0
        while step != NONE:
            column = steps[step].target
            if self.slot_of[column] == NONE:
                self.slot_of[column] = self.planner.new_slot()
                put(self.row, length, Entry(column, self.slot_of[column]))
                length += 1
            steps[step].target = self.slot_of[column]
            step = earlier[step]
        for k in range(length):
            self.slot_of[(<Entry*>bottom(self.row))[k].node] = NONE
        return length

    cdef read_hessian(self):
        cdef bytearray rows = bytearray(), columns = bytearray(), slots = bytearray()
        cdef index_t node
        cdef Py_ssize_t k
        cdef Entry entry
        for node in range(1, self.planner.variable_count + 1):
            for k in range(self.gather(node)):
                entry = (<Entry*>bottom(self.row))[k]
                append_index(rows, node - 1)
                append_index(columns, entry.node - 1)
                append_index(slots, self.doubled(entry.slot) if entry.node == node else entry.slot)
        return [np.frombuffer(pile, np.int32) for pile in (rows, columns, slots)]


cdef inline int put(bytearray pile, Py_ssize_t place, Entry entry) except -1:
    (<Entry*>reach(pile, place, sizeof(Entry)))[0] = entry
    return 0


def plan_hessian(graph, Py_ssize_t most_steps):
    return EdgePusher(graph, most_steps).plan()
