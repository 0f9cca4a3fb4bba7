"""The one gate for function values: it counts, caches, differences and finds undefined points."""
