# The sizes of the connected parts of a model, and its objective's unit, as `units.py` describes.
#
# A nonzero bound either demands a size of its variable, or only allows one.

# People write a number from here up for "no limit". Such a bound says nothing of a variable's size,
cdef double SENTINEL = 1e9
cdef double HUGE = 1e6  # and is huge if it is also this many units. Any bound of SENTINEL units is.
cdef double MOST_ABOVE_DEMAND = 13.0  # a part's size is at most 2^this times what its rows demand
cdef double WIDEST = 150.0  # the logarithm of a unit: products of a few stay far from overflow


cdef struct Mean:
    double total, count


cdef struct Part:  # opinions on what to add to its logarithms
    Mean demanded  # by the rows and the fixed columns
    Mean hinted  # by any bound. A column's demand is often a token, such as x >= 1e-9
    Mean allowed
    Mean least  # where the objective's own terms are least
    Mean reaching  # where its columns count in the objective
    double shift


cdef inline void include_in(Mean* mean, double value) noexcept:
    mean.total += value
    mean.count += 1.0


cdef inline double mean_of(Mean mean) noexcept:
    return mean.total / mean.count if mean.count else NAN


cdef inline double log_size(double value) noexcept:
    return 0.0 if fabs(value) == 1.0 else log2(fabs(value)) if value != 0.0 else -INFINITY


cdef inline double power_of_two(double logarithm) noexcept:
    cdef uint64_t bits = <uint64_t>(1023 + <int>rint(fmin(fmax(logarithm, -WIDEST), WIDEST))) << 52
    memcpy(&logarithm, &bits, sizeof(double))
    return logarithm


cdef inline bint only_allows(double outwards, double opposite) noexcept:
    """Both bounds of a variable are measured away from it: the upper, and minus the lower."""
    return 2.0 * max(-opposite, 0.0) < outwards < INFINITY


cdef inline void hear_bound(
    Part* part, double outwards, double opposite, double logarithm, bint is_firm
) noexcept:
    if -INFINITY < outwards < 0.0:
        logarithm = log_size(outwards) - logarithm
        include_in(&part.hinted, logarithm)
        if is_firm:
            include_in(&part.demanded, logarithm)
    elif only_allows(outwards, opposite) and outwards < SENTINEL:
        include_in(&part.allowed, log_size(outwards) - logarithm)


cdef double size_of_part(const Part* part) noexcept:
    """Between the three opinions, the model's units are left as they are. NaN if nothing tells."""
    cdef double demanded = mean_of(part.demanded), allowed = mean_of(part.allowed)
    cdef double least = mean_of(part.least)
    cdef double low = fmin(fmin(demanded, allowed), least)
    cdef double high = fmax(fmax(demanded, allowed), least)
    if isnan(low):
        return mean_of(part.hinted)
    high = fmin(high, (least if isnan(demanded) else demanded) + MOST_ABOVE_DEMAND)
    return min(max(low, 0.0), high)


def size_parts(
    matrix, const double[::1] lower, const double[::1] upper, const double[::1] cost,
    const double[::1] curvature, double[::1] logs,
):
    numbers, total = connected_parts(matrix)
    cdef const index_t[::1] number = numbers
    cdef Py_ssize_t j, n = cost.shape[0]
    cdef Arena arena = Arena()
    cdef Part* parts = <Part*>arena.zeros(total * sizeof(Part))
    cdef Part* part
    cdef double* slope = arena.reals(n)  # the logarithms of the cost,
    cdef double* bend = arena.reals(n)  # and of the curvature
    cdef Mean terms[2]  # what one unit of a column adds, without and with a size for its part
    cdef bint is_firm
    for j in range(logs.shape[0]):
        part, is_firm = parts + number[j], j >= n or lower[j] == upper[j]
        hear_bound(part, -lower[j], upper[j], logs[j], is_firm)
        hear_bound(part, upper[j], -lower[j], logs[j], is_firm)
        if j < n:
            slope[j] = -INFINITY if is_firm else log_size(cost[j])
            bend[j] = -INFINITY if is_firm else log_size(curvature[j])
            if slope[j] + bend[j] > -INFINITY:
                include_in(&part.least, slope[j] - bend[j] - logs[j])
    for j in range(total):
        parts[j].shift = size_of_part(parts + j)
    terms[0] = terms[1] = Mean(0.0, 0.0)
    for j in range(logs.shape[0]):
        part = parts + number[j]
        if not isnan(part.shift):
            logs[j] += part.shift
        if j < n and max(slope[j], bend[j]) > -INFINITY:
            include_in(
                &terms[<int>(not isnan(part.shift))], max(slope[j] + logs[j], bend[j] + 2 * logs[j])
            )
    cdef double level = mean_of(terms[1] if terms[1].count else terms[0])
    # A part with no bounds is as large as makes it count in the objective.
    for j in range(n if terms[0].count else 0):
        part = parts + number[j]
        if isnan(part.shift) and max(slope[j], bend[j]) > -INFINITY:
            include_in(&part.reaching, min(level - slope[j], (level - bend[j]) / 2) - logs[j])
    for j in range(logs.shape[0]):
        part = parts + number[j]
        logs[j] = power_of_two(logs[j] + (mean_of(part.reaching) if part.reaching.count else 0.0))
    return 1.0 if isnan(level) else power_of_two(level)


def size_free_rows(
    matrix, const double[::1] lower, const double[::1] upper, double[::1] units
):
    cdef const double[::1] terms = row_sums(matrix, units)[1]
    cdef Py_ssize_t i, n = units.shape[0] - terms.shape[0]
    for i in range(terms.shape[0]):
        if isinf(lower[n + i]) and isinf(upper[n + i]):
            units[n + i] = power_of_two(log2(terms[i])) if terms[i] > 0.0 else 1.0


def find_huge_bounds(const double[::1] lower, const double[::1] upper, const double[::1] units):
    marks = np.zeros((2, units.shape[0]), np.uint8)
    cdef uint8_t[:, ::1] is_huge = marks
    cdef double outwards[2]
    cdef double size, largest = 1.0
    cdef Py_ssize_t j, side
    for j in range(units.shape[0]):
        outwards[0], outwards[1] = -lower[j], upper[j]
        for side in range(2):
            if outwards[side] != 0.0 and fabs(outwards[side]) < INFINITY:
                size = fabs(outwards[side]) / units[j]
                if only_allows(outwards[side], outwards[1 - side]) and size >= (
                    HUGE if outwards[side] >= SENTINEL else SENTINEL
                ):
                    is_huge[side, j] = True
                else:
                    largest = max(largest, size)
    marks = marks.view(bool)
    return marks[0], marks[1], largest


def exponent_statistics(const double[::1] powers):
    cdef double exponent, total = 0.0, squares = 0.0, least = INFINITY, most = -INFINITY
    cdef Py_ssize_t k, count = powers.shape[0]
    cdef uint64_t bits = 0
    for k in range(count):
        memcpy(&bits, &powers[k], sizeof(double))
        exponent = <int>(bits >> 52) - 1023
        total += exponent
        squares += exponent * exponent
        least, most = min(least, exponent), max(most, exponent)
    return total / count, sqrt(max(squares * count - total * total, 0.0)) / count, least, most
