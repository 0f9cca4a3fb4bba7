# The storage of an updated factorization, shared by `lu` and its solves.
#
# Pivots are numbered by slot: 0 to size - 1 in the order of elimination, and one more for each
# update. Every index in the factors is a slot. A slot whose column was replaced is dead: its lines
# are empty and its inverse diagonal is zero, so entries that still point to it have no effect.

cdef struct Saved:  # a partial result, kept for the next update
    index_t count
    index_t* slot
    double* value

cdef struct Factors:
    index_t size
    index_t updates
    Lines l_columns
    Lines l_rows
    Lines u_columns
    Lines u_rows
    # The slots before this are leaves, mostly slacks: their columns of U are empty, so nothing in
    # an FTRAN depends on them. Each column of U lists its entries in leaves first.
    index_t leaves
    Span* u_core  # the rest of each column
    Lines etas  # line k: the multipliers of update k
    index_t* eta_slot  # the slot that update k retired
    double* inverse_diagonal
    index_t l_first  # L is the identity in the slots before this
    index_t* row_slot  # the slot in which each row was eliminated
    index_t* slot_row
    index_t* position_slot  # the live slot of each position in the basis
    index_t* slot_position
    double* work  # by slot; zero between solves
    word_t* pending  # the slots of `work` that may be nonzero; empty between solves
    index_t* found  # scratch, for a list of slots
    Saved spike  # the entering column after L and the etas
    Saved partial_row  # inv(U') e_p, for the leaving position p
    double update_work  # what the updates have added to the solves so far
