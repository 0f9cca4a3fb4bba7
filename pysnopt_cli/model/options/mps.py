"""How an MPS file becomes a model."""

from typing import Literal

from pysnopt_cli.model.options.kinds import Choice, Integer, Name, Real


class MPSOptions:
    TOPIC = "MPS input"

    objective = Name(
        "Objective", "The free row that is the objective. NONE selects none.", unset="the first"
    )
    objective_row = Integer(
        "Objective row", None, "The objective row by its number. 0 selects none.", unset="not set"
    )
    rhs = Name("RHS", "The RHS set to use. NONE selects none.", unset="the first")
    ranges = Name("Ranges", "The RANGES set to use. NONE selects none.", unset="the first")
    bounds = Name("Bounds", "The BOUNDS set to use. NONE selects none.", unset="the first")
    aij_tolerance = Real(
        "Aij [tolerance]", 1e-10, "Smaller coefficients are dropped. 0 keeps all.", "[0, inf)"
    )
    lower_bound = Real(
        "Lower [bound]", 0.0, "The lower bound of a column that BOUNDS gives none.", "[-inf, inf)"
    )
    upper_bound = Real(
        "Upper [bound]", 1e20, "The upper bound of a column that BOUNDS gives none.", "(-inf, inf]"
    )
    nonlinear_constraints = Integer(
        "Nonlinear constraints", 0, "How many leading rows are nonlinear."
    )
    nonlinear_variables = Integer(
        "Nonlinear variables",
        0,
        "Sets both counts of nonlinear variables, unless they are given.",
        synonyms=("Nonlinear vars",),
    )
    nonlinear_objective_variables = Integer(
        "Nonlinear objective [variables]",
        0,
        "How many leading columns funobj sees.",
        derived=("Nonlinear variables", lambda options: options.nonlinear_variables),
    )
    nonlinear_jacobian_variables = Integer(
        "Nonlinear Jacobian [variables]",
        0,
        "How many leading columns funcon sees.",
        derived=("Nonlinear variables", lambda options: options.nonlinear_variables),
    )
    list_limit = Integer("List limit", 0, "How many lines of the MPS file the PRINT file echoes.")
    jacobian = Choice[Literal["dense", "sparse"]](
        "Jacobian",
        "dense",
        "Whether the Jacobian is full, or has only the entries in the MPS file.",
        {"Jacobian Dense": "dense", "Jacobian Sparse": "sparse"},
    )

    @property
    def declares_nonlinear(self) -> bool:
        """Whether an MPS model is said to have nonlinear rows or columns."""
        variables = self.nonlinear_objective_variables or self.nonlinear_jacobian_variables
        return bool(self.nonlinear_constraints or variables)
