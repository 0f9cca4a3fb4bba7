# The dense matrix in which one node's pivots are eliminated.
#
# Partial L D L' of a dense front, with 1 by 1 and 2 by 2 threshold pivots (Duff and Reid 1983).
#
# The lower triangle holds the matrix and then L. The upper receives D L', so that an update is a
# plain product of two blocks. A pivot passes if it puts nothing above 1 / threshold into L; the
# candidates that fail are left, up to date, for the parent. Halving the columns recursively puts
# nearly all the work into large products. Those go to NumPy's BLAS, which is loaded already.

cdef Py_ssize_t WINDOW = 8  # columns that are eliminated one by one
cdef Py_ssize_t STRIP = 192  # columns to a product: the half square above the diagonal is wasted
cdef double BLAS_WORK = 12000.0  # multiply-adds that repay a call through Python
cdef Py_ssize_t BLAS_DEPTH = 4  # fewer pivots than this do not repay the product's own pass
cdef double POLL_WORK = 5e8  # multiply-adds between two calls of `poll`
cdef double LOOP_COST = 10.0  # of a step in a plain loop, in multiply-adds of BLAS
cdef double NEGLIGIBLE = 1e-40  # a column below this is zero
cdef double CANCELLED = 1e-10  # a 2 by 2 determinant below this share of its terms is noise
cdef double REPAIR_FACTOR = 100.0  # a lost pivot is put this far above the noise that it shows

cdef object matmul = np.matmul


cdef inline double largest_of(const double* a, Py_ssize_t count) noexcept:
    """In four chains, so that no comparison waits for the one before."""
    cdef double s0 = 0.0, s1 = 0.0, s2 = 0.0, s3 = 0.0
    cdef Py_ssize_t i
    for i in range(0, count - 3, 4):
        s0, s1 = max(s0, fabs(a[i])), max(s1, fabs(a[i + 1]))
        s2, s3 = max(s2, fabs(a[i + 2])), max(s3, fabs(a[i + 3]))
    for i in range(count - count % 4, count):
        s0 = max(s0, fabs(a[i]))
    return max(max(s0, s1), max(s2, s3))


@cython.final
cdef class Front:
    cdef double* a  # by columns, `size` apart
    cdef Py_ssize_t size
    cdef index_t* variable  # of each row and column; swapped along with them
    # The inverse of D, from the front's first pivot on: its diagonal, and the entry below that.
    cdef double* inverse
    cdef double* coupling
    cdef double threshold  # 0 takes the pivots as they come
    cdef const double* floor  # then, by variable: the sign and least size that its pivot must have
    cdef index_t negative, zero, repaired  # pivots so far
    cdef Py_ssize_t refused  # candidates so far
    cdef double polled  # multiply-adds since the last call of `poll`
    cdef object poll

    cdef object storage, square, product
    cdef Py_ssize_t capacity

    cdef inline int spend(self, double work) except -1:
        self.polled += work
        if self.polled > POLL_WORK:
            self.polled = 0.0
            self.poll()
        return 0

    cdef int clear(self, Py_ssize_t size) except -1:
        """Begin a front of zeros."""
        cdef double[::1] view
        cdef Py_ssize_t j
        if size > self.capacity:
            self.capacity = size + size // 8 + WINDOW
            self.storage = view_base = np.empty(self.capacity * self.capacity)
            self.product = np.empty(self.capacity * min(self.capacity, STRIP))
            view = view_base
            self.a = &view[0]
        self.size = size
        self.spend(LOOP_COST * size * size)
        if self.square is not None:
            self.square = None
        if size <= 4 * WINDOW:
            memset(self.a, 0, size * size * sizeof(double))
        else:
            for j in range(size):
                memset(self.a + j * size + j, 0, (size - j) * sizeof(double))
        return 0

    cdef Py_ssize_t eliminate(self, Py_ssize_t candidates) except -1:
        """Pivot on as many of the leading columns as can be, and say how many."""
        cdef Py_ssize_t k, done = self.factor(0, 0, candidates)
        if candidates < self.size:
            self.update(0, done, candidates, self.size)
            return done
        for k in range(done, candidates):  # with all to choose from, only NaN fails
            self.a[k * self.size + k] = 0.0
            self.pivot_one(k)
        return candidates

    cdef Py_ssize_t factor(self, Py_ssize_t k, Py_ssize_t fresh, Py_ssize_t end) except -1:
        """Columns k to `end` are up to date, and those before `fresh` have failed once."""
        cdef Py_ssize_t done, middle = (fresh + end) // 2
        if end - fresh <= WINDOW:
            self.spend(LOOP_COST * WINDOW * (end - k) * self.size)
            return self.factor_window(k, end)
        done = self.factor(k, fresh, middle)
        self.update(k, done, middle, end)
        return self.factor(done, middle, end)

    cdef Py_ssize_t factor_window(self, Py_ssize_t k, Py_ssize_t end) noexcept:
        cdef Py_ssize_t j = k, failures = 0
        cdef int taken
        while failures < end - k:
            j = j if k <= j < end else k
            taken = self.choose(k, j, end)
            if taken == 0:
                failures += 1
                self.refused += 1
            else:
                if taken == 1:
                    self.pivot_one(k)
                else:
                    self.pivot_two(k)
                self.update_by_loops(k, k + taken, k + taken, end)
                k += taken
                failures = 0
            j += 1
        return k

    cdef inline int choose(self, Py_ssize_t k, Py_ssize_t j, Py_ssize_t end) noexcept:
        """Move column j to k as a pivot, alone or with a partner. Say how many columns moved."""
        cdef double* a = self.a
        cdef Py_ssize_t i, mate = j, n = self.size
        cdef double floor, entry, own = a[j * n + j], link = 0.0
        cdef double other, own_rest, other_rest, determinant
        if self.threshold == 0.0:
            floor = self.floor[self.variable[j]]
            if not own / floor >= 0.5:
                a[j * n + j] = REPAIR_FACTOR * floor * max(fabs(own / floor), 1.0)
                self.repaired += 1
            self.swap(k, j)
            return 1
        own_rest = self.largest(k, j, j)
        if fabs(own) >= self.threshold * own_rest or own_rest <= NEGLIGIBLE:
            self.swap(k, j)
            return 1
        for i in range(k, end):
            entry = fabs(a[i * n + j] if i < j else a[j * n + i])
            if i != j and entry > link:
                mate, link = i, entry
        if mate == j:
            return 0
        other = a[mate * n + mate]
        determinant = fabs(own * other - link * link)
        own_rest, other_rest = self.largest(k, j, mate), self.largest(k, mate, j)
        if not (
            determinant > CANCELLED * link * link
            and self.threshold * (fabs(other) * own_rest + link * other_rest) <= determinant
            and self.threshold * (link * own_rest + fabs(own) * other_rest) <= determinant
        ):
            return 0
        self.swap(k, min(j, mate))
        self.swap(k + 1, max(j, mate))
        return 2

    cdef inline double largest(self, Py_ssize_t k, Py_ssize_t j, Py_ssize_t skip) noexcept:
        """The largest entry of column j from row k on, without its diagonal and row `skip`."""
        cdef Py_ssize_t i, n = self.size
        cdef double* column = self.a + j * n
        cdef double size = 0.0
        for i in range(k, j):
            if i != skip:
                size = max(size, fabs(self.a[i * n + j]))
        if skip > j:
            size = max(size, largest_of(column + j + 1, skip - j - 1))
        skip = max(skip, j)
        return max(size, largest_of(column + skip + 1, n - skip - 1))

    cdef inline void swap(self, Py_ssize_t i, Py_ssize_t j) noexcept:
        """Exchange rows and columns i <= j of the lower triangle."""
        cdef double* a = self.a
        cdef Py_ssize_t t, n = self.size
        if i == j:
            return
        self.variable[i], self.variable[j] = self.variable[j], self.variable[i]
        a[i * n + i], a[j * n + j] = a[j * n + j], a[i * n + i]
        for t in range(i):
            a[t * n + i], a[t * n + j] = a[t * n + j], a[t * n + i]
        for t in range(i + 1, j):
            a[i * n + t], a[t * n + j] = a[t * n + j], a[i * n + t]
        for t in range(j + 1, n):
            a[i * n + t], a[j * n + t] = a[j * n + t], a[i * n + t]

    cdef inline void pivot_one(self, Py_ssize_t k) noexcept:
        cdef Py_ssize_t i, n = self.size
        cdef double* column = self.a + k * n
        cdef double inverse = 0.0
        if fabs(column[k]) > NEGLIGIBLE:
            inverse = 1.0 / column[k]
            self.negative += inverse < 0
        else:
            self.zero += 1
        self.inverse[k], self.coupling[k] = inverse, 0.0
        for i in range(k + 1, n):
            self.a[i * n + k] = column[i]
            column[i] *= inverse

    cdef void pivot_two(self, Py_ssize_t k) noexcept:
        cdef Py_ssize_t i, n = self.size
        cdef double* left = self.a + k * n
        cdef double* right = left + n
        cdef double determinant = left[k] * right[k + 1] - left[k + 1] * left[k + 1]
        cdef double first = right[k + 1] / determinant, second = left[k] / determinant
        cdef double u, v, link = -left[k + 1] / determinant
        self.negative += 1 if determinant < 0 else 2 * (left[k] < 0)
        self.inverse[k], self.inverse[k + 1] = first, second
        self.coupling[k], self.coupling[k + 1] = link, 0.0
        left[k + 1] = 0.0
        for i in range(k + 2, n):
            u, v = left[i], right[i]
            self.a[i * n + k], self.a[i * n + k + 1] = u, v
            left[i], right[i] = first * u + link * v, link * u + second * v

    cdef int update(self, Py_ssize_t k0, Py_ssize_t k1, Py_ssize_t c0, Py_ssize_t c1) except -1:
        """Apply pivots k0 to k1 to columns c0 to c1."""
        cdef Py_ssize_t i, j, stop, height, n = self.size
        cdef double work = (k1 - k0) * (c1 - c0) * (n - 0.5 * (c0 + c1))
        cdef double[::1] product
        cdef double* source
        cdef double* target
        if work < BLAS_WORK or k1 - k0 < BLAS_DEPTH:
            self.update_by_loops(k0, k1, c0, c1)
            return 0
        if self.square is None:
            self.square = self.storage[: n * n].reshape(n, n)
        product = self.product
        while c0 < c1:
            stop, height = min(c0 + STRIP, c1), n - c0
            out = self.product[: (stop - c0) * height].reshape(stop - c0, height)
            matmul(self.square[c0:stop, k0:k1], self.square[k0:k1, c0:], out)
            for j in range(stop - c0):
                source, target = &product[j * height], self.a + (c0 + j) * n + c0
                for i in range(j, height):
                    target[i] -= source[i]
            self.spend(<double>(k1 - k0) * (stop - c0) * height)
            c0 = stop
        return 0

    cdef inline void update_by_loops(
        self, Py_ssize_t k0, Py_ssize_t k1, Py_ssize_t c0, Py_ssize_t c1
    ) noexcept:
        cdef Py_ssize_t i, j, k, n = self.size
        cdef double w0, w1, w2, w3
        cdef double* target
        cdef const double* p
        for j in range(c0, c1):
            target, k = self.a + j * n, k0
            while k + 4 <= k1:
                p = self.a + k * n
                w0, w1, w2, w3 = target[k], target[k + 1], target[k + 2], target[k + 3]
                for i in range(j, n):
                    target[i] -= w0 * p[i] + w1 * p[n + i] + w2 * p[2 * n + i] + w3 * p[3 * n + i]
                k += 4
            while k < k1:
                p, w0 = self.a + k * n, target[k]
                if w0 != 0.0:
                    for i in range(j, n):
                        target[i] -= w0 * p[i]
                k += 1
