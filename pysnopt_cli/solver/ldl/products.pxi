# The dense products of a front: our own vector loops for small ones, and BLAS for large ones.

cdef extern from "loops.h" nogil:
    enum:
        LANES
    void eliminate_column(
        double* a, double* w, Py_ssize_t stride, Py_ssize_t height, Py_ssize_t k, Py_ssize_t end,
        double inverse,
    )
    void subtract_product(
        double* a, const double* w, Py_ssize_t stride, Py_ssize_t height, Py_ssize_t k0,
        Py_ssize_t k1, Py_ssize_t c0, Py_ssize_t c1,
    )
    void pack_columns(
        double* target, const double* a, Py_ssize_t stride, Py_ssize_t size, Py_ssize_t c0,
        Py_ssize_t c1, Py_ssize_t skip,
    )
    void add_columns(
        double* a, Py_ssize_t stride, const double* source, const index_t* place,
        const index_t* run, Py_ssize_t size, Py_ssize_t c0, Py_ssize_t c1,
    )
    void forward_dense(double* x, const double* column, Py_ssize_t pivots, Py_ssize_t size)
    void backward_dense(double* x, const double* column, Py_ssize_t pivots, Py_ssize_t size)

# A product is cut into the same tiles whatever the number of threads, so it has the same bits.
cdef enum:
    TILE_COLUMNS = 192
    TILE_ROWS = 576
    DIAGONAL_COLUMNS = 48  # to a call along the diagonal, where half a square is wasted

# On a little-endian machine, a BLAS with 32-bit integers reads these the same.
ctypedef void (*Dgemm)(
    const char*, const char*, const int64_t*, const int64_t*, const int64_t*, const double*,
    const double*, const int64_t*, const double*, const int64_t*, const double*, double*,
    const int64_t*,
) noexcept nogil

cdef Dgemm dgemm = NULL


cdef struct Product:  # a[i, j] -= the sum of a[i, k] w[j, k], for k0 <= k < k1, c0 <= j < c1
    double* a
    const double* w
    int64_t stride, size, k0, k1, c0, c1


cdef int find_dgemm() except -1 with gil:
    global dgemm
    from pysnopt_cli.solver.ldl.blas import dgemm_address

    dgemm = <Dgemm><size_t>dgemm_address()
    return 0


cdef inline Py_ssize_t tiles_down(const Product* p) noexcept nogil:
    """The triangle on the diagonal, and the rectangles below the first such triangle."""
    return 1 + (p.size - min(p.c0 + TILE_COLUMNS, p.c1) + TILE_ROWS - 1) // TILE_ROWS


cdef inline Py_ssize_t tile_count(const Product* p) noexcept nogil:
    return tiles_down(p) * ((p.c1 - p.c0 + TILE_COLUMNS - 1) // TILE_COLUMNS)


cdef double subtract_tile(const Product* p, Py_ssize_t tile) noexcept nogil:
    """Returns the multiply-adds. Some tiles lie below the front, and are empty."""
    cdef int64_t down = tile % tiles_down(p), left = p.c0 + tile // tiles_down(p) * TILE_COLUMNS
    cdef int64_t right = min(left + TILE_COLUMNS, p.c1), top = right + (down - 1) * TILE_ROWS
    cdef double work = 0.0
    if down:
        return subtract_block(p, top, min(top + TILE_ROWS, p.size), left, right)
    while left < right:
        work += subtract_block(p, left, right, left, min(left + DIAGONAL_COLUMNS, right))
        left += DIAGONAL_COLUMNS
    return work


cdef double subtract_block(
    const Product* p, int64_t top, int64_t bottom, int64_t left, int64_t right
) noexcept nogil:
    cdef int64_t rows = bottom - top, columns = right - left, depth = p.k1 - p.k0
    cdef double one = 1.0, minus_one = -1.0
    if rows <= 0:
        return 0.0
    dgemm(
        b"N", b"T", &rows, &columns, &depth, &minus_one, p.a + p.k0 * p.stride + top, &p.stride,
        p.w + p.k0 * p.stride + left, &p.stride, &one, p.a + left * p.stride + top, &p.stride,
    )
    return <double>rows * columns * depth
