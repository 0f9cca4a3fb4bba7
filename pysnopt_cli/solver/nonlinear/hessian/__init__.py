"""The Hessian of the Lagrangian, behind one interface for both methods."""
