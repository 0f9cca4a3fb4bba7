# Where everything goes in a multifrontal factorization that delays no pivot.
#
# The symbolic analysis (Duff and Reid, TOMS 9, 1983; Liu, SIAM Review 34, 1992).
#
# A node's front is its own variables and then its border. Both ascend, so a child's lower triangle
# lands in its parent's lower triangle.

# What decides whether a child is merged into its parent, in multiply-adds.
cdef double NODE_COST = 150.0  # of setting a front up
cdef double LEAF_COST = 20.0  # the same for a lone pivot without children, which needs no front
cdef double PASSING_COST = 8.0  # of handing one entry to the parent
cdef double STORING_COST = 12.0  # of one more entry of L, in the solves of one iteration
cdef index_t SHORT_LIST = 24  # up to which plain insertion is the faster sort

cdef struct Node:
    index_t first, pivots  # its own variables, in the new numbering
    index_t border  # how many later ones it touches
    index_t children, child_start  # in `child`
    Py_ssize_t front_start  # in `front_variable` and `front_place`
    Py_ssize_t entry_start  # in `entries`, up to the next node's


cdef struct Entry:
    index_t source  # its place among the caller's values
    index_t row, column  # its place in the front; row >= column


cdef void sort(index_t* items, index_t count) noexcept:
    """Shell's method, with Knuth's gaps."""
    cdef index_t k, place, item, gap = 1
    while count > SHORT_LIST and gap < count // 9:
        gap = 3 * gap + 1
    while gap:
        for k in range(gap, count):
            item, place = items[k], k
            while place >= gap and items[place - gap] > item:
                items[place] = items[place - gap]
                place -= gap
            items[place] = item
        gap //= 3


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
    cdef index_t* child  # the children of each node in turn
    cdef index_t* front_variable  # ascending in each node
    cdef index_t* front_place  # where each of a border lies in the parent's front
    cdef Entry* entries
    cdef Arena arena

    def __init__(self, index_t order, rows, columns, mate=None, poll=None):
        alone = np.arange(order, dtype=np.int32)
        mate = alone if mate is None else mate
        cdef Ordering ordering = Ordering(order, rows, columns, np.minimum(alone, mate), poll)
        cdef index_t* position = ordering.arena.indices(order)
        self.arena, self.order = Arena(), order
        self.amalgamate(ordering)
        self.number(ordering, position, mate)
        self.sort_entries(rows, columns, position)
        self.find_borders()

    cdef void amalgamate(self, Ordering ordering) noexcept:
        """Merge each block into its parent if the zeros that this stores cost less than a node."""
        cdef index_t k, block, parent
        cdef index_t* has_children = ordering.degree  # which the ordering is done with
        cdef double pivots, border, merged, extra, fixed
        memset(has_children, 0, self.order * sizeof(index_t))
        for k in range(ordering.block_count):
            block = ordering.blocks[k]
            parent = ordering.parent[block]
            if parent != NONE:
                pivots, border = ordering.pivots[block], ordering.border[block]
                merged = ordering.pivots[parent] + ordering.border[parent]
                extra = pivots * (merged - border) * ((merged + border + pivots) / 2 + STORING_COST)
                fixed = NODE_COST if has_children[block] or pivots > 1 else LEAF_COST
                if extra <= fixed + PASSING_COST * border * border / 2:
                    ordering.pivots[parent] += ordering.pivots[block]
                    ordering.pivots[block] = 0
                    has_children[parent] |= has_children[block]
                    continue
                has_children[parent] = True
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
        self.front_variable, self.front_place = self.arena.indices(0), self.arena.indices(0)
        self.child = self.arena.indices(self.node_count)
        for t in range(self.node_count):
            node = self.nodes + t
            if node.front_start + self.order > capacity:
                capacity = 2 * (node.front_start + self.order)
                size = capacity * sizeof(index_t)
                self.front_variable = <index_t*>self.arena.resize(self.front_variable, size)
                self.front_place = <index_t*>self.arena.resize(self.front_place, size)
            border = self.front_variable + node.front_start + node.pivots
            end = node.first + node.pivots
            depth -= node.children
            for c in range(depth, depth + node.children):
                child = waiting[c]
                self.child[node.child_start + c - depth] = child - self.nodes
                for k in range(child.front_start + child.pivots, child[1].front_start):
                    i = self.front_variable[k]
                    if i >= end and seen[i] != end:
                        seen[i], border[node.border] = end, i
                        node.border += 1
            for k in range(node.entry_start, node[1].entry_start):
                i = self.entries[k].row
                if i >= end and seen[i] != end:
                    seen[i], border[node.border] = end, i
                    node.border += 1
            sort(border, node.border)
            node[1].front_start = node.front_start + node.pivots + node.border
            node[1].child_start = node.child_start + node.children

            for i in range(node.pivots):
                place[node.first + i] = i
                self.front_variable[node.front_start + i] = node.first + i
                size = node.border + i
                self.size += size
                self.work += 0.5 * size * (size + 1)
            for i in range(node.border):
                place[border[i]] = node.pivots + i
            for c in range(depth, depth + node.children):
                child = waiting[c]
                for k in range(child.front_start + child.pivots, child[1].front_start):
                    self.front_place[k] = place[self.front_variable[k]]
            for k in range(node.entry_start, node[1].entry_start):
                self.entries[k].row = place[self.entries[k].row]
                self.entries[k].column -= node.first
            waiting[depth] = node
            depth += 1
        return 0
