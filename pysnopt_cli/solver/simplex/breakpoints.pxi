# The ratio test of both simplex methods.
#
# A long-step ratio test with Harris's tolerance (Harris 1973; Fourer 1994; Maros 2003).
#
# Along the step the objective is piecewise linear. It improves at the rate `slope`, less the drop
# of each breakpoint passed. The test finds where the slope turns, and then looks nearby for a large
# pivot: ahead, as far as overshoots no breakpoint by more than the tolerance, or else behind.

cdef double SMALL_PIVOT = 1e-6  # another row or column is tried before a pivot below this is taken
cdef index_t MOST_REJECTIONS = 20  # rows or columns tried in that way
cdef double FAIR_PIVOT = 0.1  # of the largest within reach; a smaller one is worth a shorter step

cdef struct Breakpoint:  # reached at the step room / rate
    double room  # may be slightly negative
    double rate  # positive: the size of the pivot
    double drop  # in the objective's slope, on passing it; infinite if it must not be passed
    index_t item


cdef inline double harris_limit(
    const Breakpoint* points, index_t count, double slope, double tolerance
) noexcept nogil:
    """The longest step that overshoots no point whose drop alone would turn the slope."""
    cdef double limit = INFINITY, room
    cdef index_t k
    for k in range(count):
        room = max(points[k].room + tolerance, 0.0) if points[k].drop >= slope else INFINITY
        if room < limit * points[k].rate:
            limit = room / points[k].rate
    return limit


cdef inline index_t keep_within(Breakpoint* points, index_t count, double limit) noexcept nogil:
    cdef index_t k, kept = 0
    limit *= 1.0 + 1e-14  # so that rounding cannot exclude the point that set the limit
    for k in range(count):
        if points[k].room <= limit * points[k].rate:
            points[kept] = points[k]
            kept += 1
    return kept


cdef inline double ratio(const Breakpoint* point) noexcept nogil:
    return point.room / point.rate


cdef index_t find_turn(Breakpoint* points, index_t count, double slope) noexcept nogil:
    """Move the points before the turn to the front, and count them: a weighted quickselect."""
    cdef index_t low = 0, high = count, k, below, above
    cdef double pivot, step, drop_below, drop_equal
    while low < high:
        pivot = ratio(&points[(low + high) // 2])
        below, k, above = low, low, high
        drop_below = drop_equal = 0.0
        while k < above:
            step = ratio(&points[k])
            if step < pivot:
                drop_below += points[k].drop
                points[k], points[below] = points[below], points[k]
                below += 1
                k += 1
            elif step > pivot:
                above -= 1
                points[k], points[above] = points[above], points[k]
            else:
                drop_equal += points[k].drop
                k += 1
        if drop_below >= slope:
            high = below
        elif drop_below + drop_equal >= slope:
            return below
        else:
            slope -= drop_below + drop_equal
            low = above
    return low


@cython.final
cdef class Breakpoints:
    cdef Arena arena
    cdef Breakpoint* points  # the caller fills these, and `choose` reorders them
    cdef index_t passed  # after `choose`: the leading points that the step passes

    def __init__(self, index_t capacity):
        self.arena = Arena()
        self.points = <Breakpoint*>self.arena.zeros((capacity + 1) * sizeof(Breakpoint))

    cdef Breakpoint* choose(self, index_t count, double slope, double tolerance) noexcept nogil:
        """The point at which to stop, or NULL if the objective improves without end."""
        cdef Breakpoint* points = self.points
        cdef index_t k, passed, best
        cdef double largest, fair, step
        count = keep_within(points, count, harris_limit(points, count, slope, tolerance))
        passed = find_turn(points, count, slope)
        if passed == count:
            return NULL
        count = passed + keep_within(
            points + passed, count - passed,
            harris_limit(points + passed, count - passed, -INFINITY, tolerance),
        )
        best = passed
        for k in range(passed + 1, count):
            if points[k].rate > points[best].rate:
                best = k

        largest = points[best].rate
        for k in range(passed):
            largest = max(largest, points[k].rate)
        fair = FAIR_PIVOT * min(largest, 1.0 / FAIR_PIVOT)
        if points[best].rate < fair:
            step = -INFINITY
            for k in range(passed):
                if points[k].rate >= fair and ratio(&points[k]) > step:
                    best, step = k, ratio(&points[k])

        points[count] = points[best]
        step = max(ratio(&points[best]), 0.0)
        self.passed = 0
        for k in range(passed):
            if k != best and points[k].room < step * points[k].rate:
                points[self.passed] = points[k]
                self.passed += 1
        return &points[count]
