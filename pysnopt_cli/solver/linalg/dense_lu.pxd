"""The dense finish of a sparse elimination."""

from pysnopt_cli.model.numeric cimport index_t
from pysnopt_cli.solver.linalg.arena cimport Arena
from pysnopt_cli.solver.linalg.lines cimport Lines
from pysnopt_cli.solver.linalg.pivots cimport Pivots


cdef int eliminate_dense(
    const Lines* columns, const index_t* row_place, index_t* row_ids, index_t height,
    index_t* column_ids, index_t width, const double* floor, Pivots* pivots, Arena arena,
) except -1 nogil
