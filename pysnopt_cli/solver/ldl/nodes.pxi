# One node of the multifrontal factorization with delayed pivots (Duff and Reid 1983).
#
# A front is the variables that its children could not eliminate, then its own, then its border.
# What is left of it waits on a stack for its parent. A leaf of one pivot needs no front: its parent
# subtracts the outer product of its column. Where an LP's columns are the leaves, that forms the
# normal equations, and the ordering keeps the dense columns apart.

cdef enum:
    LONG_RUN = 6  # consecutive places, on average, from which vector additions are faster

cdef enum Left:  # what a node leaves for its parent
    TRIANGLE
    OUTER_PRODUCT  # a leaf's pivot was taken
    COLUMN  # or it was delayed
    TOO_MANY_DELAYS
    TOO_MANY_ENTRIES


cdef struct Block:  # a node's columns of L
    const double* lower  # packed, without the diagonal
    const index_t* variable  # of each row
    index_t pivots, size


cdef struct Remains:
    Left kind
    index_t delayed
    Storage* storage
    Py_ssize_t stack_start
    double pivot  # of a leaf
    Counts counts


cdef inline Py_ssize_t entries_of(const Block* block) noexcept nogil:
    return <Py_ssize_t>block.pivots * (2 * <Py_ssize_t>block.size - block.pivots - 1) // 2


@cython.final
cdef class Nodes:
    """The matrix, and what has become of each node. Threads may work on separate subtrees."""

    cdef AssemblyTree tree
    cdef Block* blocks
    cdef Remains* remains
    cdef const double* values
    cdef const double* diagonal
    cdef index_t most_delayed

    cdef inline int factorize(self, index_t t, Front front, Py_ssize_t room) except -1 nogil:
        """Its children are done. It may add `room` entries to L."""
        cdef const Node* node = self.tree.nodes + t
        cdef Remains* remains = self.remains + t
        front.counts = Counts(0, 0, 0, 0)
        if node.pivots == 1 and node.children == 0:
            self.factorize_leaf(t, front)
        else:
            self.factorize_front(t, front, room)
        remains.counts = front.counts
        return 0

    cdef inline int factorize_leaf(self, index_t t, Front front) except -1 nogil:
        cdef const Node* node = self.tree.nodes + t
        cdef const Entry* entry
        cdef Remains* remains = self.remains + t
        cdef double* column = take(remains.storage, node.border)
        cdef double inverse, rest, pivot = self.diagonal[self.tree.variable[node.first]]
        cdef Py_ssize_t k
        for k in range(node.border):
            column[k] = 0.0
        for k in range(node.entry_start, node[1].entry_start):
            entry = self.tree.entries + k
            if entry.row:
                column[entry.row - 1] += self.values[entry.source]
            else:
                pivot += self.values[entry.source]
        self.blocks[t] = Block(
            column, self.tree.front_variable + node.front_start, 1, 1 + node.border
        )
        remains.stack_start = remains.storage.top
        if front.threshold == 0.0:
            pivot = front.repaired(pivot, node.first)
        elif node.border:
            rest = largest_of(column, node.border)
            if not (fabs(pivot) >= front.threshold * rest or rest <= NEGLIGIBLE):
                front.counts.refused += 1
                self.blocks[t].pivots = 0
                remains.kind, remains.delayed, remains.pivot = COLUMN, 1, pivot
                return 0
        inverse = front.invert(pivot, node.first)
        for k in range(node.border):
            column[k] *= inverse
        remains.kind, remains.delayed, remains.pivot = OUTER_PRODUCT, 0, pivot
        return 0

    cdef int factorize_front(self, index_t t, Front front, Py_ssize_t room) except -1 nogil:
        cdef const Node* node = self.tree.nodes + t
        cdef const index_t* children = self.tree.child + node.child_start
        cdef Remains* remains = self.remains + t
        cdef Storage* storage = remains.storage
        cdef Block* block = self.blocks + t
        cdef index_t c, delayed = 0
        cdef Py_ssize_t rest
        cdef double* target
        for c in range(node.children):
            delayed += self.remains[children[c]].delayed
            if self.remains[children[c]].storage == storage:
                storage.top = min(storage.top, self.remains[children[c]].stack_start)
        if delayed > self.most_delayed:
            remains.kind = TOO_MANY_DELAYS
            return 0
        self.assemble(node, delayed, front)
        block.size, block.pivots = front.size, front.eliminate(delayed + node.pivots)
        if entries_of(block) > room:
            remains.kind = TOO_MANY_ENTRIES
            return 0
        block.lower = target = take(storage, entries_of(block))
        front.pack(target, 0, block.pivots, 1)
        block.variable = self.tree.front_variable + node.front_start
        if delayed or front.is_permuted:
            target = take(storage, (front.size + 1) // 2)
            block.variable = <index_t*>memcpy(target, front.variable, front.size * sizeof(index_t))
        remains.kind, remains.delayed = TRIANGLE, delayed + node.pivots - block.pivots
        remains.stack_start, rest = storage.top, front.size - block.pivots
        target = push(storage, rest * (rest + 1) // 2)
        front.pack(target, block.pivots, front.size, 0)
        return 0

    cdef inline int assemble(self, const Node* node, index_t delayed, Front front) except -1 nogil:
        """Sum a node's entries and its children's remains."""
        cdef const index_t* planned = self.tree.front_variable + node.front_start
        cdef const Entry* entry
        cdef double* own
        cdef index_t c, i, placed = 0
        cdef Py_ssize_t k, n
        front.clear(delayed + node.pivots + node.border)
        n = front.stride
        own = front.a + delayed * n + delayed
        for i in range(node.pivots + node.border):
            front.variable[delayed + i] = planned[i]
        for i in range(node.pivots):
            own[i * n + i] = self.diagonal[self.tree.variable[node.first + i]]
        for k in range(node.entry_start, node[1].entry_start):
            entry = self.tree.entries + k
            own[entry.column * n + entry.row] += self.values[entry.source]
        for k in range(node.child_start, node[1].child_start):
            c = self.tree.child[k]
            if self.remains[c].kind == OUTER_PRODUCT:
                self.subtract_outer_product(c, own, n)
            else:
                self.add_remains(c, delayed, placed, front)
                placed += self.remains[c].delayed
        return 0

    cdef inline void subtract_outer_product(
        self, index_t leaf, double* own, Py_ssize_t stride
    ) noexcept nogil:
        cdef const index_t* place = self.tree.front_place + self.tree.nodes[leaf].front_start + 1
        cdef const double* column = self.blocks[leaf].lower
        cdef Py_ssize_t i, j, count = self.blocks[leaf].size - 1
        cdef double factor, pivot = self.remains[leaf].pivot
        cdef double* target
        for j in range(count):
            target, factor = own + place[j] * stride, pivot * column[j]
            for i in range(j, count):
                target[place[i]] -= factor * column[i]

    cdef inline int add_remains(
        self, index_t child, index_t delayed, index_t placed, Front front
    ) except -1 nogil:
        """The child's delayed variables go to `placed` and on, of the `delayed` in all."""
        cdef const Node* node = self.tree.nodes + child
        cdef const Block* block = self.blocks + child
        cdef const Remains* remains = self.remains + child
        cdef const index_t* border = self.tree.front_place + node.front_start + node.pivots
        cdef const double* source = remains.storage.stack + remains.stack_start
        cdef index_t* place = front.place
        cdef Py_ssize_t i, j, rest = block.size - block.pivots
        cdef double* target = front.a + placed * front.stride
        for i in range(remains.delayed):
            place[i], front.variable[placed + i] = placed + i, block.variable[block.pivots + i]
        if remains.kind == COLUMN:
            target[placed] = remains.pivot
            for i in range(node.border):
                target[delayed + border[i]] = block.lower[i]
            return 0
        for i in range(node.border):
            place[remains.delayed + i] = delayed + border[i]
        if rest >= 4 * LONG_RUN and LONG_RUN * find_runs(place, front.run, rest) <= rest:
            return front.add(source, rest)
        for j in range(rest):
            target = front.a + place[j] * front.stride
            for i in range(j, rest):
                target[place[i]] += source[i]
            source += rest - j - 1
        return 0


cdef Py_ssize_t find_runs(const index_t* place, index_t* run, Py_ssize_t count) noexcept nogil:
    """Set run[i] to how many places from i on are consecutive, and count the runs."""
    cdef Py_ssize_t i, runs = 1
    run[count - 1] = 1
    for i in range(count - 2, -1, -1):
        run[i] = run[i + 1] + 1 if place[i] + 1 == place[i + 1] else 1
        runs += run[i] == 1
    return runs
