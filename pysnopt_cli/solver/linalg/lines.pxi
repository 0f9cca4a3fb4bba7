# The rows or the columns of a sparse matrix that changes: a pool, and a span in it per line.
#
# A line that outgrows its room moves to the end of the pool, and the pool grows by doubling.
# Either may move the entries, so take `index` and `value` afresh after a call that can grow.

cdef struct Span:
    index_t start
    index_t end

cdef struct Lines:
    Span* span
    index_t* room_end  # how far each line may grow in place
    index_t* index
    double* value  # NULL for a pattern
    index_t used
    index_t capacity
    index_t growths


cdef inline int create_lines(Lines* lines, Arena arena, index_t count, bint valued) except -1 nogil:
    lines.span = <Span*>arena.zeros(count * sizeof(Span))
    lines.room_end = arena.indices(count)
    lines.index = arena.indices(0)
    lines.value = arena.reals(0) if valued else NULL
    lines.used = lines.capacity = lines.growths = 0
    return 0


cdef inline int reserve(Lines* lines, Arena arena, int64_t extra) except -1 nogil:
    """Make room for `extra` more entries at the end of the pool."""
    cdef int64_t needed = lines.used + extra, capacity
    if needed <= lines.capacity:
        return 0
    if needed > INT32_MAX:
        with gil:
            raise MemoryError
    capacity = min(max(needed, 2 * <int64_t>lines.capacity), <int64_t>INT32_MAX)
    lines.index = <index_t*>arena.resize(lines.index, capacity * sizeof(index_t))
    if lines.value != NULL:
        lines.value = <double*>arena.resize(lines.value, capacity * sizeof(double))
    lines.capacity = <index_t>capacity
    lines.growths += 1
    return 0


cdef inline void open_line(Lines* lines, index_t line, index_t room) noexcept nogil:
    """Start an empty line at the end of the pool, whose room must have been reserved."""
    lines.span[line].start = lines.span[line].end = lines.used
    lines.used += room
    lines.room_end[line] = lines.used


cdef inline index_t length(const Lines* lines, index_t line) noexcept nogil:
    return lines.span[line].end - lines.span[line].start


cdef inline int make_room(Lines* lines, Arena arena, index_t line, index_t extra) except -1 nogil:
    """Let a line take `extra` more entries. One that must move gets half as much again."""
    if lines.span[line].end + extra <= lines.room_end[line]:
        return 0
    cdef index_t first = lines.span[line].start, count = length(lines, line)
    cdef index_t room = count + extra + (count + extra) // 2 + 3, target = lines.used
    reserve(lines, arena, room)
    open_line(lines, line, room)
    memcpy(lines.index + target, lines.index + first, count * sizeof(index_t))
    if lines.value != NULL:
        memcpy(lines.value + target, lines.value + first, count * sizeof(double))
    lines.span[line].end += count
    return 0


cdef inline void append(Lines* lines, index_t line, index_t index, double value) noexcept nogil:
    """Add an entry to a line that has room for it."""
    cdef index_t place = lines.span[line].end
    lines.index[place] = index
    lines.value[place] = value
    lines.span[line].end = place + 1


cdef inline void push(Lines* lines, index_t index, double value) noexcept nogil:
    """Add an entry at the end of the pool, for a line that `close_line` will name."""
    lines.index[lines.used] = index
    lines.value[lines.used] = value
    lines.used += 1


cdef inline void close_line(Lines* lines, index_t line, index_t start) noexcept nogil:
    """Make a line of the entries pushed since the pool ended at `start`."""
    lines.span[line].start = start
    lines.span[line].end = lines.room_end[line] = lines.used


cdef inline index_t find(const Lines* lines, index_t line, index_t index) noexcept nogil:
    """The place of an entry that the line is known to have."""
    cdef index_t place = lines.span[line].start
    while lines.index[place] != index:
        place += 1
    return place


cdef inline void remove_at(Lines* lines, index_t line, index_t place) noexcept nogil:
    """Delete an entry by moving the line's last entry into its place."""
    cdef index_t last = lines.span[line].end - 1
    lines.index[place] = lines.index[last]
    if lines.value != NULL:
        lines.value[place] = lines.value[last]
    lines.span[line].end = last


cdef inline int transpose(
    const Lines* source, index_t source_count, Lines* target, index_t target_count, Arena arena
) except -1 nogil:
    """Overwrite `target` with the transpose of `source`, with no room to spare in its lines."""
    cdef index_t line, place, total = 0
    for line in range(target_count):
        target.room_end[line] = 0
    for line in range(source_count):
        total += length(source, line)
        for place in range(source.span[line].start, source.span[line].end):
            target.room_end[source.index[place]] += 1
    target.used = 0
    reserve(target, arena, total)
    for line in range(target_count):
        open_line(target, line, target.room_end[line])
    for line in range(source_count):
        for place in range(source.span[line].start, source.span[line].end):
            append(target, source.index[place], line, source.value[place])
    return 0
