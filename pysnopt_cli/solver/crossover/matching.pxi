# A basis by its pattern alone: a maximum matching of the rows with the superbasic variables.
#
# Rows first take their own slacks, then their largest entries. Augmenting paths do the rest, in
# phases of disjoint depth-first searches with look-ahead (Pothen and Fan, ACM TOMS 16, 1990).

cdef double[3] GREEDY_SHARES = [0.9, 0.1, 0.0]  # of a row's largest entry, pass by pass


@cython.final
cdef class Matching:
    cdef Workspace w
    cdef Arena arena
    cdef index_t* row_of  # per variable; -1 if unmatched
    cdef index_t* variable_of
    cdef index_t* visited  # per row: the last phase that reached it
    cdef index_t* cursor
    cdef index_t* path

    def __init__(self, Workspace w):
        cdef index_t k
        self.w, self.arena = w, Arena()
        self.row_of, self.variable_of = self.arena.indices(w.total), self.arena.indices(w.m)
        self.visited, self.cursor = self.arena.indices(w.m), self.arena.indices(w.m)
        self.path = self.arena.indices(w.m + 1)
        for k in range(w.total):
            self.row_of[k] = -1
        for k in range(w.m):
            self.variable_of[k] = -1
            if w.states[w.n + k] == SUPERBASIC:
                self.variable_of[k], self.row_of[w.n + k] = w.n + k, k

    cdef bint take_largest(self, index_t row, double share) noexcept:
        """Match the row with its largest unmatched entry, if that is large enough."""
        cdef Workspace w = self.w
        cdef index_t place, j, best = -1
        cdef double size, largest = 0.0, best_size = 0.0
        for place in range(w.rows.start[row], w.rows.start[row + 1]):
            j, size = w.rows.index[place], fabs(w.rows.value[place])
            if w.states[j] == SUPERBASIC:
                largest = max(largest, size)
                if self.row_of[j] < 0 and size > best_size:
                    best, best_size = j, size
        if best < 0 or best_size < share * largest:
            return False
        self.variable_of[row], self.row_of[best] = best, row
        return True

    cdef bint augment(self, index_t root, index_t phase) noexcept:
        cdef Workspace w = self.w
        cdef index_t depth = 0, row = root, place, j = -1, given_up
        self.path[0] = root
        while depth >= 0:
            row = self.path[depth]
            if self.visited[row] != phase:
                self.visited[row], self.cursor[row] = phase, w.rows.start[row]
                j = self.variable_of[row]
                if self.take_largest(row, 0.0):
                    break
            place = self.cursor[row]
            if place == w.rows.start[row + 1]:
                depth -= 1
                continue
            self.cursor[row] += 1
            row = self.row_of[w.rows.index[place]]
            if row >= 0 and self.visited[row] != phase and w.rows.value[place] != 0.0:
                depth += 1
                self.path[depth] = row
        for place in range(depth - 1, -1, -1):  # each row takes what the next one gave up
            row = self.path[place]
            given_up = self.variable_of[row]
            self.variable_of[row], self.row_of[j] = j, row
            j = given_up
        return depth >= 0


def match_rows(Workspace w):
    """Make the matched variables basic, except in the rows that have too few, and mark those.

    They are the overdetermined block of Dulmage and Mendelsohn: no variable that is matched
    elsewhere has an entry in them.
    """
    cdef Matching matching = Matching(w)
    cdef index_t row, phase = 0
    cdef bint grown = True
    w.equilibrate()
    for share in GREEDY_SHARES:
        for row in range(w.m):
            if matching.variable_of[row] < 0:
                matching.take_largest(row, share)
    while grown:
        grown, phase = False, phase + 1
        for row in range(w.m):
            if matching.variable_of[row] < 0:
                grown |= matching.augment(row, phase)
    short = np.zeros(w.m, np.uint8)
    cdef unsigned char[::1] is_short = short
    for row in range(w.m):
        is_short[row] = matching.visited[row] == phase
        if not is_short[row]:
            w.states[matching.variable_of[row]] = BASIC
    return short.view(bool)
