"""The primal and dual simplex methods."""
