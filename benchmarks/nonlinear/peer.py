"""casadi: as the judge's evaluator, and as the way to IPOPT."""

from functools import lru_cache
from pathlib import Path

import casadi as ca

from benchmarks.nonlinear.symbolic import SymbolicModel
from benchmarks.solvers import Answer, Task
from pysnopt_cli.model.arrays import Reals

_STATUS = {
    "Solve_Succeeded": "optimal",
    "Solved_To_Acceptable_Level": "optimal",
    "Feasible_Point_Found": "optimal",
    "Infeasible_Problem_Detected": "infeasible",
    "Diverging_Iterates": "unbounded",
    "Maximum_Iterations_Exceeded": "limit",
    "Maximum_WallTime_Exceeded": "limit",
}


class CasadiView:
    def __init__(self, model: SymbolicModel) -> None:
        self.model = model
        self.lower, self.upper, self.maximize = model.lower, model.upper, model.maximize
        duals = ca.SX.sym("duals", model.rows.numel())
        reduced = ca.gradient(model.objective - ca.dot(duals, ca.vec(model.rows)), model.x)
        self._function = ca.Function("at", [model.x, duals], [model.objective, model.rows, reduced])

    def at(self, x: Reals, duals: Reals) -> tuple[float, Reals, Reals]:
        objective, activity, reduced = self._function(x, duals)
        return float(objective), activity.full().ravel(), reduced.full().ravel()


@lru_cache(maxsize=1)
def view(path: Path) -> CasadiView:
    return CasadiView(SymbolicModel(path))


def solve_by_ipopt(task: Task, hessian: str = "exact") -> Answer:
    """With its defaults but for the Hessian. Building the functions is not timed."""
    model = view(task.path).model
    n, sign = len(model.start), -1.0 if model.maximize else 1.0
    solver = ca.nlpsol(
        "peer",
        "ipopt",
        {"x": model.x, "f": sign * model.objective, "g": ca.densify(model.rows)},
        {
            "ipopt": {
                "print_level": 0,
                "sb": "yes",
                "max_wall_time": task.time_limit,
                "hessian_approximation": hessian,
            },
            "print_time": False,
            "show_eval_warnings": False,
            "calc_lam_p": False,
            "inputs_check": False,
        },
    )
    data = {
        "x0": ca.DM(model.start),
        **{"lbx": ca.DM(model.lower[:n]), "ubx": ca.DM(model.upper[:n])},
        **{"lbg": ca.DM(model.lower[n:]), "ubg": ca.DM(model.upper[n:])},
    }
    began = task.clock()
    found = solver(**data)
    seconds = task.clock() - began
    counts = solver.stats()
    iterations = max(counts["iter_count"], 0) if "iterations" in counts else 0
    return Answer(
        _STATUS.get(counts["return_status"], "failed"),
        seconds,
        iterations,
        found["x"].full().ravel(),
        -sign * found["lam_g"].full().ravel(),
        major_iterations=iterations,
        evaluations=max(counts["n_call_nlp_f"], counts["n_call_nlp_g"]),
    )
