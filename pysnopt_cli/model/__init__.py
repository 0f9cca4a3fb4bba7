"""Plain data, shared by the readers, the solver and the reports."""
