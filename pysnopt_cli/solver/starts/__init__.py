"""`Starts N`: ordinary solves from further starting points, and the best that they find."""
