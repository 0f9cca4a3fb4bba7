"""Forming Z'HZ and its Cholesky factor from nothing."""

from pysnopt_cli.solver.qp.subspace cimport Subspace


# List up to `most` of the variables marked superbasic. With a factor, hold those that have no
# curvature, except the one with the most negative, which comes last.
cdef int rebuild(Subspace space, Py_ssize_t most, bint with_factor) except -1
