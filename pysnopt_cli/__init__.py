"""An open solver for large sparse linear, quadratic and nonlinear programs."""
