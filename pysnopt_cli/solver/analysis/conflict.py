"""An irreducible set of rows and bounds that cannot hold together.

The bounds that a Farkas proof uses are a conflict. The proofs form a polyhedron whose vertices are
the irreducible conflicts (Gleeson and Ryan, ORSA J. Computing 2, 1990), and the vertex of least
1-norm tends to be both small and clear. Where rounding leaves a member in doubt, the conflict is
solved without it (the deletion filter: Chinneck and Dravnieks, ORSA J. Computing 3, 1991).
"""

from dataclasses import replace

import numpy as np

from pysnopt_cli.model.analysis import Conflict
from pysnopt_cli.model.arrays import Indices, Mask, Reals
from pysnopt_cli.model.basis import Basis, State
from pysnopt_cli.model.exits import Exit
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.model.sparse import SparseMatrix
from pysnopt_cli.solver.analysis.auxiliary import solve_aside
from pysnopt_cli.solver.causes import crossed_bounds
from pysnopt_cli.solver.control import RunControl
from pysnopt_cli.solver.judge.certificates import RAY_ROUNDING, check_proof
from pysnopt_cli.solver.linalg.columns import (
    finite_bounds,
    identity,
    select_columns,
    side_by_side,
)
from pysnopt_cli.solver.linalg.kernels import column_sums, transposed
from pysnopt_cli.solver.measurement import ROUNDING
from pysnopt_cli.solver.plans import LINEAR, SIMPLEX_ALONE
from pysnopt_cli.solver.units import natural_units

DOUBTFUL = 1e-6  # a multiplier below this share of the largest may be an error of rounding
FINE_TOLERANCE = 1e-9  # for the trials, so that "feasible without it" is beyond dispute
# The least proof is only an improvement, so it gets few iterations: this many, and more for each
# member of the proof that is known.
LEAST_EFFORT, EFFORT_PER_MEMBER = 2000, 10


def find_conflict(problem: Problem, control: RunControl) -> Conflict | None:
    """None if the LP, which has no objective, is feasible, or if the search was stopped."""
    if len(crossed := crossed_bounds(problem)[:1]):
        return Conflict(crossed, problem.upper[crossed] == -np.inf, irreducible=True)
    exit, verdict = solve_aside(problem, LINEAR, control, elastic_mode=0)
    if exit != Exit.INFEASIBLE:
        return None
    least = _least_proof(problem, verdict.candidate.duals, control)
    proof = (
        least if check_proof(problem, least, natural_units(problem)) else verdict.candidate.duals
    )
    slope = _slopes(problem, proof)
    variables, part = _part(problem, slope != 0)
    search = _Filter(part, slope[variables], control)
    irreducible = search.run()
    members = search.slope != 0
    return Conflict(variables[members], search.slope[members] < 0, irreducible)


def _slopes(problem: Problem, proof: Reals) -> Reals:
    """Each variable's multiplier: positive for its lower bound, negative for its upper."""
    proof = np.where(np.abs(proof) > ROUNDING * np.abs(proof).max(), proof, 0.0)
    priced, terms = column_sums(problem.matrix, proof)
    slope = np.concatenate((np.where(np.abs(priced) > RAY_ROUNDING * terms, -priced, 0.0), proof))
    return np.where(np.isfinite(np.where(slope > 0, problem.lower, problem.upper)), slope, 0.0)


def _least_proof(problem: Problem, known: Reals, control: RunControl) -> Reals:
    """Minimise the sum of the bounds' multipliers, such that they add up to 0 >= 1."""
    columns = problem.column_count
    variable, sign = finite_bounds(problem.lower, problem.upper)
    bound = np.where(sign > 0, problem.upper[variable], problem.lower[variable])
    normals = side_by_side(identity(columns, 1.0), transposed(problem.matrix))
    normals = select_columns(normals, variable, -sign)
    count = len(variable)
    matrix = SparseMatrix.from_entries(
        (columns + 1, count),
        np.append(normals.index, np.full(count, columns)),
        np.append(normals.entry_columns(), np.arange(count)),
        np.append(normals.value, -sign * bound),
    )
    proofs = Problem(
        name=problem.name,
        matrix=matrix,
        lower=np.append(np.zeros(count + columns), 1.0),
        upper=np.concatenate((np.full(count, np.inf), np.zeros(columns), [np.inf])),
        cost=np.ones(count),
        column_names=[""] * count,
        row_names=[""] * (columns + 1),
    )
    effort = LEAST_EFFORT + EFFORT_PER_MEMBER * int(np.count_nonzero(_slopes(problem, known)))
    _, verdict = solve_aside(proofs, LINEAR, control, iterations_limit=effort, elastic_mode=0)
    multipliers = verdict.point.value[:count]
    return np.bincount(variable, -sign * multipliers, len(problem.lower))[columns:].astype(float)


def _part(problem: Problem, members: Mask) -> tuple[Indices, Problem]:
    """The LP of the member rows and the columns that they use, and the variables that it has."""
    columns = problem.column_count
    matrix = problem.matrix.select(members[columns + problem.matrix.index])
    used = np.flatnonzero(np.diff(matrix.start)).astype(np.int32)
    rows = np.flatnonzero(members[columns:]).astype(np.int32)
    matrix = select_columns(matrix, used, np.ones(len(used)))
    index = np.searchsorted(rows, matrix.index).astype(np.int32)
    variables = np.append(used, columns + rows)
    return variables, replace(
        problem,
        matrix=replace(matrix, row_count=len(rows), index=index),
        lower=problem.lower[variables],
        upper=problem.upper[variables],
        cost=problem.cost[used],
        objective_row=None,
    )


class _Filter:
    """The members are the variables with a slope in the latest proof."""

    def __init__(self, problem: Problem, slope: Reals, control: RunControl) -> None:
        self.slope = slope
        self._problem, self._control = problem, control
        self._basis: Basis | None = None

    def run(self) -> bool:
        """Drop every member that can be spared. Returns whether each that stays is known to be."""
        self._try(self.slope != 0)
        tried = np.zeros(len(self.slope), bool)
        settled = True
        while len(doubtful := np.flatnonzero(self._doubtful() & ~tried)):
            if self._control.stop_requested():
                return False
            weakest = doubtful[np.abs(self.slope[doubtful]).argmin()]
            tried[weakest] = True
            members = self.slope != 0
            members[weakest] = False
            settled &= self._try(members)
        return settled

    def _doubtful(self) -> Mask:
        """Nonbasic bounds are linearly independent. With one more, each that counts is needed."""
        size = np.abs(self.slope)
        is_circuit = self._basis and np.count_nonzero(size[self._basis.state == State.BASIC]) == 1
        doubtful: Mask = (size > 0) & (size < (DOUBTFUL * size.max() if is_circuit else np.inf))
        return doubtful

    def _try(self, members: Mask) -> bool:
        """Make these the members if they conflict. Returns whether there was a verdict."""
        trial = replace(
            self._problem,
            lower=np.where(members, self._problem.lower, -np.inf),
            upper=np.where(members, self._problem.upper, np.inf),
        )
        exit, verdict = solve_aside(
            trial,
            SIMPLEX_ALONE,
            self._control,
            self._basis,
            minor_feasibility_tolerance=FINE_TOLERANCE,
        )
        if exit == Exit.INFEASIBLE:
            self.slope = _slopes(trial, verdict.candidate.duals)
            self._basis = Basis(verdict.candidate.basis.state, np.full(len(members), np.nan))
        return exit in (Exit.INFEASIBLE, Exit.OPTIMAL)
