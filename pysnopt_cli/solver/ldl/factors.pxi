# The multifrontal factorization with delayed pivots, and solves with it (Duff and Reid 1983).
#
# A front is the variables that its children could not eliminate, then its own, then its border.
# What is left of it waits on a stack for its parent. L and the stack hold packed lower triangles.

cdef int MOST_REFINEMENTS = 8
cdef double LEAST_GAIN = 0.3  # refinement ends when a step leaves more than this of the residual


class DelayError(Exception):
    pass


cdef struct Block:  # what became of a node
    index_t pivots, rest, delayed  # `rest` counts the rows below the pivots, delayed ones first
    Py_ssize_t index_start  # of the variables of `rest`
    Py_ssize_t stack_start


@cython.final
cdef class SymmetricFactors:
    cdef readonly AssemblyTree tree
    cdef readonly Py_ssize_t size
    cdef bint is_complete
    cdef public index_t most_delayed
    cdef Front front
    cdef Arena arena
    cdef Block* blocks
    cdef index_t* waiting  # nodes whose parent is still to come
    cdef index_t* index
    cdef index_t* sequence  # the variable of each pivot
    cdef index_t* place
    cdef double* lower
    cdef double* stack
    cdef double* inverse
    cdef double* coupling
    cdef double* floor
    cdef double* x
    cdef double* dense
    cdef double* residual
    cdef double* trial
    cdef Py_ssize_t index_capacity, lower_capacity, stack_capacity, most_entries
    cdef const index_t[::1] rows, columns
    cdef const double[::1] values, diagonal

    def __init__(self, AssemblyTree tree, rows, columns, poll, Py_ssize_t most_entries):
        cdef Arena arena = Arena()
        cdef index_t order = tree.order
        if tree.size > most_entries:
            raise MemoryError
        self.tree, self.arena, self.rows, self.columns = tree, arena, rows, columns
        self.most_entries, self.lower_capacity = most_entries, tree.size
        self.lower, self.stack = arena.reals(tree.size), arena.reals(0)
        self.index, self.waiting = arena.indices(0), arena.indices(tree.node_count)
        self.blocks = <Block*>arena.zeros(tree.node_count * sizeof(Block))
        self.sequence, self.place = arena.indices(order), arena.indices(order)
        self.inverse, self.coupling = arena.reals(order), arena.reals(order)
        self.floor, self.x, self.dense = arena.reals(order), arena.reals(order), arena.reals(order)
        self.residual, self.trial = arena.reals(order), arena.reals(order)
        self.most_delayed = order
        self.front = Front()
        self.front.variable, self.front.floor = arena.indices(order), self.floor
        self.front.poll = poll

    @property
    def inertia(self):
        cdef Front front = self.front
        return self.tree.order - front.negative - front.zero, front.negative, front.zero

    @property
    def repaired(self):
        return self.front.repaired

    @property
    def refused(self):
        return self.front.refused

    def factorize(self, values, diagonal, double threshold, most_negative=None):
        self.values, self.diagonal = values, diagonal
        self.front.threshold = threshold
        self.factorize_nodes(self.tree.order if most_negative is None else most_negative)

    def factorize_quasidefinite(self, values, diagonal, const double[::1] floor):
        cdef index_t k
        for k in range(self.tree.order):
            self.floor[k] = floor[self.tree.variable[k]]
        self.factorize(values, diagonal, 0.0)

    cdef int factorize_nodes(self, index_t most_negative) except -1:
        cdef AssemblyTree tree = self.tree
        cdef Front front = self.front
        cdef Block* block
        cdef index_t t, k, candidates, depth = 0, done = 0
        cdef Py_ssize_t i, indexed = 0, top = 0
        front.negative = front.zero = front.repaired = front.refused = self.size = 0
        self.is_complete = False
        for t in range(tree.node_count):
            block = self.blocks + t
            depth -= tree.nodes[t].children
            candidates = self.assemble(tree.nodes + t, self.waiting + depth)
            if tree.nodes[t].children:
                top = self.blocks[self.waiting[depth]].stack_start
            front.inverse, front.coupling = self.inverse + done, self.coupling + done
            block.pivots = front.eliminate(candidates)
            if front.negative > most_negative:
                return 0
            block.rest, block.delayed = front.size - block.pivots, candidates - block.pivots
            block.index_start, block.stack_start = indexed, top
            for k in range(block.pivots):
                self.sequence[done + k] = front.variable[k]
            top = self.store(block)
            done += block.pivots
            indexed += block.rest
            self.waiting[depth] = t
            depth += 1
        self.is_complete = True
        for k in range(tree.order):
            self.place[self.sequence[k]] = k
            self.sequence[k] = tree.variable[self.sequence[k]]
        for i in range(indexed):
            self.index[i] = self.place[self.index[i]]
        return 0

    cdef index_t assemble(self, const Node* node, const index_t* children) except -1:
        """Sum a node's entries and its children's remains. Say how many columns are complete."""
        cdef Front front = self.front
        cdef const Block* child
        cdef const Entry* entry
        cdef const double* source
        cdef const index_t* border = self.tree.border_variable + node.border_start
        cdef index_t* place = self.place
        cdef double* own
        cdef double* target
        cdef index_t c, i, j, delayed = 0, placed = 0
        cdef Py_ssize_t k, n
        for c in range(node.children):
            delayed += self.blocks[children[c]].delayed
        if delayed > self.most_delayed:
            raise DelayError
        n = delayed + node.pivots + node.border
        front.clear(n)
        own = front.a + delayed * n + delayed
        for i in range(node.pivots):
            front.variable[delayed + i] = node.first + i
            own[i * n + i] = self.diagonal[self.tree.variable[node.first + i]]
        for i in range(node.border):
            front.variable[delayed + node.pivots + i] = border[i]
        for k in range(node.entry_start, node[1].entry_start):
            entry = self.tree.entries + k
            own[entry.column * n + entry.row] += self.values[entry.source]
        for c in range(node.children):
            child = self.blocks + children[c]
            border = self.tree.border_place + self.tree.nodes[children[c]].border_start
            for i in range(child.delayed):
                place[i], front.variable[placed] = placed, self.index[child.index_start + i]
                placed += 1
            for i in range(child.delayed, child.rest):
                place[i] = delayed + border[i - child.delayed]
            source = self.stack + child.stack_start
            for j in range(child.rest):
                target = front.a + place[j] * n
                for i in range(j, child.rest):
                    target[place[i]] += source[i - j]
                source += child.rest - j
        return delayed + node.pivots

    cdef Py_ssize_t store(self, const Block* block) except -1:
        """Move the front into L and onto the stack, and give the stack's new top."""
        cdef Py_ssize_t i, j, n = self.front.size, pivots = block.pivots, rest = block.rest
        cdef Py_ssize_t size = self.size + pivots * rest + pivots * (pivots - 1) // 2
        cdef Py_ssize_t top = block.stack_start + rest * (rest + 1) // 2
        cdef const double* a = self.front.a
        cdef double* target
        if size > self.most_entries:
            raise MemoryError
        self.reserve(<void**>&self.lower, &self.lower_capacity, size, sizeof(double))
        self.reserve(<void**>&self.stack, &self.stack_capacity, top, sizeof(double))
        self.reserve(
            <void**>&self.index, &self.index_capacity, block.index_start + rest, sizeof(index_t)
        )
        for i in range(rest):
            self.index[block.index_start + i] = self.front.variable[pivots + i]
        target = self.lower + self.size
        for j in range(pivots):
            for i in range(j + 1, n):
                target[i - j - 1] = a[j * n + i]
            target += n - j - 1
        target = self.stack + block.stack_start
        for j in range(pivots, n):
            for i in range(j, n):
                target[i - j] = a[j * n + i]
            target += n - j
        self.size = size
        return top

    cdef inline int reserve(
        self, void** array, Py_ssize_t* capacity, Py_ssize_t count, size_t item
    ) except -1:
        if count > capacity[0]:
            array[0] = self.arena.resize(array[0], (count + count // 2) * item)
            capacity[0] = count + count // 2
        return 0

    cdef void substitute(self, const double* right, double* solution) noexcept:
        """solution = inv(P' L D L' P) right. They may be one array."""
        cdef index_t t, k, order = self.tree.order
        cdef double* x = self.x
        cdef const double* column = self.lower
        cdef double value, carried = 0.0
        for k in range(order):
            x[k] = right[self.sequence[k]]
        k = 0
        for t in range(self.tree.node_count):
            column = self.forward(self.blocks + t, column, x + k)
            k += self.blocks[t].pivots
        for k in range(order):
            value = self.inverse[k] * x[k] + carried
            carried = self.coupling[k] * x[k]
            x[k] = value + self.coupling[k] * x[k + 1] if self.coupling[k] != 0.0 else value
        k = order
        for t in range(self.tree.node_count - 1, -1, -1):
            k -= self.blocks[t].pivots
            column = self.backward(self.blocks + t, column, x + k)
        for k in range(order):
            solution[self.sequence[k]] = x[k]

    cdef inline const double* forward(
        self, const Block* block, const double* column, double* own
    ) noexcept:
        cdef const index_t* index = self.index + block.index_start
        cdef index_t i, j, pivots = block.pivots, rest = block.rest
        cdef double* dense = self.dense
        if pivots == 1:
            for i in range(rest):
                self.x[index[i]] -= column[i] * own[0]
            return column + rest
        for i in range(pivots):
            dense[i] = own[i]
        for i in range(rest):
            dense[pivots + i] = self.x[index[i]]
        for j in range(pivots):
            own[j] = dense[j]
            add_multiple(dense + j + 1, -dense[j], column, pivots + rest - j - 1)
            column += pivots + rest - j - 1
        for i in range(rest):
            self.x[index[i]] = dense[pivots + i]
        return column

    cdef inline const double* backward(
        self, const Block* block, const double* column, double* own
    ) noexcept:
        """`column` is the end of the block's entries."""
        cdef const index_t* index = self.index + block.index_start
        cdef index_t i, j, pivots = block.pivots, rest = block.rest
        cdef double* dense = self.dense
        cdef double total = 0.0
        if pivots == 1:
            column -= rest
            for i in range(rest):
                total += column[i] * self.x[index[i]]
            own[0] -= total
            return column
        for i in range(rest):
            dense[pivots + i] = self.x[index[i]]
        for j in range(pivots - 1, -1, -1):
            column -= pivots + rest - j - 1
            own[j] -= dot(column, dense + j + 1, pivots + rest - j - 1)
            dense[j] = own[j]
        return column

    def solve(self, const double[::1] right):
        solution = np.empty(self.tree.order)
        cdef double[::1] x = solution
        if not self.is_complete:
            raise ValueError("the factorization was not completed")
        if self.tree.order:
            self.substitute(&right[0], &x[0])
        return solution

    def solve_many(self, right):
        if not self.is_complete:
            raise ValueError("the factorization was not completed")
        cdef index_t order = self.tree.order
        if not right.size:
            return right.copy()
        sequence = np.asarray(<index_t[:order]>self.sequence)
        permuted, solution = right[sequence], np.empty(right.shape)
        substitute_many(self, permuted)
        solution[sequence] = permuted
        return solution

    def refine(self, const double[::1] right, double[::1] solution, const double[::1] allowed):
        cdef index_t k, order = self.tree.order
        cdef double error, last
        if not order:
            return 0.0
        error = self.measure(&right[0], &solution[0], &allowed[0])
        for _ in range(MOST_REFINEMENTS):
            if error <= 1.0:
                break
            self.substitute(self.residual, self.trial)
            for k in range(order):
                self.trial[k] += solution[k]
            last, error = error, self.measure(&right[0], self.trial, &allowed[0])
            if error < last:
                memcpy(&solution[0], self.trial, order * sizeof(double))
            if not error < LEAST_GAIN * last:
                return min(error, last)
        return error

    cdef double measure(self, const double* right, const double* x, const double* allowed) noexcept:
        """Set residual = right - K x, and give its largest share of what is allowed."""
        cdef double* residual = self.residual
        cdef Py_ssize_t k
        cdef index_t i, j
        cdef double error = 0.0
        for k in range(self.tree.order):
            residual[k] = right[k] - self.diagonal[k] * x[k]
        for k in range(self.rows.shape[0]):
            i, j = self.rows[k], self.columns[k]
            residual[i] -= self.values[k] * x[j]
            if i != j:
                residual[j] -= self.values[k] * x[i]
        for k in range(self.tree.order):
            if not fabs(residual[k]) <= error * allowed[k]:
                if residual[k] != residual[k]:
                    return INFINITY
                error = fabs(residual[k]) / allowed[k]
        return error
