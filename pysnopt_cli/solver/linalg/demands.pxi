# Why a basis is to be factorized: the log's "Demand".

cdef enum:
    NO_DEMAND = -1
    FIRST = 0
    UPDATE_LIMIT = 1
    GROWTH = 2
    RESIDUAL = 10
    ILL_CONDITIONED = 11
