# PRICE: a row of the tableau, for the variables that can enter the basis.
#
# r = rho'(A, -I), as a sum of the rows of A that rho picks (Bixby and Martin 2000).
#
# Call `admit` when a variable becomes able to enter and `withdraw` when it ceases to be, or
# `partition` after any number of such changes.

cdef double TINY = 1e-14  # smaller entries are rounding errors
cdef double SPARSE_SHARE = 0.7  # with more terms than this per column, scan instead of listing


@cython.final
cdef class PivotRow:
    # The result, packed.
    cdef index_t count
    cdef index_t* variable
    cdef double* value
    cdef Py_ssize_t terms  # that were added up for it

    cdef Arena arena
    cdef index_t m, n
    cdef Columns matrix
    cdef const int8_t* move  # nonzero for the variables that can enter
    # A by rows. Each row's span covers the columns that can enter; the others follow it.
    cdef Span* span
    cdef index_t* column
    cdef double* entry
    cdef index_t* source  # where each of these entries is in `matrix`
    cdef index_t* place  # the inverse of `source`
    cdef double* sums  # per column; zero between calls

    def __init__(self, index_t m, index_t n):
        self.arena = Arena()
        self.m, self.n = m, n
        self.variable = self.arena.indices(n + m + 1)
        self.value = self.arena.reals(n + m + 1)
        self.span = <Span*>self.arena.zeros((m + 1) * sizeof(Span))
        self.sums = self.arena.reals(n)

    cdef int attach(self, Columns matrix, const int8_t* move) except -1 nogil:
        cdef index_t entries = matrix.start[self.n], row, k
        self.matrix = matrix
        self.move = move
        self.column = self.arena.indices(entries)
        self.entry = self.arena.reals(entries)
        self.source = self.arena.indices(entries)
        self.place = self.arena.indices(entries)
        for k in range(entries):
            self.span[matrix.index[k] + 1].start += 1
        for row in range(self.m):
            self.span[row + 1].start += self.span[row].start
        return 0

    cdef void partition(self) noexcept nogil:
        cdef Columns matrix = self.matrix
        cdef index_t* back = self.variable  # where the excluded entries of each row begin
        cdef index_t row, j, k, place
        for row in range(self.m):
            self.span[row].end = self.span[row].start
            back[row] = self.span[row + 1].start
        for j in range(self.n):
            for k in range(matrix.start[j], matrix.start[j + 1]):
                row = matrix.index[k]
                if self.move[j]:
                    place = self.span[row].end
                    self.span[row].end += 1
                else:
                    back[row] -= 1
                    place = back[row]
                self.column[place] = j
                self.entry[place] = matrix.value[k]
                self.source[place] = k
                self.place[k] = place

    cdef void admit(self, index_t variable) noexcept nogil:
        cdef index_t k, row
        if variable < self.n:
            for k in range(self.matrix.start[variable], self.matrix.start[variable + 1]):
                row = self.matrix.index[k]
                self.exchange(self.place[k], self.span[row].end)
                self.span[row].end += 1

    cdef void withdraw(self, index_t variable) noexcept nogil:
        cdef index_t k, row
        if variable < self.n:
            for k in range(self.matrix.start[variable], self.matrix.start[variable + 1]):
                row = self.matrix.index[k]
                self.span[row].end -= 1
                self.exchange(self.place[k], self.span[row].end)

    cdef void exchange(self, index_t here, index_t there) noexcept nogil:
        self.column[here], self.column[there] = self.column[there], self.column[here]
        self.entry[here], self.entry[there] = self.entry[there], self.entry[here]
        self.source[here], self.source[there] = self.source[there], self.source[here]
        self.place[self.source[here]] = here
        self.place[self.source[there]] = there

    cdef void compute(self, SparseVector rho) noexcept nogil:
        cdef const Span* span = self.span
        cdef const index_t* column = self.column
        cdef const double* entry = self.entry
        cdef index_t* variable = self.variable
        cdef double* value = self.value
        cdef double* sums = self.sums
        cdef Py_ssize_t k, row, j, place, touched = 0, count = 0, terms = 0, n = self.n
        cdef double factor, total
        for k in range(rho.count):
            terms += span[rho.index[k]].end - span[rho.index[k]].start

        if terms > SPARSE_SHARE * n:
            for k in range(rho.count):
                row = rho.index[k]
                factor = rho.value[row]
                for place in range(span[row].start, span[row].end):
                    sums[column[place]] += factor * entry[place]
            for j in range(n):
                variable[count] = j
                value[count] = sums[j]
                count += fabs(sums[j]) > TINY
                sums[j] = 0.0
        else:
            for k in range(rho.count):
                row = rho.index[k]
                factor = rho.value[row]
                for place in range(span[row].start, span[row].end):
                    j = column[place]
                    variable[touched] = j
                    touched += sums[j] == 0.0
                    sums[j] += factor * entry[place]
            for k in range(touched):  # a column listed twice reads as zero the second time
                j = variable[k]
                total = sums[j]
                sums[j] = 0.0
                variable[count] = j
                value[count] = total
                count += fabs(total) > TINY

        for k in range(rho.count):
            row = rho.index[k]
            variable[count] = n + row
            value[count] = -rho.value[row]
            count += self.move[n + row] != 0
        self.count, self.terms = count, terms
