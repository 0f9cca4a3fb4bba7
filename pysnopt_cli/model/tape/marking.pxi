# What a graph's nodes depend on. Operands come before their users, so one pass is enough.


def mark_operands(const index_t[::1] first, const index_t[::1] operand, state_t[::1] marked):
    """Mark every node on which a marked one depends."""
    cdef Py_ssize_t node, edge
    for node in reversed(range(marked.shape[0])):
        if marked[node]:
            for edge in range(first[node], first[node + 1]):
                marked[operand[edge]] = True
