"""Shrink an LP before it is solved, and carry its solution back."""
