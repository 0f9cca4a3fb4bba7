"""Plans the gradients of a graph's nodes.

A plan works in one array w. With E edges and F functions, it holds in this order:

    E       the derivative of each node along each of its edges
    3       the constants 1, 2 and 0
    2 E     second order only: a node's Taylor terms aa, ab and bb, from twice its first edge on
    F       second order only: the weight of each function
    the sums that the steps build, which start at zero
"""

cimport cython

from pysnopt_cli.model.numeric cimport index_t, state_t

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

    cdef index_t first_sloped(self, index_t node) noexcept
    cdef index_t new_slot(self) noexcept
    cdef int spend(self) except -1
    cdef int step(self, index_t target, index_t source, index_t factor) except -1
    cdef index_t along(self, index_t source, index_t node, index_t edge) except -1
    cdef int plan_shared_nodes(self) except -1
    cdef Py_ssize_t plan_gradient(self, index_t head, bint whole) except -1
    cdef int descend(self, index_t head, bint whole) except -1
    cdef int reach_end(self, index_t node, index_t source, index_t factor, bint whole) except -1
