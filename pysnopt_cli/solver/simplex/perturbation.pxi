# Small random shifts of costs and bounds, which break the ties of degeneracy.
#
# Perturbation (Koberstein 2005, section 6.3). `Workspace.restore` removes it.
#
# Every shift is towards feasibility, so neither the basis nor the other variables change.

# In tolerances. A shift must stand clear of the tolerance, yet leave little to clean up.
cdef double COST_SHIFT = 5.0
cdef double BOUND_SHIFT = 5.0
cdef double LARGE_COST = 100.0  # beyond it, the largest cost counts by its fourth root


cdef double random_factor(Workspace lp) noexcept nogil:
    """A number in [1, 2), from Knuth's linear congruential generator."""
    lp.random_state = lp.random_state * <uint64_t>6364136223846793005ULL + 1442695040888963407ULL
    return 1.0 + (lp.random_state >> 11) / 9007199254740992.0


cdef void perturb_costs(Workspace lp, bint only_ties) noexcept nogil:
    """Move each nonbasic cost away from the value at which its variable would enter."""
    cdef index_t j
    cdef double largest = 0.0, size, shift
    for j in range(lp.n):
        largest = max(largest, fabs(lp.true_cost[j]))
    if largest > LARGE_COST:
        largest = sqrt(sqrt(largest))
    size = COST_SHIFT * lp.settings.dual_tolerance * (min(largest, 1.0) if largest > 0 else 1.0)
    for j in range(lp.total):
        if lp.move[j] != UP and lp.move[j] != DOWN:
            continue
        if only_ties and fabs(lp.d[j]) > lp.settings.dual_tolerance:
            continue
        shift = lp.move[j] * size * (1.0 + fabs(lp.true_cost[j])) * random_factor(lp)
        lp.cost[j] += shift
        lp.d[j] += shift
    lp.costs_shifted = True


cdef void perturb_bounds(Workspace lp) noexcept nogil:
    """Widen each bound on which a basic variable rests."""
    cdef double tolerance = lp.settings.primal_tolerance, shift
    cdef index_t position, j
    for position in range(lp.m):
        j = lp.basic[position]
        shift = BOUND_SHIFT * tolerance * (1.0 + fabs(lp.row[position].value)) * random_factor(lp)
        if lp.lower[j] == lp.upper[j] or shift == INFINITY:
            continue
        if fabs(lp.row[position].value - lp.lower[j]) <= tolerance:
            lp.lower[j] -= shift
        if fabs(lp.row[position].value - lp.upper[j]) <= tolerance:
            lp.upper[j] += shift
    lp.load_basic_bounds()
    lp.bounds_shifted = True
