"""Primal-dual interior methods on the sparse KKT system."""
