"""Expressions and their exact derivatives, without recursion.

`builder` turns expressions into a `Graph`. `gradients` and `hessians` each plan, once, the
multiply-adds that give a sparse derivative from the graph's local ones. A `Machine` evaluates the
graph and runs a plan. `functions` presents all this to the solver. `imports` and `calls` reach
the functions of a user's shared library.
"""
