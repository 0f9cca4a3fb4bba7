"""The ratio tests of sensitivity analysis, on a scaled LP that is minimised.

One solve a = inv(B) W_j for each nonbasic j serves both kinds. A move t of variable j changes the
basic values by -t a, which limits t. A change e in the cost of the variable in position p changes
d_j by -e a_p, which limits e.
"""

cimport cython
from libc.math cimport fabs

from pysnopt_cli.model.numeric cimport index_t
from pysnopt_cli.solver.linalg.kernels cimport BasisFactors, Columns, SparseVector

cdef double NEGLIGIBLE = 1e-9  # an entry of a that small is rounding, and limits nothing


@cython.final
cdef class Ranging:
    cdef object matrix
    cdef Columns columns
    cdef index_t[::1] basic
    cdef BasisFactors factors
    cdef SparseVector column
    cdef readonly bint is_singular

    def __init__(self, matrix, index_t[::1] basic):
        cdef const index_t[::1] start = matrix.start, index = matrix.index
        cdef const double[::1] value = matrix.value
        cdef index_t rows = basic.shape[0], first_slack = start.shape[0] - 1 - rows
        self.matrix, self.basic = matrix, basic
        self.columns = Columns(&start[0], &index[0], &value[0])
        self.factors, self.column = BasisFactors(rows), SparseVector(rows)
        self.is_singular = self.factors.factorize(self.columns, &basic[0], first_slack) > 0

    def limit(self, const index_t[::1] nonbasic, double[:, ::1] room, double[:, ::1] cost_room):
        cdef SparseVector column = self.column
        cdef index_t k, j, place, position, variable
        cdef int way, same
        cdef double size
        for k in range(nonbasic.shape[0]):
            j = nonbasic[k]
            column.clear()
            for place in range(self.columns.start[j], self.columns.start[j + 1]):
                column.index[column.count] = self.columns.index[place]
                column.value[self.columns.index[place]] = self.columns.value[place]
                column.count += 1
            self.factors.solve(column, False)
            for place in range(column.count):
                position = column.index[place]
                size = fabs(column.value[position])
                if size > NEGLIGIBLE:
                    variable = self.basic[position]
                    for way in range(2):
                        same = way ^ (column.value[position] > 0.0)
                        room[j, way] = min(room[j, way], room[variable, same] / size)
                        cost_room[variable, way] = min(
                            cost_room[variable, way], cost_room[j, same] / size
                        )
