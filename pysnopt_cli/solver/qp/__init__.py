"""Quadratic programs, and the subproblems of the SQP method."""
