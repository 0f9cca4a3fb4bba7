"""The active-set method for quadratic programs and SQP subproblems."""

from typing import Literal

from pysnopt_cli.model.options.kinds import Choice, Integer, Real


class QPOptions:
    TOPIC = "Quadratic programs"

    superbasics_limit = Integer(
        "Superbasics [limit]",
        None,
        "The most superbasic variables. Needing more is EXIT 5.",
        unset="no limit",
        snopt="nonlinear variables + 1",
    )
    reduced_hessian_dimension = Integer(
        "Reduced Hessian [dimension]",
        None,
        "The most superbasics for which the reduced Hessian is kept as a dense factor.",
        unset="2000",
        synonyms=("Hessian dimension",),
        snopt="min(2000, Superbasics limit)",
    )
    new_superbasics_limit = Integer(
        "New superbasics [limit]",
        None,
        "A subproblem is cut short after this many new superbasics.",
        least=1,
        unset="no limit",
        snopt="99",
    )
    qp_solver = Choice[Literal["cholesky", "qn", "cg"] | None](
        "QPSolver",
        None,
        "How systems with the reduced Hessian are solved.",
        {"QPSolver Cholesky": "cholesky", "QPSolver QN": "qn", "QPSolver CG": "cg"},
        snopt="Cholesky",
    )
    cg_tolerance = Real("CG tolerance", 1e-2, "The relative accuracy of conjugate gradients.")
    cg_iterations = Integer(
        "CG iterations", 100, "The most conjugate-gradient steps for one direction.", least=1
    )
    cg_preconditioning = Integer(
        "CG preconditioning", 0, "1 preconditions the conjugate gradients.", most=1
    )
    subspace_tolerance = Real(
        "Subspace [tolerance]",
        0.1,
        "A variable is freed once the reduced gradient is below this times its reduced cost.",
        "(0, 1]",
    )
    lu_swap_tolerance = Real(
        "LU swap [tolerance]",
        1.22e-4,
        "B is chosen afresh from (B S) if a superbasic moves less than this times a basic.",
    )
    elastic_weight = Real(
        "Elastic weight",
        None,
        "The first weight on violations in elastic mode.",
        "[0, inf)",
        snopt="1e5 with nonlinear rows, else 1",
    )
    elastic_mode = Integer(
        "Elastic mode",
        1,
        "When bounds become elastic: 0 never, 1 once found infeasible, 2 from the start.",
        most=2,
        phrases={"Elastic mode No": 0, "Elastic mode Yes": 1},
    )
    elastic_objective = Integer(
        "Elastic objective",
        2,
        "What elastic mode minimizes: 0 the objective, 2 the violations, 1 their weighted sum.",
        most=2,
    )
