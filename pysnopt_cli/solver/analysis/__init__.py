"""Questions about a solved model: why it is infeasible, and how firm its optimum is."""
