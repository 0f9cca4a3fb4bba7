"""The change of states after a step that a bound has stopped."""

from pysnopt_cli.model.numeric cimport index_t, state_t
from pysnopt_cli.solver.qp.partition cimport Partition
from pysnopt_cli.solver.qp.pricing cimport Pricing
from pysnopt_cli.solver.qp.subspace cimport Subspace


# Variable j becomes nonbasic in the state `bound`. If it was basic, a superbasic takes its place,
# and `pivot` is set. Returns the variable that is no longer superbasic.
cdef index_t fix_on_bound(
    Subspace space, Partition partition, Pricing pricing, index_t j, state_t bound, double* pivot
) except -1
