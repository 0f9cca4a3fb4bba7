# The choice of B (Gill, Murray and Saunders, SIAM Review 47, 2005, section 5).
#
# Z = (-inv(B) S; I) is well conditioned if the entries of inv(B) S are modest. Eliminating (B S)'
# with small multipliers picks such a B: its columns are the pivot rows.

cdef double LARGEST_MULTIPLIER = 1.9  # below 2, a row (1, -2, 1) cannot compound its growth
cdef double SLACK_PREFERENCE = 100.0  # a basic slack makes no fill, and adds nothing to Z'HZ
# A pivot within this factor of the singularity tolerance is better left to a slack: the ratio test
# will bring it back if its row really binds.
cdef double RANK_MARGIN = 300.0
cdef double GROWTH_MARGIN = 30.0  # over the growth that a fresh choice leaves
cdef double UPDATE_TOLERANCE = 3.99
cdef double UPDATE_ERROR = 2.5e-9  # allowed in a pivot, per unit of that tolerance
cdef index_t MOST_UPDATES = 200
# A triangular B can amplify errors at every row. Past this, nonbasic variables may enter too.
cdef double HOPELESS_INVERSE = 1e12


cdef inline double draw(uint32_t* seed) noexcept:
    """A pseudo-random number in [-1, 1)."""
    seed[0] = seed[0] * 1664525u + 1013904223u
    return (seed[0] >> 8) / 8388608.0 - 1.0


@cython.final
cdef class Partition:
    def __init__(self, Workspace w, options, rules):
        self.w = w
        w.factors.elimination.rules = rules
        self.most_updates = options.factorization_frequency or MOST_UPDATES
        self.update_error = UPDATE_ERROR * (options.lu_update_tolerance or UPDATE_TOLERANCE)
        self.row = SparseVector(w.m)
        self.preference = w.arena.reals(w.total)
        self.least_growth_limit = self.growth_limit = 1.0 / options.lu_swap_tolerance

    cdef int start(self) except -1:
        """Factorize the basis that the states name, however many or dependent its columns are."""
        cdef Workspace w = self.w
        cdef index_t j, count = 0
        cdef bint kept = self.due == NO_DEMAND and not w.matrix_changed
        self.swaps = self.repairs = 0
        self.growth_limit = max(self.least_growth_limit, self.growth_limit / 2.0)
        for j in range(w.m):
            kept &= w.states[w.basic[j]] == BASIC
        for j in range(w.total):
            if w.states[j] == BASIC:
                if count < w.m and not kept:
                    w.basic[count] = j
                count += 1
        if kept and count == w.m:
            self.improve()
            return 0
        self.due = FIRST
        if count != w.m or not self.factorize() and self.is_nearly_singular():
            self.choose_stable()
        self.improve()
        if self.inverse_size() > HOPELESS_INVERSE:
            for j in range(w.total):
                self.preference[j] = w.low[j] < w.high[j]
            self.choose()
        return 0

    cdef double inverse_size(self) noexcept:
        """An estimate of the norm of inv(B)."""
        cdef SparseVector vector = self.w.dense_column
        cdef uint32_t seed = 1
        cdef index_t i
        for i in range(self.w.m):
            vector.value[i] = draw(&seed)
        vector.reindex()
        self.w.solve(vector, False)
        return largest_size(vector.value, self.w.m)

    cdef bint is_nearly_singular(self) noexcept:
        cdef Elimination elimination = self.w.factors.elimination
        cdef double least = RANK_MARGIN * elimination.rules.singularity_tolerance
        cdef index_t k
        for k in range(self.w.m):
            if fabs(elimination.pivots.value[k]) < least:
                return True
        return False

    cdef bint factorize(self) except -1:
        if not self.run_lu():
            return False
        self.repairs += 1
        self.choose_stable()  # the states still name the singular basis
        return True

    cdef index_t run_lu(self) except -1:
        cdef Workspace w = self.w
        self.factorizations += 1
        self.last_demand = ILL_CONDITIONED if self.due == NO_DEMAND else self.due
        cdef index_t replaced = w.factors.factorize(w.columns, w.basic, w.n)
        self.due = NO_DEMAND
        w.effort += w.factors.factor_work
        return replaced

    cdef bint improve(self) except -1:
        """Choose B afresh if Z has grown large."""
        if self.growth() <= self.growth_limit:
            return False
        self.choose_stable()
        self.growth_limit = max(self.least_growth_limit, GROWTH_MARGIN * self.growth())
        return True

    cdef double growth(self) noexcept:
        """The largest move of a basic column, when those off their bounds move by about 1."""
        cdef Workspace w = self.w
        cdef SparseVector moves = w.dense_column
        cdef uint32_t seed = 1
        cdef index_t j, k
        cdef double largest = 0.0
        moves.clear()
        for j in range(w.total):
            if w.states[j] > AT_UPPER and w.states[j] != BASIC:
                add_column(w, j, draw(&seed), moves.value)
        moves.reindex()
        w.solve(moves, False)
        for k in range(moves.count):
            if w.basic[moves.index[k]] < w.n:
                largest = max(largest, fabs(moves.value[moves.index[k]]))
        return largest

    cdef int choose_stable(self) except -1:
        cdef Workspace w = self.w
        cdef index_t j
        for j in range(w.total):
            if w.states[j] <= AT_UPPER or w.low[j] == w.high[j] and is_hard(w, j):
                self.preference[j] = 0.0
            else:
                self.preference[j] = 1.0 if j < w.n else SLACK_PREFERENCE
        return self.choose()

    cdef int choose(self) except -1:
        cdef Workspace w = self.w
        cdef index_t entries = w.rows.start[w.m], i, j, place
        if self.elimination is None:
            self.elimination = Elimination(w.total, w.m)
            self.weighted, self.every_row = w.arena.reals(entries), w.arena.indices(w.m)
            for i in range(w.m):
                self.every_row[i] = i
        self.elimination.rules = w.factors.elimination.rules
        self.elimination.rules.factor_tolerance = LARGEST_MULTIPLIER
        self.elimination.rules.singularity_tolerance *= RANK_MARGIN
        for place in range(entries):
            self.weighted[place] = w.rows.value[place] * self.preference[w.rows.index[place]]
        self.elimination.run(Columns(w.rows.start, w.rows.index, self.weighted), self.every_row)
        w.effort += 3.0 * self.elimination.pivots.work + 30.0 * entries
        for i in range(w.m):
            place = self.elimination.pivots.column_step[i]
            w.basic[i] = self.elimination.pivots.row[place] if place >= 0 else w.n + i
        self.run_lu()
        for i in range(w.m):
            self.swaps += w.states[w.basic[i]] != BASIC
            w.states[w.basic[i]] = -1
        for j in range(w.total):
            if w.states[j] < 0:
                set_state(w, j, BASIC)
            elif w.states[j] == BASIC:
                w.hold(j)
                if w.states[j] > AT_UPPER:
                    set_state(w, j, SUPERBASIC)
        return 0

    cdef void solve_row(self, index_t position) noexcept:
        self.row.clear()
        self.row.index[0], self.row.value[position], self.row.count = position, 1.0, 1
        self.w.factors.solve_transposed(self.row, True)

    cdef int replace(self, index_t position, index_t entering, double overhead) except -1:
        cdef Workspace w = self.w
        cdef double pivot = w.column.value[position]
        w.basic[position] = entering
        set_state(w, entering, BASIC)
        if pivot == 0.0 or not w.factors.update(position, pivot) <= self.update_error:
            self.due = ILL_CONDITIONED
        elif w.factors.factors.updates >= self.most_updates:
            self.due = UPDATE_LIMIT
        elif w.factors.is_stale(overhead):
            self.due = GROWTH
        return 0
