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


cdef inline Activity measure(Line line, const Range* box) noexcept:
    cdef Extreme least = Extreme(0.0, 0.0, 0), most = least
    cdef Activity activity
    cdef Entry* entry
    cdef index_t place
    cdef double one, other
    for place in range(line.length):
        entry = &line.entries[place]
        one = entry.value * box[entry.index].at[AT_LOWER]
        other = entry.value * box[entry.index].at[AT_UPPER]
        add_term(&least, min(one, other))
        add_term(&most, max(one, other))
    activity.at[AT_LOWER] = least
    activity.at[AT_UPPER] = most
    return activity


cdef inline Extreme measure_side(Line line, const Range* box, int side, index_t left_out) noexcept:
    """Gives up at the second infinite term, from which nothing follows."""
    cdef Extreme extreme = Extreme(0.0, 0.0, 0)
    cdef Entry* entry
    cdef index_t place
    for place in range(line.length):
        entry = &line.entries[place]
        if entry.index != left_out:
            add_term(&extreme, entry.value * box[entry.index].at[through(side, entry.value)])
            if extreme.infinite > 1:
                break
    return extreme


cdef inline bint stays_within(Extreme extreme, int side, double limit) noexcept:
    """Whether a sum with this extreme on this side never passes a limit."""
    return (
        not extreme.infinite and outward(side) * (extreme.total - limit) <= ROUNDING * extreme.size
    )


cdef inline bint stays_clear(Extreme extreme, int side, double limit, double margin) noexcept:
    """Whether it never even comes within a margin of the limit."""
    return not extreme.infinite and (
        outward(side) * (limit - extreme.total) > CLEAR * extreme.size + margin
    )


cdef inline double implied_bound(
    Line line, Extreme opposite, double limit, const Range* box, index_t variable,
    double coefficient, int side,
) noexcept:
    """The bound on one side of a variable that follows from a limit on a line's sum.

    `opposite` is the sum's extreme away from the limit. A bound within rounding of the box's own
    is returned as exactly that.
    """
    cdef Extreme rest = opposite
    cdef double own = coefficient * box[variable].at[1 - side]
    if rest.infinite > (not is_finite(own)):
        return outward(side) * INFINITY
    if is_finite(own):
        if fabs(own) > DOMINANT * rest.size:
            rest = measure_side(line, box, through(1 - side, coefficient), variable)
        else:
            rest.total -= own
            rest.size -= fabs(own)
    cdef double room = limit - rest.total, noise = ROUNDING * (rest.size + fabs(limit))
    if fabs(room - coefficient * box[variable].at[side]) <= noise:
        return box[variable].at[side]
    return 0.0 if fabs(room) <= noise else room / coefficient
