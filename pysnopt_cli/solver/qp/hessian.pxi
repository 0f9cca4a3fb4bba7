# The Hessian of a QP, as an operator. Its arrays are referenced, and never copied.


@cython.final
cdef class Hessian:
    def __init__(self, index_t column_count):
        self.most = column_count

    cdef int reset(self, Form form, Py_ssize_t size, tuple arrays) except -1:
        if size > self.most:
            raise ValueError("the Hessian has more columns than the problem")
        self.form, self.size, self.rank, self.arrays = form, size, 0, arrays
        return 0

    def clear(self):
        self.reset(DIAGONAL, 0, ())

    def set_dense(self, matrix):
        cdef const double[:, ::1] entries = matrix
        if entries.shape[0] != entries.shape[1]:
            raise ValueError("the Hessian is not square")
        self.reset(DENSE, entries.shape[0], (matrix,))
        self.entries = &entries[0, 0] if self.size else NULL

    def set_diagonal(self, diagonal):
        cdef const double[::1] entries = diagonal
        self.reset(DIAGONAL, entries.shape[0], (diagonal,))
        self.entries = &entries[0] if self.size else NULL

    def add_low_rank(self, vectors, weights):
        cdef const double[::1] factors = weights
        cdef const double[:, ::1] rows = vectors
        if rows.shape[0] != factors.shape[0] or rows.shape[1] != self.size:
            raise ValueError("the parts of the Hessian differ in shape")
        self.arrays += (vectors, weights)
        if self.size and rows.shape[0]:
            self.rank, self.vectors, self.weights = rows.shape[0], &rows[0, 0], &factors[0]

    def set_sparse(self, matrix):
        cdef const index_t[::1] start = matrix.start, index = matrix.index
        cdef const double[::1] value = matrix.value
        if matrix.row_count != start.shape[0] - 1:
            raise ValueError("the Hessian is not square")
        self.reset(SPARSE, matrix.row_count, (matrix,))
        self.sparse.start = &start[0]
        if value.shape[0]:
            self.sparse.index, self.sparse.value = &index[0], &value[0]

    cdef void multiply_local(self, SparseVector p, double* product) noexcept nogil:
        cdef Columns sparse = self.sparse
        cdef index_t k, j, place
        cdef double entry
        memset(product, 0, self.size * sizeof(double))
        for k in range(p.count):
            j = p.index[k]
            if j >= self.size:
                continue
            entry = p.value[j]
            product[j] += self.shift * entry
            if self.form == DIAGONAL:
                product[j] += self.entries[j] * entry
            elif self.form == SPARSE:
                for place in range(sparse.start[j], sparse.start[j + 1]):
                    product[sparse.index[place]] += sparse.value[place] * entry

    cdef void multiply(self, SparseVector p, double* product) noexcept nogil:
        cdef Py_ssize_t size = self.size, k, j
        cdef const double* vector
        self.multiply_local(p, product)
        if self.form == DENSE:
            for k in range(p.count):
                j = p.index[k]
                if j < size:
                    add_multiple(product, p.value[j], self.entries + j * size, size)
        for k in range(self.rank):
            vector = self.vectors + k * size
            add_multiple(product, self.weights[k] * dot(vector, p.value, size), vector, size)

    cdef void diagonal_sizes(self, double* sizes) noexcept nogil:
        cdef Py_ssize_t size = self.size, j, k
        cdef const double* vector
        for j in range(size):
            sizes[j] = self.shift
            if self.form == SPARSE:
                for k in range(self.sparse.start[j], self.sparse.start[j + 1]):
                    if self.sparse.index[k] == j:
                        sizes[j] += fabs(self.sparse.value[k])
            else:
                sizes[j] += fabs(self.entries[j * (size + 1) if self.form == DENSE else j])
        for k in range(self.rank):
            vector = self.vectors + k * size
            for j in range(size):
                sizes[j] += fabs(self.weights[k]) * vector[j] * vector[j]
