# Where each column lies in the few very long rows of a nucleus, such as a sum over all columns.
#
# Nearly every pivot takes an entry out of such a row, and a search would take quadratic time.

cdef enum:
    LONG_ROW = 1000  # entries: a search of fewer costs about what a pivot does

cdef struct LongRows:
    index_t count, width
    index_t row[MOST_LONG]
    index_t* offset  # from the row's start, `width` apart. It may be out of date


cdef inline int index_long_rows(
    LongRows* long_rows, const Lines* rows, const index_t* row_step, index_t row_count, Arena arena
) except -1 nogil:
    """Once the rows are loaded."""
    cdef index_t row
    long_rows.count = 0
    for row in range(row_count):
        if row_step[row] < 0 and length(rows, row) > LONG_ROW and long_rows.count < MOST_LONG:
            long_rows.row[long_rows.count] = row
            long_rows.count += 1
    if long_rows.count:
        long_rows.offset = <index_t*>arena.resize(
            long_rows.offset, <size_t>long_rows.count * long_rows.width * sizeof(index_t)
        )
        memset(long_rows.offset, 0, <size_t>long_rows.count * long_rows.width * sizeof(index_t))
    return 0


cdef inline void drop_from_row(
    Lines* rows, LongRows* long_rows, index_t row, index_t column
) noexcept nogil:
    cdef index_t k, place, first = rows.span[row].start, count = length(rows, row)
    cdef index_t* offset
    for k in range(long_rows.count if count > LONG_ROW else 0):
        if long_rows.row[k] == row:
            offset = long_rows.offset + <size_t>k * long_rows.width
            if offset[column] >= count or rows.index[first + offset[column]] != column:
                for place in range(count - 1, -1, -1):  # fill lies at the end
                    offset[rows.index[first + place]] = place
                    if rows.index[first + place] == column:
                        break
            offset[rows.index[first + count - 1]] = offset[column]
            remove_at(rows, row, first + offset[column])
            return
    remove_at(rows, row, find(rows, row, column))
