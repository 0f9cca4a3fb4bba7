# Intervals, indexed by side so that one piece of code serves both ends. A side is AT_LOWER or
# AT_UPPER, and doubles as the state of a variable that sits there.
#
# Tolerances are relative to the terms that made a number, so that scaling changes no decision.

cdef double ROUNDING = 1e-12  # two numbers that agree to this share of their terms are equal
cdef double CLEAR = 1e-7  # and from this share on they differ for certain
cdef double HARMLESS = 1e-9  # an absolute violation this small is none
cdef double PLAIN = 1e-4  # and one this large is worth a word

cdef struct Range:
    double at[2]


cdef inline Range make_range(double lower, double upper) noexcept:
    cdef Range made
    made.at[AT_LOWER] = lower
    made.at[AT_UPPER] = upper
    return made


cdef inline double outward(int side) noexcept:
    """The direction that leaves an interval through this side."""
    return 2.0 * side - 1.0


cdef inline int through(int side, double factor) noexcept:
    """The side of factor * x that matches this side of x."""
    return side ^ (factor < 0.0)


cdef inline bint is_finite(double number) noexcept:
    return fabs(number) < INFINITY


cdef inline bint is_point(Range bounds) noexcept:
    return bounds.at[AT_LOWER] == bounds.at[AT_UPPER]


cdef inline bint is_free(Range bounds) noexcept:
    return bounds.at[AT_LOWER] == -INFINITY and bounds.at[AT_UPPER] == INFINITY


cdef inline double difference(double number, double finite) noexcept:
    """number - finite, without what cancellation leaves behind."""
    cdef double result = number - finite
    return 0.0 if fabs(result) <= ROUNDING * fabs(finite) else result
