# What Gaussian elimination is given, and the record that it leaves.

cdef struct Columns:  # a matrix stored as model.sparse.SparseMatrix is
    const index_t* start
    const index_t* index
    const double* value

cdef enum:
    PARTIAL_PIVOTING = 0  # a pivot is large in its column
    ROOK_PIVOTING = 1  # and in its row
    COMPLETE_PIVOTING = 2  # and in all that remains

cdef struct PivotRules:
    int pivoting
    double factor_tolerance  # the largest multiplier allowed
    double singularity_tolerance  # a column is dependent once it falls below this share
    double density_tolerance  # the share of nonzeros at which the rest is treated as dense
    int64_t storage_limit  # entries of L and U; more raises MemoryError

cdef struct Pivots:
    # Step k < rank pivots on `value[k]`, in row `row[k]` and column `column[k]`.
    index_t rank
    index_t* row
    index_t* column
    double* value
    index_t* row_step  # the inverses of `row` and `column`; -1 where there is no pivot
    index_t* column_step
    Lines lower  # line k: the multipliers of step k, indexed by row
    Lines upper  # line k: the rest of the pivot's row, indexed by column
    index_t column_singletons
    index_t row_singletons
    index_t dense_size
    double merit_sum  # of (row count - 1)(column count - 1)
    double work


cdef inline void record_pivot(
    Pivots* pivots, index_t row, index_t column, double value, index_t lower_start,
    index_t upper_start,
) noexcept nogil:
    """Close a step whose entries were pushed on `lower` and `upper` since the given starts."""
    cdef index_t step = pivots.rank
    pivots.row[step] = row
    pivots.column[step] = column
    pivots.value[step] = value
    pivots.row_step[row] = pivots.column_step[column] = step
    close_line(&pivots.lower, step, lower_start)
    close_line(&pivots.upper, step, upper_start)
    pivots.rank = step + 1
