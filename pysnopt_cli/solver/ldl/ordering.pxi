# A fill-reducing order, as a tree of pivot blocks.
#
# Approximate minimum fill on the quotient graph.
#
# The graph and its degree bounds are those of Amestoy, Davis and Duff (SIMAX 17, 1996): an
# eliminated pivot becomes an element, which stands for the clique of its neighbours. The score is
# Rothberg and Eisenstat's (SIMAX 19, 1998): a variable of degree d, with c of its neighbours in the
# newest clique, makes about (d^2 - c^2) / 2 fill, shared among the variables that go with it.
# Dense variables are set aside, and form the last block.

cdef double DENSE_FACTOR = 10.0  # times sqrt(order): a longer list would make the work quadratic
cdef double LONG_FACTOR = 3.0
cdef double LIST_COST = 4.0  # per square of its length, in multiply-adds of each factorization
cdef index_t SCORE_STEPS = 2  # lists for each unit of the square root of the fill
cdef Py_ssize_t POLL_REACH = 50000  # variables updated between two calls of `poll`

cdef enum:
    NONE = -1


@cython.final
cdef class Ordering:
    # The result. A block is named after one of its variables, and comes before its parent.
    cdef index_t block_count
    cdef index_t* blocks  # in the order of elimination
    cdef index_t* parent  # of a block, or NONE; of any other variable, one that it joined
    cdef index_t* pivots  # in a block; 0 for any other variable
    cdef index_t* border  # how many later variables a block touches, dense ones left out

    cdef Arena arena
    cdef index_t order, remaining, least
    cdef index_t* pool  # a variable's elements and then its neighbours; an element's variables
    cdef Py_ssize_t used, capacity
    cdef Py_ssize_t* start
    cdef index_t* length
    cdef index_t* element_count
    cdef index_t* weight  # how many variables this one stands for; 0 once it is gone
    cdef index_t* degree
    cdef index_t* outside  # of an element: its weight outside the newest element
    cdef index_t* touched  # the last pivot that reached a variable or an element
    cdef index_t* score
    cdef index_t* head  # lists of the variables by score
    cdef index_t* after
    cdef index_t* before
    cdef index_t* bucket  # lists by hash, through `after`; `score` holds the hash meanwhile
    cdef Py_ssize_t* compared
    cdef Py_ssize_t comparisons

    def __init__(self, index_t order, rows, columns, leader, poll):
        """The entries may lie in either triangle, and may repeat. Each goes with its leader."""
        cdef Arena arena = Arena()
        cdef index_t k
        self.arena, self.order = arena, order
        self.blocks, self.parent = arena.indices(order), arena.indices(order)
        self.pivots, self.border = arena.indices(order), arena.indices(order)
        self.length, self.element_count = arena.indices(order), arena.indices(order)
        self.weight, self.degree = arena.indices(order), arena.indices(order)
        self.outside, self.touched = arena.indices(order), arena.indices(order)
        self.after, self.before = arena.indices(order), arena.indices(order)
        self.score, self.bucket = arena.indices(order), arena.indices(order)
        self.head = arena.indices(SCORE_STEPS * order + 1)
        self.start = <Py_ssize_t*>arena.zeros(order * sizeof(Py_ssize_t))
        self.compared = <Py_ssize_t*>arena.zeros(order * sizeof(Py_ssize_t))
        for k in range(order):
            self.parent[k] = self.touched[k] = self.bucket[k] = NONE
        for k in range(SCORE_STEPS * order + 1):
            self.head[k] = NONE
        self.build_graph(rows, columns, leader)
        self.eliminate_all(poll)

    cdef int build_graph(
        self, const index_t[::1] rows, const index_t[::1] columns, const index_t[::1] leader
    ) except -1:
        cdef Py_ssize_t k
        cdef index_t i, j, kept
        cdef index_t* neighbours
        for k in range(rows.shape[0]):
            self.degree[leader[rows[k]]] += 1
            self.degree[leader[columns[k]]] += 1
        for i in range(self.order):
            self.start[i] = self.used
            self.used += self.degree[i]
        self.capacity = 2 * self.used + self.order
        self.pool = self.arena.indices(self.capacity)
        for k in range(rows.shape[0]):
            i, j = leader[rows[k]], leader[columns[k]]
            if i != j:
                self.pool[self.start[i] + self.length[i]] = j
                self.pool[self.start[j] + self.length[j]] = i
                self.length[i] += 1
                self.length[j] += 1
        longest = self.longest_list()
        for i in range(self.order):
            if self.length[leader[i]] <= longest:
                self.weight[leader[i]] += 1
                self.remaining += 1
                self.parent[i] = NONE if leader[i] == i else leader[i]
        for i in range(self.order - 1, -1, -1):
            if self.weight[i]:
                neighbours, kept, self.degree[i] = self.pool + self.start[i], 0, 0
                self.comparisons += 1
                for k in range(self.length[i]):
                    j = neighbours[k]
                    if self.weight[j] and self.compared[j] != self.comparisons:
                        self.compared[j] = self.comparisons
                        neighbours[kept] = j
                        kept += 1
                        self.degree[i] += self.weight[j]
                self.length[i] = kept
                self.enlist(i, <index_t>(SCORE_STEPS * self.degree[i] / sqrt(self.weight[i])))
        return 0

    cdef double longest_list(self) noexcept:
        """Long lists count as dense if even a full block of them costs less than they do here."""
        cdef double count = 0.0, squares = 0.0, limit = LONG_FACTOR * sqrt(self.order)
        cdef index_t i
        for i in range(self.order):
            if limit < self.length[i] <= DENSE_FACTOR * sqrt(self.order):
                count += 1.0
                squares += <double>self.length[i] * self.length[i]
        if count * count * self.order < LIST_COST * squares:
            return limit
        return DENSE_FACTOR * sqrt(self.order)

    cdef int eliminate_all(self, poll) except -1:
        cdef index_t pivot, variable, k, last = NONE
        cdef Py_ssize_t reached = 0
        while self.remaining > 0:
            while self.head[self.least] == NONE:
                self.least += 1
            pivot = self.head[self.least]
            self.delist(pivot)
            self.form_element(pivot)
            reached += self.length[pivot]
            if reached > POLL_REACH and poll is not None:
                reached = 0
                poll()
            self.measure_elements(pivot)
            for k in range(self.length[pivot]):
                self.prune(pivot, self.pool[self.start[pivot] + k])
            for k in range(self.length[pivot]):
                variable = self.pool[self.start[pivot] + k]
                if self.weight[variable]:
                    self.merge_twins(self.score[variable])
            self.rescore(pivot)
            self.remaining -= self.pivots[pivot]
            self.blocks[self.block_count] = pivot
            self.block_count += 1
        for variable in range(self.order):
            if not self.pivots[variable] and self.parent[variable] == NONE:  # it is dense
                self.parent[variable] = last
                last = variable if last == NONE else last
                self.pivots[last] += 1
        if last != NONE:
            for k in range(self.block_count):
                if self.parent[self.blocks[k]] == NONE:
                    self.parent[self.blocks[k]] = last
            self.blocks[self.block_count] = last
            self.block_count += 1
        return 0

    cdef inline void enlist(self, index_t variable, index_t score) noexcept:
        cdef index_t first = self.head[score]
        self.score[variable], self.after[variable], self.before[variable] = score, first, NONE
        if first != NONE:
            self.before[first] = variable
        self.head[score] = variable
        self.least = min(self.least, score)

    cdef inline void delist(self, index_t variable) noexcept:
        cdef index_t before = self.before[variable], after = self.after[variable]
        if after != NONE:
            self.before[after] = before
        if before != NONE:
            self.after[before] = after
        else:
            self.head[self.score[variable]] = after

    cdef int form_element(self, index_t pivot) except -1:
        """Unite the pivot's neighbours and elements, which become its children."""
        cdef Py_ssize_t first = self.used, own = self.start[pivot]
        cdef index_t k, element, elements = self.element_count[pivot]
        if self.used + self.order > self.capacity:
            self.capacity = 2 * self.capacity
            self.pool = <index_t*>self.arena.resize(self.pool, self.capacity * sizeof(index_t))
        self.pivots[pivot], self.weight[pivot] = self.weight[pivot], 0
        for k in range(elements):
            element = self.pool[own + k]
            if self.parent[element] == NONE:
                self.gather(pivot, self.start[element], self.length[element])
                self.parent[element] = pivot
        self.gather(pivot, own + elements, self.length[pivot] - elements)
        self.start[pivot], self.length[pivot] = first, self.used - first
        return 0

    cdef inline void gather(self, index_t pivot, Py_ssize_t first, index_t count) noexcept:
        cdef index_t k, variable
        for k in range(count):
            variable = self.pool[first + k]
            if self.weight[variable] and self.touched[variable] != pivot:
                self.touched[variable] = pivot
                self.border[pivot] += self.weight[variable]
                self.pool[self.used] = variable
                self.used += 1
                self.delist(variable)

    cdef void measure_elements(self, index_t pivot) noexcept:
        cdef index_t k, place, variable, element, weight
        cdef index_t* elements
        for k in range(self.length[pivot]):
            variable = self.pool[self.start[pivot] + k]
            elements, weight = self.pool + self.start[variable], self.weight[variable]
            for place in range(self.element_count[variable]):
                element = elements[place]
                if self.touched[element] != pivot:
                    self.touched[element] = pivot
                    self.outside[element] = self.border[element]
                self.outside[element] -= weight

    cdef inline void prune(self, index_t pivot, index_t variable) noexcept:
        """Drop from a list what the new element covers, and bound the degree outside that."""
        cdef index_t* items = self.pool + self.start[variable]
        cdef index_t place, item, elements, kept = 0
        cdef Py_ssize_t degree = 0
        cdef size_t total = 0
        for place in range(self.element_count[variable]):
            item = items[place]
            if self.parent[item] != NONE:
                continue
            if self.outside[item] == 0:
                self.parent[item] = pivot
                continue
            degree += self.outside[item]
            total += item
            items[kept] = item
            kept += 1
        elements = kept
        for place in range(self.element_count[variable], self.length[variable]):
            item = items[place]
            if self.weight[item] and self.touched[item] != pivot:
                degree += self.weight[item]
                total += item
                items[kept] = item
                kept += 1
        if kept == 0:  # it can go with the pivot, and make no fill
            self.pivots[pivot] += self.weight[variable]
            self.border[pivot] -= self.weight[variable]
            self.weight[variable], self.parent[variable] = 0, pivot
            return
        items[kept] = items[elements]  # there is room: the pivot or one of its elements has left
        items[elements] = pivot
        self.length[variable], self.element_count[variable] = kept + 1, elements + 1
        self.degree[variable] = min(self.degree[variable], degree)
        self.score[variable] = total % <size_t>self.order
        self.after[variable] = self.bucket[self.score[variable]]
        self.bucket[self.score[variable]] = variable

    cdef inline void merge_twins(self, index_t key) noexcept:
        """Among the variables with this hash, let one stand for all that have the same list."""
        cdef index_t place, other, length, variable = self.bucket[key]
        self.bucket[key] = NONE
        while variable != NONE and self.after[variable] != NONE:
            length = self.length[variable]
            other = self.after[variable] if self.weight[variable] else NONE
            self.comparisons += 1
            for place in range(length if other != NONE else 0):
                self.compared[self.pool[self.start[variable] + place]] = self.comparisons
            while other != NONE:
                if self.weight[other] and self.length[other] == length:
                    for place in range(length):
                        if self.compared[self.pool[self.start[other] + place]] != self.comparisons:
                            break
                    else:
                        self.weight[variable] += self.weight[other]
                        self.weight[other], self.parent[other] = 0, variable
                other = self.after[other]
            variable = self.after[variable]

    cdef void rescore(self, index_t pivot) noexcept:
        cdef index_t* variables = self.pool + self.start[pivot]
        cdef index_t k, variable, weight, kept = 0
        cdef index_t left = self.remaining - self.pivots[pivot]
        cdef double degree, clique, fill
        for k in range(self.length[pivot]):
            variable = variables[k]
            weight = self.weight[variable]
            if weight:
                clique = self.border[pivot] - weight
                degree = min(self.degree[variable] + clique, left - weight)
                self.degree[variable] = <index_t>degree
                fill = (degree * degree - clique * clique) / weight
                self.enlist(variable, <index_t>(SCORE_STEPS * sqrt(fill)))
                variables[kept] = variable
                kept += 1
        self.length[pivot] = kept
        self.used = self.start[pivot] + kept
