"""Sparse vectors, scaling, and the factors of a basis."""
