# The factors of a sparse symmetric matrix: the walk over its tree, solves and their refinement.
#
# Threads first take whole subtrees, and then share the large fronts above those.
# A node's arithmetic is the same whoever does it, and the nodes are counted up in postorder, so
# nothing that the caller sees depends on the number of threads.

cdef int MOST_REFINEMENTS = 8
cdef double LEAST_GAIN = 0.3  # refinement ends when a step leaves more than this of the residual
cdef double ENTRY_COST = 20.0  # of an entry of a front, in multiply-adds
cdef double THREAD_COST = 4e7  # multiply-adds for each thread that is worth having: some 4 ms
cdef double SUBTREES = 3.0  # a subtree has at most a thread's share of the cost, divided by this,
cdef double LEAST_SUBTREE = 1e-3  # and at least this share of the whole


class DelayError(Exception):
    pass


@cython.final
cdef class SymmetricFactors:
    cdef readonly AssemblyTree tree
    cdef readonly Py_ssize_t size
    cdef readonly int threads
    cdef public index_t most_delayed
    cdef bint is_complete
    cdef Counts counts
    cdef index_t most_negative
    cdef Py_ssize_t most_entries
    cdef Nodes nodes
    cdef list fronts  # one for each thread
    cdef object team
    cdef list subtrees  # the first and the last node of each, the costliest first
    cdef Storage* storages  # one for the rest of the tree, and then one for each of those
    cdef Py_ssize_t storage_count
    cdef Arena arena
    cdef Inverse* inverse
    cdef double* floor
    cdef double* x
    cdef double* y
    cdef double* residual
    cdef double* trial
    cdef const index_t[::1] rows, columns
    cdef const double[::1] values, diagonal

    def __init__(
        self, AssemblyTree tree, rows, columns, poll, Py_ssize_t most_entries, int threads=1
    ):
        cdef Arena arena = Arena()
        cdef index_t order = tree.order
        cdef Front front
        if tree.size > most_entries:
            raise MemoryError
        self.tree, self.arena, self.rows, self.columns = tree, arena, rows, columns
        self.most_entries, self.most_delayed = most_entries, order
        self.nodes = Nodes()
        self.nodes.tree = tree
        self.nodes.blocks = <Block*>arena.zeros(tree.node_count * sizeof(Block))
        self.nodes.remains = <Remains*>arena.zeros(tree.node_count * sizeof(Remains))
        self.inverse = <Inverse*>arena.zeros(order * sizeof(Inverse))
        self.floor, self.x, self.y = arena.reals(order), arena.reals(order), arena.reals(order)
        self.residual, self.trial = arena.reals(order), arena.reals(order)
        self.threads, self.subtrees = 1, []
        if threads > 1:
            self.choose_subtrees(threads)
        self.allot_storage()
        if self.threads > 1:
            from pysnopt_cli.solver.ldl.team import Team

            self.team = Team(self.threads, poll)
        self.fronts = []
        for member in range(self.threads):
            front = Front()
            front.inverse, front.floor = self.inverse, self.floor
            front.poll = self.team.check if member else poll
            self.fronts.append(front)

    def __dealloc__(self):
        cdef Py_ssize_t k
        for k in range(self.storage_count):
            free_chunks(self.storages + k)
            free(self.storages[k].stack)
        free(self.storages)

    cdef int choose_subtrees(self, int threads) except -1:
        """As many threads as the cost repays, and the largest subtrees that can be balanced."""
        cdef AssemblyTree tree = self.tree
        cdef Arena scratch = Arena()
        cdef double* before = scratch.reals(tree.node_count + 1)  # the cost of the earlier nodes
        cdef index_t* first = scratch.indices(tree.node_count)  # of each node's subtree
        cdef const Node* node
        cdef double size, total, cost
        cdef index_t t
        for t in range(tree.node_count):
            node = tree.nodes + t
            size = node.pivots + node.border
            cost = (size ** 3 - (<double>node.border) ** 3) / 6 + ENTRY_COST * size * size / 2
            before[t + 1] = before[t] + NODE_COST + cost
            first[t] = first[tree.child[node.child_start]] if node.children else t
        total = before[tree.node_count]
        self.threads = <int>max(min(threads, total / THREAD_COST), 1)
        t, found = tree.node_count - 1, []
        while t >= 0 and self.threads > 1:
            cost = before[t + 1] - before[first[t]]
            if cost <= total / (SUBTREES * self.threads):
                if cost >= LEAST_SUBTREE * total:
                    found.append((-cost, first[t], t))
                t = first[t]
            t -= 1
        for subtree in sorted(found):
            self.subtrees.append(subtree[1:])
        return 0

    cdef int allot_storage(self) except -1:
        cdef const Node* node
        cdef Storage* storage
        cdef Block planned
        cdef Py_ssize_t k, count = 1 + len(self.subtrees)
        cdef index_t t
        self.storages = <Storage*>calloc(count, sizeof(Storage))
        if self.storages == NULL:
            raise MemoryError
        self.storage_count = count
        for t in range(self.tree.node_count):
            self.nodes.remains[t].storage = self.storages
        for k in range(1, count):
            for t in range(self.subtrees[k - 1][0], self.subtrees[k - 1][1] + 1):
                self.nodes.remains[t].storage = self.storages + k
        for t in range(self.tree.node_count):
            node = self.tree.nodes + t
            planned.pivots, planned.size = node.pivots, node.pivots + node.border
            self.nodes.remains[t].storage.taken += entries_of(&planned)
        for k in range(count):
            storage = self.storages + k
            add_chunk(storage, storage.taken)
        return 0

    @property
    def inertia(self):
        cdef Counts counts = self.counts
        return self.tree.order - counts.negative - counts.zero, counts.negative, counts.zero

    @property
    def repaired(self):
        return self.counts.repaired

    @property
    def refused(self):
        return self.counts.refused

    def factorize(self, values, diagonal, double threshold, most_negative=None):
        cdef Front front
        cdef Py_ssize_t k
        self.values, self.diagonal = values, diagonal
        self.nodes.values = &self.values[0] if self.values.shape[0] else NULL
        self.nodes.diagonal = &self.diagonal[0] if self.diagonal.shape[0] else NULL
        self.nodes.most_delayed = self.most_delayed
        self.most_negative = self.tree.order if most_negative is None else most_negative
        self.counts, self.size, self.is_complete = Counts(0, 0, 0, 0), 0, False
        for k in range(self.storage_count):
            empty_storage(self.storages + k)
        for front in self.fronts:
            front.threshold, front.team = threshold, None
        if self.subtrees:
            self.team.share(self.factorize_subtree, len(self.subtrees))
        front = self.fronts[0]
        front.team = self.team
        with nogil:
            self.factorize_rest(front)

    def factorize_quasidefinite(self, values, diagonal, const double[::1] floor):
        cdef index_t k
        for k in range(self.tree.order):
            self.floor[k] = floor[self.tree.variable[k]]
        self.factorize(values, diagonal, 0.0)

    def factorize_subtree(self, Py_ssize_t k, int member):
        """It stops early only at a node where `factorize_rest` will have stopped too."""
        cdef Front front = self.fronts[member]
        cdef index_t t, negative = 0, first = self.subtrees[k][0], last = self.subtrees[k][1]
        cdef Py_ssize_t room = self.most_entries
        with nogil:
            for t in range(first, last + 1):
                self.nodes.factorize(t, front, room)
                negative += front.counts.negative
                if self.nodes.remains[t].kind >= TOO_MANY_DELAYS or negative > self.most_negative:
                    break
                room -= entries_of(self.nodes.blocks + t)

    cdef int factorize_rest(self, Front front) except -1 nogil:
        """The nodes that are in no subtree, and the counts of all."""
        cdef const Remains* remains
        cdef index_t t
        for t in range(self.tree.node_count):
            remains = self.nodes.remains + t
            if remains.storage == self.storages:
                self.nodes.factorize(t, front, self.most_entries - self.size)
            if remains.kind == TOO_MANY_DELAYS:
                with gil:
                    raise DelayError
            self.counts.negative += remains.counts.negative
            self.counts.zero += remains.counts.zero
            self.counts.repaired += remains.counts.repaired
            self.counts.refused += remains.counts.refused
            if self.counts.negative > self.most_negative:
                return 0
            self.size += entries_of(self.nodes.blocks + t)
            if self.size > self.most_entries:
                out_of_memory()
        self.is_complete = True
        return 0

    cdef void substitute(self, const double* right, double* solution) noexcept nogil:
        """solution = inv(P' L D L' P) right. They may be one array."""
        cdef const index_t* variable = self.tree.variable
        cdef const Inverse* inverse = self.inverse
        cdef index_t k, order = self.tree.order
        cdef double* x = self.x
        cdef double* y = self.y
        for k in range(order):
            x[k] = right[variable[k]]
        forward(self.nodes.blocks, self.tree.node_count, x, y)
        for k in range(order):
            y[k] = inverse[k].own * x[k] + inverse[k].coupling * x[inverse[k].mate]
        backward(self.nodes.blocks, self.tree.node_count, y, x)
        for k in range(order):
            solution[variable[k]] = y[k]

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
        variable = np.asarray(<index_t[:order]>self.tree.variable)
        permuted, solution = right[variable], np.empty(right.shape)
        substitute_many(self.nodes.blocks, self.tree.node_count, self.inverse, permuted)
        solution[variable] = permuted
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
        cdef double error = 0.0
        for k in range(self.tree.order):
            residual[k] = right[k] - self.diagonal[k] * x[k]
        add_symmetric_product(residual, -1.0, self.rows, self.columns, self.values, x)
        for k in range(self.tree.order):
            if not fabs(residual[k]) <= error * allowed[k]:
                if residual[k] != residual[k]:
                    return INFINITY
                error = fabs(residual[k]) / allowed[k]
        return error
