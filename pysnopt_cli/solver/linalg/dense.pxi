# Loops over dense vectors, written so that a compiler may vectorise them without reordering.


cdef inline double dot(const double* a, const double* b, Py_ssize_t count) noexcept nogil:
    cdef double s0 = 0.0, s1 = 0.0, s2 = 0.0, s3 = 0.0
    cdef Py_ssize_t k = 0
    while k + 4 <= count:
        s0 += a[k] * b[k]
        s1 += a[k + 1] * b[k + 1]
        s2 += a[k + 2] * b[k + 2]
        s3 += a[k + 3] * b[k + 3]
        k += 4
    while k < count:
        s0 += a[k] * b[k]
        k += 1
    return (s0 + s2) + (s1 + s3)


cdef inline void add_multiple(
    double* target, double factor, const double* source, Py_ssize_t count
) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(count):
        target[k] += factor * source[k]


cdef inline double largest_size(const double* a, Py_ssize_t count) noexcept nogil:
    cdef double largest = 0.0
    cdef Py_ssize_t k
    for k in range(count):
        largest = max(largest, fabs(a[k]))
    return largest
