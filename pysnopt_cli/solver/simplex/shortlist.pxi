# The greatest of many merits, of which few change at a time.
#
# Hypersparse pricing (Hall and McKinnon 2005): search a short list of the best candidates.
#
# The list holds about sqrt(size) items, which balances searching it against refilling it.

cdef index_t SHORTEST = 24
cdef index_t OVERGROWN = 3  # times the wanted length

cdef struct Merits:
    # Every item whose merit is above the cutoff is listed. Others may be.
    double* merit
    uint8_t* listed
    index_t* members
    index_t count
    double cutoff


cdef inline void set_merit(Merits* merits, index_t item, double merit) noexcept nogil:
    merits.merit[item] = merit
    if merit > merits.cutoff and not merits.listed[item]:
        merits.listed[item] = True
        merits.members[merits.count] = item
        merits.count += 1


cdef void select_greatest(
    index_t* items, index_t count, index_t wanted, const double* key
) noexcept nogil:
    """Put the greatest first, up to and including place `wanted` (Hoare's FIND, 1961)."""
    cdef index_t low = 0, high = count - 1, left, right
    cdef double pivot
    while low < high:
        pivot = key[items[wanted]]
        left, right = low, high
        while left <= right:
            while key[items[left]] > pivot:
                left += 1
            while key[items[right]] < pivot:
                right -= 1
            if left <= right:
                items[left], items[right] = items[right], items[left]
                left += 1
                right -= 1
        if right < wanted:
            low = left
        if wanted < left:
            high = right


@cython.final
cdef class Shortlist:
    cdef Arena arena
    cdef Merits merits
    cdef index_t size, wanted

    def __init__(self, index_t size):
        self.arena = Arena()
        self.size = size
        self.wanted = SHORTEST + <index_t>sqrt(size)
        self.merits.merit = self.arena.reals(size)
        self.merits.listed = <uint8_t*>self.arena.zeros(size)
        self.merits.members = self.arena.indices(size + 1)

    cdef void rebuild(self) noexcept nogil:
        """Call this after `merit` was written directly."""
        cdef Merits merits = self.merits
        cdef index_t item, count = 0
        for item in range(self.size):
            merits.members[count] = item
            merits.listed[item] = merits.merit[item] > 0.0
            count += merits.merit[item] > 0.0
        self.merits.count = count
        self.merits.cutoff = 0.0
        self.trim()

    cdef void trim(self) noexcept nogil:
        cdef Merits* merits = &self.merits
        cdef index_t k
        if merits.count <= OVERGROWN * self.wanted:
            return
        select_greatest(merits.members, merits.count, self.wanted, merits.merit)
        merits.cutoff = max(merits.cutoff, merits.merit[merits.members[self.wanted]])
        for k in range(self.wanted, merits.count):
            merits.listed[merits.members[k]] = False
        merits.count = self.wanted

    cdef index_t best(self) noexcept nogil:
        """The item of greatest merit; -1 if no merit is positive."""
        cdef index_t item = self.best_listed()
        if item < 0 and self.merits.cutoff > 0.0:
            self.rebuild()
            return self.best_listed()
        self.trim()
        return item

    cdef index_t best_listed(self) noexcept nogil:
        """Search the list, dropping the items that have fallen below the cutoff."""
        cdef Merits merits = self.merits
        cdef index_t k, item, best = -1, count = 0
        cdef double merit, greatest = 0.0
        cdef bint stays
        for k in range(merits.count):
            item = merits.members[k]
            merit = merits.merit[item]
            stays = (merit >= merits.cutoff) & (merit > 0.0)
            merits.listed[item] = stays
            merits.members[count] = item
            count += stays
            if merit > greatest:
                greatest, best = merit, item
        self.merits.count = count
        return best if greatest >= merits.cutoff else -1
