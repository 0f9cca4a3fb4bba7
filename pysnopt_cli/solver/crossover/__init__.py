"""From the point at which an interior method stops to states, a basis and exact zeros."""
