"""Let a method work on the presolved model, and carry what it proposes back to the original."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pysnopt_cli.model.basis import Basis
from pysnopt_cli.model.events import Checkpoint, Event
from pysnopt_cli.model.events.linear import Scaled, SimplexIteration
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.solver.candidate import Candidate, Claim, Proposals
from pysnopt_cli.solver.control import Reason, RunControl
from pysnopt_cli.solver.presolve.reduce import presolve
from pysnopt_cli.solver.starting import unmoved_candidate

MOST_CLAIMS = 4  # of an optimum, each with tighter tolerances


class Presolve:
    """`problem` is the smaller model, and `basis` the last that a method has proposed for it."""

    def __init__(self, original: Problem, control: RunControl) -> None:
        self._control = control
        self.reduced = presolve(original, control)
        self.problem = self.reduced.problem
        self.basis: Basis | None = None

    def carry_back(self, method: Callable[[], Proposals]) -> Proposals:
        """Few claims are made: the smaller model may not show what is wrong with one refused."""
        reduced, control = self.reduced, self._control
        if reduced.contradiction is not None and control.options.elastic_mode:
            row = reduced.original.describe(reduced.contradiction)
            control.note(f"Presolve finds no way to satisfy {row}")
            unmoved = unmoved_candidate(reduced.original, None, Reason.CONCLUDED)
            yield replace(unmoved, claim=Claim.INFEASIBLE)
            return
        if len(reduced.kept) == 0:
            nothing = Basis(np.zeros(0, np.int8), np.zeros(0))
            yield self._restore(Candidate(nothing, np.zeros(0), Claim.OPTIMAL))
            return
        claims = 0
        for candidate in control.translated(method(), self._translate):
            self.basis = candidate.basis
            yield self._restore(candidate)
            claims += candidate.claim is Claim.OPTIMAL
            may_tighten = candidate.claim is Claim.OPTIMAL and claims < MOST_CLAIMS
            if candidate.reason is not Reason.OUT_OF_WORK and not may_tighten:
                return

    def _restore(self, candidate: Candidate) -> Candidate:
        """A ray is not carried back: the original's basis gives it at once."""
        reduced = self.reduced
        if candidate.claim is Claim.INFEASIBLE:
            basis, _ = reduced.restore(candidate.basis, np.zeros(len(candidate.duals)))
            return replace(candidate, basis=basis, duals=reduced.restore_proof(candidate.duals))
        basis, duals = reduced.restore(candidate.basis, candidate.duals)
        return replace(candidate, basis=basis, duals=duals, ray=None)

    def _translate(self, event: Event) -> Event:
        reduced, kept = self.reduced, self.reduced.kept
        if isinstance(event, SimplexIteration):
            entering, leaving = (
                int(kept[j]) if j >= 0 else j for j in (event.entering, event.leaving)
            )
            return replace(event, entering=entering, leaving=leaving)
        if isinstance(event, Scaled):
            scales = np.full(len(reduced.original.lower), np.nan)
            scales[kept] = event.scales
            return replace(event, scales=scales)
        if isinstance(event, Checkpoint) and event.duals is not None:
            return replace(event, basis=reduced.restore(event.basis, event.duals)[0])
        if isinstance(event, Checkpoint):
            from pysnopt_cli.solver.simplex.driver import Simplex

            # Which of the removed variables are basic depends on the values and the duals.
            simplex = Simplex(reduced.problem, RunControl(self._control.options), event.basis)
            simplex.settle()
            return replace(event, basis=reduced.restore(simplex.basis(), simplex.duals())[0])
        return event
