"""The rule that picks a method and switches when it stalls. Structure and work counters decide."""
