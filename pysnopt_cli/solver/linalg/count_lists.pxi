# Rows or columns kept in doubly linked lists by their number of entries.
#
# Nodes below `size` are the lines. Node `size + count` is the head of the ring for that count.

cdef struct CountLists:
    index_t size
    index_t* after
    index_t* before


cdef inline int create_lists(
    CountLists* lists, Arena arena, index_t size, index_t largest_count
) except -1 nogil:
    lists.size = size
    lists.after = arena.indices(size + largest_count + 1)
    lists.before = arena.indices(size + largest_count + 1)
    return 0


cdef inline void empty_lists(CountLists* lists, index_t largest_count) noexcept nogil:
    cdef index_t head
    for head in range(lists.size, lists.size + largest_count + 1):
        lists.after[head] = lists.before[head] = head


cdef inline void enlist(CountLists* lists, index_t line, index_t count) noexcept nogil:
    cdef index_t head = lists.size + count, first = lists.after[head]
    lists.after[line] = first
    lists.before[line] = head
    lists.before[first] = lists.after[head] = line


cdef inline void delist(CountLists* lists, index_t line) noexcept nogil:
    lists.after[lists.before[line]] = lists.after[line]
    lists.before[lists.after[line]] = lists.before[line]
