# A sparse matrix that changes, held by columns and by rows at once.
#
# Line v belongs to variable v: column j is line j, and row i is line n + i. Every element appears
# in both of its lines, and each copy knows the other's place, so a deletion costs O(1).

cdef double CANCELLED = 1e-10  # an element that shrinks to this share of itself is taken as zero
cdef index_t SMALLEST_BLOCK = 4096  # entries that are set aside at a time for lines that grow

cdef struct Entry:
    index_t index  # the crossing line
    index_t twin  # this element's place in that line
    double value

cdef struct Line:
    Entry* entries
    index_t length
    index_t room


@cython.final
cdef class Pool:
    """Room for lines. Nothing in it ever moves or is reused."""

    cdef Arena arena
    cdef Entry* spare
    cdef Py_ssize_t spare_count, total

    def __cinit__(self):
        self.arena = Arena()

    cdef int reserve(self, Py_ssize_t count) except -1:
        if count > self.spare_count or self.spare == NULL:
            self.spare_count = max(count, self.total // 4, <Py_ssize_t>SMALLEST_BLOCK)
            self.spare = <Entry*>self.arena.zeros(self.spare_count * sizeof(Entry))
            self.total += self.spare_count
        return 0

    cdef inline int move(self, Line* line, index_t room) except -1:
        self.reserve(room)
        if line.length:
            memcpy(self.spare, line.entries, line.length * sizeof(Entry))
        line.entries = self.spare
        line.room = room
        self.spare += room
        self.spare_count -= room
        return 0


cdef inline void link(Line* lines, index_t one, index_t other, double value) noexcept:
    """Add an element to two lines that have room for it."""
    lines[one].entries[lines[one].length] = Entry(other, lines[other].length, value)
    lines[other].entries[lines[other].length] = Entry(one, lines[one].length, value)
    lines[one].length += 1
    lines[other].length += 1


cdef int insert(Line* lines, Pool pool, index_t one, index_t other, double value) except -1:
    if lines[one].length == lines[one].room:
        pool.move(&lines[one], 2 * lines[one].length + 2)
    if lines[other].length == lines[other].room:
        pool.move(&lines[other], 2 * lines[other].length + 2)
    link(lines, one, other, value)
    return 0


cdef inline void unlink(Line* lines, index_t line, index_t place) noexcept:
    """Delete one copy of an element. The line's last entry takes its place."""
    cdef Entry* entries = lines[line].entries
    lines[line].length -= 1
    if place != lines[line].length:
        entries[place] = entries[lines[line].length]
        lines[entries[place].index].entries[entries[place].twin].twin = place


cdef inline Entry* twin_of(Line* lines, const Entry* entry) noexcept:
    return &lines[entry.index].entries[entry.twin]


cdef inline void erase(Line* lines, const Entry* entry) noexcept:
    cdef Entry one = entry[0], other = twin_of(lines, entry)[0]
    unlink(lines, one.index, one.twin)
    unlink(lines, other.index, other.twin)


cdef inline Entry* find(Line* lines, index_t one, index_t other) noexcept:
    """A copy of the element where two lines cross, or NULL. Searches the shorter line."""
    cdef index_t place
    if lines[one].length > lines[other].length:
        one, other = other, one
    for place in range(lines[one].length):
        if lines[one].entries[place].index == other:
            return &lines[one].entries[place]
    return NULL


cdef int subtract_row(
    Line* lines, Pool pool, index_t target, double multiple, index_t row, index_t left_out
) except -1:
    cdef Entry* found
    cdef index_t place, column
    cdef double change
    for place in range(lines[row].length):
        column = lines[row].entries[place].index
        if column == left_out:
            continue
        change = multiple * lines[row].entries[place].value
        found = find(lines, column, target)
        if found == NULL:
            insert(lines, pool, column, target, -change)
        elif fabs(found.value - change) <= CANCELLED * fabs(change):
            erase(lines, found)
        else:
            found.value -= change
            twin_of(lines, found).value = found.value
    return 0


cdef inline void detach(Line* lines, index_t line) noexcept:
    """Take a line's elements out of the lines that cross it. Its own copies can still be read."""
    cdef index_t place
    for place in range(lines[line].length):
        unlink(lines, lines[line].entries[place].index, lines[line].entries[place].twin)


cdef inline double largest(Line line) noexcept:
    cdef double size = 0.0
    cdef index_t place
    for place in range(line.length):
        size = max(size, fabs(line.entries[place].value))
    return size
