# The dense matrix in which one node's pivots are eliminated.
#
# Partial L D L' of a dense front, with 1 by 1 and 2 by 2 threshold pivots (Duff and Reid 1983).
#
# The lower triangle of `a` holds the matrix and then L, and `w` receives L D, so that an update is
# a plain product of two blocks. A pivot passes if it puts nothing above 1 / threshold into L; the
# candidates that fail are left, up to date, for the parent. Halving the columns recursively puts
# nearly all the work into large products.

cdef enum:
    WINDOW = 8  # columns that are eliminated one by one
    MANY_FAILED = 16  # trying more again in each window would cost more than the products
    BLAS_DEPTH = 12  # fewer pivots or columns than this do not repay BLAS's packing,
    BLAS_WORK = 200000  # nor do fewer multiply-adds
    CACHE_WAY = 128  # columns that are a multiple of this apart compete for the same cache lines

cdef double SHARED_WORK = 6e6  # multiply-adds of a product that repay waking other threads
cdef double POLL_WORK = 5e8  # multiply-adds between two calls of `poll`
cdef double LOOP_COST = 10.0  # of a step in a plain loop, in multiply-adds of BLAS
cdef double NEGLIGIBLE = 1e-40  # a column below this is zero
cdef double CANCELLED = 1e-10  # a 2 by 2 determinant below this share of its terms is noise
cdef double REPAIR_FACTOR = 100.0  # a lost pivot is put this far above the noise that it shows


cdef struct Counts:
    index_t negative, zero, repaired  # pivots
    Py_ssize_t refused  # candidates


cdef struct Inverse:  # a variable's row of inv(D)
    double own, coupling
    index_t mate  # whom it is coupled to


cdef int out_of_memory() except -1 with gil:
    raise MemoryError


cdef inline double largest_of(const double* a, Py_ssize_t count) noexcept nogil:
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
    """Each thread has one."""

    cdef double* a  # by columns, `stride` apart
    cdef double* w
    cdef Py_ssize_t size, height, stride, candidates
    cdef index_t* variable  # of each row and column; swapped along with them
    cdef index_t* place  # of each row of a child,
    cdef index_t* run  # and how many places from there on are consecutive
    cdef bint is_permuted
    cdef Inverse* inverse  # by variable
    cdef double threshold  # 0 takes the pivots as they come
    cdef const double* floor  # then, by variable: the sign and least size that its pivot must have
    cdef Counts counts  # in this front
    cdef double polled  # multiply-adds since the last call of `poll`
    cdef object poll
    cdef object team  # that shares the work on a large front, or None
    cdef Product product

    cdef void* storage
    cdef Py_ssize_t capacity  # in rows and columns

    def __dealloc__(self):
        free(self.storage)

    cdef inline int spend(self, double work) except -1 nogil:
        self.polled += work
        return self.call_poll() if self.polled > POLL_WORK else 0

    cdef int call_poll(self) except -1 with gil:
        self.polled = 0.0
        self.poll()
        return 0

    cdef inline int clear(self, Py_ssize_t size) except -1 nogil:
        """Begin a front of zeros."""
        cdef Py_ssize_t j, top, height = (size + LANES - 1) & -LANES
        self.size, self.height, self.is_permuted = size, height, False
        self.stride = height if height % CACHE_WAY else height + LANES
        if self.stride > self.capacity:
            self.grow((self.stride + self.stride // 8 + WINDOW) & -LANES)
        self.spend(LOOP_COST * size * size)
        if size <= 4 * WINDOW:
            memset(self.a, 0, size * self.stride * sizeof(double))
        elif self.shares(size, 0, size):
            self.share_sweep(CLEAR, NULL, height, 0, size, 0)
        else:
            for j in range(size):
                top = j & -LANES
                memset(self.a + j * self.stride + top, 0, (height - top) * sizeof(double))
        return 0

    cdef inline int add(self, const double* triangle, Py_ssize_t size) except -1 nogil:
        """A child's, for which `place` and `run` are set."""
        if self.shares(size, 0, size):
            return self.share_sweep(ADD, <double*>triangle, size, 0, size, 0)
        add_columns(self.a, self.stride, triangle, self.place, self.run, size, 0, size)
        return 0

    cdef inline int pack(
        self, double* target, Py_ssize_t first, Py_ssize_t end, Py_ssize_t skip
    ) except -1 nogil:
        if self.shares(self.size, first, end):
            return self.share_sweep(PACK, target, self.size, first, end, skip)
        pack_columns(target, self.a, self.stride, self.size, first, end, skip)
        return 0

    cdef inline bint shares(self, Py_ssize_t size, Py_ssize_t first, Py_ssize_t end) noexcept nogil:
        return self.team is not None and (end - first) * (size - (first + end) // 2) > SHARED_SWEEP

    cdef int share_sweep(
        self, Pass kind, double* packed, Py_ssize_t size, Py_ssize_t first, Py_ssize_t end,
        Py_ssize_t skip,
    ) except -1 with gil:
        cdef Sweep sweep = Sweep()
        sweep.kind, sweep.a, sweep.packed, sweep.stride = kind, self.a, packed, self.stride
        sweep.place, sweep.run = self.place, self.run
        sweep.size, sweep.first, sweep.end, sweep.skip = size, first, end, skip
        self.team.share(sweep.over_strip, (end - first + STRIP - 1) // STRIP)
        return 0

    cdef int grow(self, Py_ssize_t capacity) except -1 nogil:
        """Only the pages that are used take up memory."""
        cdef size_t square = capacity * capacity, vector = LANES * sizeof(double)
        free(self.storage)
        self.capacity = 0
        self.storage = calloc(2 * square + 3 * capacity + 2 * LANES, sizeof(double))
        if self.storage == NULL:
            out_of_memory()
        self.capacity = capacity
        self.a = <double*>((<size_t>self.storage + vector - 1) // vector * vector)
        self.w = self.a + square
        self.variable = <index_t*>(self.w + square)
        self.place, self.run = self.variable + capacity, self.variable + 2 * capacity
        return 0

    cdef inline Py_ssize_t eliminate(self, Py_ssize_t candidates) except -1 nogil:
        """Pivot on as many of the leading columns as can be, and say how many."""
        self.candidates = candidates
        cdef Py_ssize_t k, done = self.factor(0, 0, candidates)
        if candidates < self.size:
            self.update(0, done, candidates, self.size)
            return done
        for k in range(done, candidates):  # with all to choose from, only NaN fails
            self.a[k * self.stride + k] = 0.0
            self.pivot_one(k, k)
        return candidates

    cdef Py_ssize_t factor(self, Py_ssize_t k, Py_ssize_t fresh, Py_ssize_t end) except -1 nogil:
        """Columns k to `end` are up to date, and those before `fresh` have failed once."""
        cdef Py_ssize_t done, middle = (fresh + end) // 2
        if end - fresh <= WINDOW:
            self.spend(LOOP_COST * WINDOW * (end - k) * self.size)
            return self.factor_window(k, fresh, end)
        done = self.factor(k, fresh, middle)
        self.update(k, done, middle, end)
        return self.factor(done, middle, end)

    cdef Py_ssize_t factor_window(
        self, Py_ssize_t k, Py_ssize_t fresh, Py_ssize_t end
    ) noexcept nogil:
        """Of many columns that have failed, only some are tried again before the last window."""
        cdef Py_ssize_t j = k, failures = 0, most_failures = end
        cdef int taken
        cdef double* pivot
        if self.threshold == 0.0:
            for j in range(k, end):
                pivot = self.a + j * self.stride + j
                pivot[0] = self.repaired(pivot[0], self.variable[j])
                self.pivot_one(j, end)
            return end
        if fresh - k > MANY_FAILED and end < self.candidates:
            j, most_failures = fresh, MANY_FAILED
        while failures < min(end - k, most_failures):
            j = j if k <= j < end else k
            taken = self.choose(k, j, end)
            if taken == 0:
                failures += 1
                self.counts.refused += 1
            else:
                if taken == 1:
                    self.pivot_one(k, end)
                else:
                    self.pivot_two(k, end)
                k += taken
                failures = 0
            j += 1
        return k

    cdef inline int choose(self, Py_ssize_t k, Py_ssize_t j, Py_ssize_t end) noexcept nogil:
        """Move column j to k as a pivot, alone or with a partner. Say how many columns moved."""
        cdef double* a = self.a
        cdef Py_ssize_t i, mate = j, n = self.stride
        cdef double entry, own = a[j * n + j], link = 0.0
        cdef double other, own_rest, other_rest, determinant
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

    cdef inline double largest(self, Py_ssize_t k, Py_ssize_t j, Py_ssize_t skip) noexcept nogil:
        """The largest entry of column j from row k on, without its diagonal and row `skip`."""
        cdef Py_ssize_t i, n = self.stride
        cdef double* column = self.a + j * n
        cdef double size = 0.0
        for i in range(k, j):
            if i != skip:
                size = max(size, fabs(self.a[i * n + j]))
        if skip > j:
            size = max(size, largest_of(column + j + 1, skip - j - 1))
        skip = max(skip, j)
        return max(size, largest_of(column + skip + 1, self.size - skip - 1))

    cdef inline void swap(self, Py_ssize_t i, Py_ssize_t j) noexcept nogil:
        """Exchange rows and columns i <= j of the lower triangle."""
        cdef double* a = self.a
        cdef Py_ssize_t t, n = self.stride
        if i == j:
            return
        self.is_permuted = True
        self.variable[i], self.variable[j] = self.variable[j], self.variable[i]
        a[i * n + i], a[j * n + j] = a[j * n + j], a[i * n + i]
        for t in range(i):
            a[t * n + i], a[t * n + j] = a[t * n + j], a[t * n + i]
        for t in range(i + 1, j):
            a[i * n + t], a[t * n + j] = a[t * n + j], a[i * n + t]
        for t in range(j + 1, self.size):
            a[i * n + t], a[j * n + t] = a[j * n + t], a[i * n + t]

    cdef inline double repaired(self, double pivot, index_t variable) noexcept nogil:
        cdef double floor = self.floor[variable]
        if (2.0 * pivot >= floor) if floor > 0.0 else (2.0 * pivot <= floor):
            return pivot
        self.counts.repaired += 1
        return REPAIR_FACTOR * floor * max(fabs(pivot / floor), 1.0)

    cdef inline double invert(self, double pivot, index_t variable) noexcept nogil:
        cdef double inverse = 0.0
        if fabs(pivot) > NEGLIGIBLE:
            inverse = 1.0 / pivot
            self.counts.negative += pivot < 0
        else:
            self.counts.zero += 1
        self.inverse[variable] = Inverse(inverse, 0.0, variable)
        return inverse

    cdef inline void pivot_one(self, Py_ssize_t k, Py_ssize_t end) noexcept nogil:
        """Eliminate column k, and bring the columns before `end` up to date."""
        cdef double inverse = self.invert(self.a[k * self.stride + k], self.variable[k])
        eliminate_column(self.a, self.w, self.stride, self.height, k, end, inverse)

    cdef void pivot_two(self, Py_ssize_t k, Py_ssize_t end) noexcept nogil:
        cdef Py_ssize_t i, n = self.stride
        cdef double* left = self.a + k * n
        cdef double* right = left + n
        cdef double* unscaled = self.w + k * n
        cdef double determinant = left[k] * right[k + 1] - left[k + 1] * left[k + 1]
        cdef double first = right[k + 1] / determinant, second = left[k] / determinant
        cdef double u, v, link = -left[k + 1] / determinant
        self.counts.negative += 1 if determinant < 0 else 2 * (left[k] < 0)
        self.inverse[self.variable[k]] = Inverse(first, link, self.variable[k + 1])
        self.inverse[self.variable[k + 1]] = Inverse(second, link, self.variable[k])
        left[k + 1] = 0.0
        for i in range(k + 2, self.size):
            u, v = left[i], right[i]
            unscaled[i], unscaled[n + i] = u, v
            left[i], right[i] = first * u + link * v, link * u + second * v
        subtract_product(self.a, self.w, n, self.height, k, k + 2, k + 2, end)

    cdef inline int update(
        self, Py_ssize_t k0, Py_ssize_t k1, Py_ssize_t c0, Py_ssize_t c1
    ) except -1 nogil:
        """Apply pivots k0 to k1 to columns c0 to c1."""
        cdef double work = (k1 - k0) * (c1 - c0) * (self.size - 0.5 * (c0 + c1))
        if work >= BLAS_WORK and min(k1 - k0, c1 - c0) >= BLAS_DEPTH:
            self.product = Product(self.a, self.w, self.stride, self.size, k0, k1, c0, c1)
            return self.update_by_tiles(work)
        if k1 > k0:
            subtract_product(self.a, self.w, self.stride, self.height, k0, k1, c0, c1)
        return 0

    cdef int update_by_tiles(self, double work) except -1 nogil:
        cdef Py_ssize_t tile
        if dgemm == NULL:
            find_dgemm()
        if work >= SHARED_WORK and self.team is not None:
            return self.share_tiles()
        for tile in range(tile_count(&self.product)):
            self.spend(subtract_tile(&self.product, tile))
        return 0

    cdef int share_tiles(self) except -1 with gil:
        self.team.share(self.update_tile, tile_count(&self.product))
        return 0

    def update_tile(self, Py_ssize_t tile, int member):
        cdef double work
        with nogil:
            work = subtract_tile(&self.product, tile)
            if member == 0:
                self.spend(work)
