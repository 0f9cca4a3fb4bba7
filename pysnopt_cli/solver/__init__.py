"""The algorithms: no files, no printing, no global state."""
