# The least and the greatest value of a line's sum, sum a_k v_k, while each v_k stays in a box; and
# what a limit on that sum then implies for one v_k. For a row the v_k are columns, and for a
# column they are the rows' duals.

cdef double DOMINANT = 0.999  # a term above this share would take the other terms' digits with it

cdef struct Extreme:
    double total  # of the finite terms
    double size  # of their magnitudes
    index_t infinite  # how many terms are not finite

cdef struct Activity:
    Extreme at[2]


cdef inline void add_term(Extreme* extreme, double term) noexcept:
    if is_finite(term):
        extreme.total += term
        extreme.size += fabs(term)
    else:
        extreme.infinite += 1


cdef inline Activity measure(Line line, const Range* box, index_t left_out) noexcept:
    cdef Extreme least = Extreme(0.0, 0.0, 0), most = least
    cdef Activity activity
    cdef Entry* entry
    cdef index_t place
    cdef double one, other
    for place in range(line.length):
        entry = &line.entries[place]
        if entry.index != left_out:
            one = entry.value * box[entry.index].at[AT_LOWER]
            other = entry.value * box[entry.index].at[AT_UPPER]
            add_term(&least, min(one, other))
            add_term(&most, max(one, other))
    activity.at[AT_LOWER] = least
    activity.at[AT_UPPER] = most
    return activity


cdef inline bint stays_within(const Activity* activity, int side, double limit) noexcept:
    """Whether the sum never passes a limit on this side."""
    cdef const Extreme* extreme = &activity.at[side]
    return (
        not extreme.infinite and outward(side) * (extreme.total - limit) <= ROUNDING * extreme.size
    )


cdef inline bint stays_clear(const Activity* activity, int side, double limit) noexcept:
    """Whether the sum never even reaches a limit on this side."""
    cdef const Extreme* extreme = &activity.at[side]
    return not extreme.infinite and outward(side) * (limit - extreme.total) > CLEAR * extreme.size


cdef inline double implied_bound(
    Line line, const Activity* activity, Range limits, const Range* box, index_t variable,
    double coefficient, int side,
) noexcept:
    """The bound on one side of a variable that follows from the limits on a line's sum.

    A bound within rounding of the box's own is returned as exactly that.
    """
    cdef int limited = through(side, coefficient)
    cdef Extreme rest = activity.at[1 - limited]
    cdef double limit = limits.at[limited], own = coefficient * box[variable].at[1 - side]
    if not is_finite(limit) or rest.infinite > (not is_finite(own)):
        return outward(side) * INFINITY
    if is_finite(own):
        if fabs(own) > DOMINANT * rest.size:
            rest = measure(line, box, variable).at[1 - limited]
        else:
            rest.total -= own
            rest.size -= fabs(own)
    cdef double room = limit - rest.total, noise = ROUNDING * (rest.size + fabs(limit))
    if fabs(room - coefficient * box[variable].at[side]) <= noise:
        return box[variable].at[side]
    return 0.0 if fabs(room) <= noise else room / coefficient
