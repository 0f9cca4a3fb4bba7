"""Small random shifts of costs and bounds, which break the ties of degeneracy."""

from pysnopt_cli.solver.simplex.workspace cimport Workspace


cdef double random_factor(Workspace lp) noexcept nogil
cdef void perturb_costs(Workspace lp, bint only_ties) noexcept nogil
cdef void perturb_bounds(Workspace lp) noexcept nogil
