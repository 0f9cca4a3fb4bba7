# Where everything goes in a multifrontal factorization that delays no pivot.
#
# The symbolic analysis (Duff and Reid, TOMS 9, 1983; Liu, SIAM Review 34, 1992).
#
# A node's front is its own variables and then its border. Both ascend, so a child's lower triangle
# lands in its parent's lower triangle.

# What decides whether a child is merged into its parent, in multiply-adds.
cdef double NODE_COST = 150.0  # of setting a front up
cdef double PASSING_COST = 8.0  # of handing one entry to the parent
cdef double STORING_COST = 12.0  # of one more entry of L, in the solves of one iteration
cdef index_t SHORT_LIST = 40  # up to which insertion is the faster sort

cdef struct Node:
    index_t first, pivots  # its own variables, in the new numbering
    index_t border  # how many later ones it touches
    index_t children
    Py_ssize_t border_start  # in `border_variable` and `border_place`
    Py_ssize_t entry_start  # in `entries`, up to the next node's


cdef struct Entry:
    index_t source  # its place among the caller's values
    index_t row, column  # its place in the front; row >= column


cdef int compare(const void* a, const void* b) noexcept nogil:
    return (<const index_t*>a)[0] - (<const index_t*>b)[0]


cdef void sort(index_t* items, index_t count) noexcept:
    cdef index_t k, place, item
    if count > SHORT_LIST:
        qsort(items, count, sizeof(index_t), compare)
        return
    for k in range(1, count):
        item, place = items[k], k
        while place > 0 and items[place - 1] > item:
            items[place] = items[place - 1]
            place -= 1
        items[place] = item


cdef index_t block_of(Ordering ordering, index_t variable) noexcept:
    """The block that a variable has ended up in. The path to it is shortened."""
    cdef index_t block = variable, following
    while not ordering.pivots[block]:
        block = ordering.parent[block]
    while variable != block:
        following = ordering.parent[variable]
        ordering.parent[variable] = block
        variable = following
    return block


@cython.final
cdef class AssemblyTree:
    cdef readonly index_t order
    cdef readonly double work  # the multiply-adds of a factorization
    cdef readonly Py_ssize_t size  # the entries of L below the diagonal
    cdef index_t node_count
    cdef Node* nodes  # in postorder, and one more that ends the lists
    cdef index_t* variable  # the caller's number for each new one
    cdef index_t* border_variable  # ascending in each node
    cdef index_t* border_place  # where each lies in the parent's front
    cdef Entry* entries
    cdef Arena arena

    def __init__(self, index_t order, rows, columns, mate=None):
        alone = np.arange(order, dtype=np.int32)
        mate = alone if mate is None else mate
        cdef Ordering ordering = Ordering(order, rows, columns, np.minimum(alone, mate))
        cdef index_t* position = ordering.arena.indices(order)
        self.arena, self.order = Arena(), order
        self.amalgamate(ordering)
        self.number(ordering, position, mate)
        self.sort_entries(rows, columns, position)
        self.find_borders()

    cdef void amalgamate(self, Ordering ordering) noexcept:
        """Merge each block into its parent if the zeros that this stores cost less than a node."""
        cdef index_t k, block, parent
        cdef double pivots, border, merged, extra
        for k in range(ordering.block_count):
            block = ordering.blocks[k]
            parent = ordering.parent[block]
            if parent != NONE:
                pivots, border = ordering.pivots[block], ordering.border[block]
                merged = ordering.pivots[parent] + ordering.border[parent]
                extra = pivots * (merged - border) * ((merged + border + pivots) / 2 + STORING_COST)
                if extra <= NODE_COST + PASSING_COST * border * border / 2:
                    ordering.pivots[parent] += ordering.pivots[block]
                    ordering.pivots[block] = 0
                    continue
            self.node_count += 1

    cdef int number(self, Ordering ordering, index_t* position, const index_t[::1] mate) except -1:
        """Put the nodes in postorder, and number the variables node by node."""
        cdef index_t* subtree = ordering.arena.indices(self.order)  # its nodes; then its free end
        cdef index_t* node_of = ordering.arena.indices(self.order)
        cdef index_t* filled = ordering.arena.indices(self.node_count)
        cdef index_t k, block, parent, node, end = self.node_count
        cdef index_t* free_end
        self.nodes = <Node*>self.arena.zeros((self.node_count + 1) * sizeof(Node))
        self.variable = self.arena.indices(self.order)
        for k in range(ordering.block_count):
            block = ordering.blocks[k]
            subtree[block] += ordering.pivots[block] > 0
            if ordering.parent[block] != NONE:
                subtree[ordering.parent[block]] += subtree[block]
        for k in range(ordering.block_count - 1, -1, -1):
            block = ordering.blocks[k]
            if not ordering.pivots[block]:
                continue
            free_end = &end
            if ordering.parent[block] != NONE:
                parent = block_of(ordering, ordering.parent[block])
                self.nodes[node_of[parent]].children += 1
                free_end = subtree + parent
            node = node_of[block] = free_end[0] - 1
            free_end[0] -= subtree[block]
            subtree[block] = node
            self.nodes[node].pivots = ordering.pivots[block]
        for node in range(self.node_count):
            self.nodes[node + 1].first = self.nodes[node].first + self.nodes[node].pivots
        for k in range(self.order):
            if mate[k] < k:
                position[k] = position[mate[k]] + 1
            else:
                node = node_of[block_of(ordering, k)]
                position[k] = self.nodes[node].first + filled[node]
                filled[node] += 1 + (mate[k] > k)
            self.variable[position[k]] = k
        return 0

    cdef int sort_entries(
        self, const index_t[::1] rows, const index_t[::1] columns, const index_t* position
    ) except -1:
        """Give each entry to the node of its earlier variable."""
        cdef Arena scratch = Arena()
        cdef index_t* start = scratch.indices(self.order + 1)
        cdef index_t k, i, j
        self.entries = <Entry*>self.arena.zeros(rows.shape[0] * sizeof(Entry))
        for k in range(rows.shape[0]):
            start[min(position[rows[k]], position[columns[k]]) + 1] += 1
        for k in range(self.order):
            start[k + 1] += start[k]
        for k in range(self.node_count + 1):
            self.nodes[k].entry_start = start[self.nodes[k].first]
        for k in range(rows.shape[0]):
            i, j = position[rows[k]], position[columns[k]]
            self.entries[start[min(i, j)]] = Entry(k, max(i, j), min(i, j))
            start[min(i, j)] += 1
        return 0

    cdef int find_borders(self) except -1:
        """A border is the union of the node's entries and its children's borders."""
        cdef Arena scratch = Arena()
        cdef index_t* seen = scratch.indices(self.order)  # the end of the last node to list it
        cdef index_t* place = scratch.indices(self.order)
        cdef Node** waiting = <Node**>scratch.zeros(self.node_count * sizeof(Node*))
        cdef Node* node
        cdef Node* child
        cdef index_t* border
        cdef index_t t, c, i, end, depth = 0
        cdef Py_ssize_t k, size, capacity = 0
        self.border_variable, self.border_place = self.arena.indices(0), self.arena.indices(0)
        for t in range(self.node_count):
            node = self.nodes + t
            if node.border_start + self.order > capacity:
                capacity = 2 * (node.border_start + self.order)
                size = capacity * sizeof(index_t)
                self.border_variable = <index_t*>self.arena.resize(self.border_variable, size)
                self.border_place = <index_t*>self.arena.resize(self.border_place, size)
            border, end = self.border_variable + node.border_start, node.first + node.pivots
            depth -= node.children
            for c in range(depth, depth + node.children):
                child = waiting[c]
                for k in range(child.border_start, child.border_start + child.border):
                    i = self.border_variable[k]
                    if i >= end and seen[i] != end:
                        seen[i], border[node.border] = end, i
                        node.border += 1
            for k in range(node.entry_start, node[1].entry_start):
                i = self.entries[k].row
                if i >= end and seen[i] != end:
                    seen[i], border[node.border] = end, i
                    node.border += 1
            sort(border, node.border)
            node[1].border_start = node.border_start + node.border

            for i in range(node.pivots):
                place[node.first + i] = i
                size = node.border + i
                self.size += size
                self.work += 0.5 * size * (size + 1)
            for i in range(node.border):
                place[border[i]] = node.pivots + i
            for c in range(depth, depth + node.children):
                child = waiting[c]
                for k in range(child.border_start, child.border_start + child.border):
                    self.border_place[k] = place[self.border_variable[k]]
            for k in range(node.entry_start, node[1].entry_start):
                self.entries[k].row = place[self.entries[k].row]
                self.entries[k].column -= node.first
            waiting[depth] = node
            depth += 1
        return 0
