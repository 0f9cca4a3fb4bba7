"""The one check, on the original model, that grants optimal, infeasible or unbounded."""
