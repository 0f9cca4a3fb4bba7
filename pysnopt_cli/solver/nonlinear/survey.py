"""The own scale of each column, each row and the objective near one point.

They come from how the derivatives vary over nearby points, called witnesses: earlier iterates,
and where those do not serve, probes. Everything is in the model's own units, and changes with them.

An iterate serves within a quarter of each column's size. Else there are two probes at a tenth of
it, and one that climbs a wall, more steeply than a cubic, retreats.
"""

import random
from functools import cached_property

import numpy as np

from pysnopt_cli.model.arrays import Reals
from pysnopt_cli.solver.measurement import Measurement
from pysnopt_cli.solver.nonlinear.gate import Gate
from pysnopt_cli.solver.nonlinear.moves import displacement, feasible_move, random_shares
from pysnopt_cli.solver.nonlinear.trail import Evaluation, Visit

# A witness's distance is the largest change in a nonlinear column, relative to the column's size.
PROBE_DISTANCE = 0.1
FARTHEST = 0.25  # a witness that is further off may see quite another function
NEAREST = 0.01  # a change is extrapolated to a distance of 1 as if it were no nearer than this
QUADRATIC = 0.05  # the error of the trapezoid rule below which a far witness sees the same function
PARABOLIC = 3.0  # the highest power of a move by which a rise shows the curvature at the point
LOW_POWER = 7.0  # the same for a flat minimum
WALL = 1e3  # times the objective's variation since the start, if it rises by a higher power
MOST_RETREATS = 8  # of a probe, each to NEAREST times its distance
LEAST_SIZE = 0.1  # of a column's typical size: its size when it is near zero
LEAST_TYPICAL = 0.01  # of the size that was expected, however small the column has stayed
UNMOVED = 1e-8  # of that: a column that has stayed so small shows nothing of its size


class Survey:
    """`duals` are in the model's own sense. Without `objective`, only the rows count."""

    def __init__(
        self, gate: Gate, evaluation: Evaluation, duals: Reals, objective: bool = True
    ) -> None:
        self.gate, self.evaluation, x = gate, evaluation, evaluation.x
        problem, values, n = gate.problem, evaluation.values, len(x)
        self._weight = float(objective and gate.has_objective)
        if not self._weight:
            problem = gate.without_objective
            values = values._replace(objective=0.0, gradient=0 * values.gradient)
        self.point = Measurement(problem, x, duals, values)
        self.duals = self.point.reduced_gradient[n:]
        extent = np.maximum(gate.trail.extent, np.abs(x))
        seen = np.minimum(
            np.maximum(extent / LEAST_SIZE, LEAST_TYPICAL * gate.typical), gate.typical
        )
        self.typical = np.where(extent > UNMOVED * gate.typical, seen, gate.typical)
        own = np.minimum(np.abs(x), gate.differences.lengths)
        self.size = np.maximum(own, LEAST_SIZE * self.typical)
        self.span = np.maximum(own, self.typical)
        self.jacobian = gate.jacobian(evaluation)
        self.magnitudes = self.jacobian.with_values(np.abs(self.jacobian.value))
        self.slope = self.point.gradient_terms[:n].copy()  # each d_j's terms, plus its variation
        self.dual_slope = np.zeros(n)  # the part of that variation which is due to the rows
        self.row_variation = np.zeros(len(duals))
        self.variation = 0.0  # of the objective
        self.witness: Visit | None = None  # the iterate that has been consulted for the slopes
        self.has_good_witness = False
        self._probes, self._probed_slopes = 0, np.abs(self.point.gradient)
        self._consult_the_trail()

    @cached_property
    def objective(self) -> float:
        return self._weight * self.gate.objective(self.evaluation)

    @property
    def row_size(self) -> Reals:
        """How much each row changes as its columns do, each by its own size."""
        return self._row_terms + self.row_variation

    def pressing_gradient(self) -> Reals:
        """|d_j| for each column, less in proportion where a bound is nearer than its size."""
        n, point = len(self.size), self.point
        share: Reals = np.minimum(point.room[:n] / self.size, 1.0)
        return point.significant_gradient[:n] * share

    def typical_variation(self) -> float:
        """What one column has been seen to be worth in the objective, nearby or at the start.

        A median, so that no penalty on another column inflates it.
        """
        slopes = np.maximum(self._weight * self._probed_slopes, self.first_slopes)
        return lower_median(slopes * self.size)

    def lasting_variation(self) -> float:
        """From the terms g_j x_j, each with the lesser of its slopes here and at the start."""
        slopes = np.minimum(np.abs(self.point.gradient), self.first_slopes)
        whole = PROBE_DISTANCE * float(slopes @ np.abs(self.evaluation.x))
        return max(whole, lower_median(slopes * self.size))

    def whole_variation(self) -> float:
        """Of the objective, since the start."""
        visits = self.gate.trail.visits
        return self._change(visits[0]) if visits else 0.0

    def distance(self, visit: Visit) -> float:
        order = self.gate.nonlinear_columns
        move = np.abs(visit.evaluation.x[:order] - self.evaluation.x[:order])
        return float((move / self.size[:order]).max(initial=0.0))

    def probe(self) -> bool:
        """Consult one more probe. False if there is none left to make.

        The first stretches x as a whole, which stays smooth on a fine mesh. The second is rough.
        """
        gate, x, order = self.gate, self.evaluation.x, self.gate.nonlinear_columns
        if self._probes >= 2:
            return False
        self._probes += 1
        shares = np.where(x[:order] < 0, -1.0, 1.0)
        if self._probes > 1:
            shares = random_shares(order, random.Random(0))
        wish = displacement(gate.problem, x, PROBE_DISTANCE * shares * self.size[:order])
        if gate.keeps_linear_rows and gate.nonlinear_rows < len(self.duals):
            wish = feasible_move(self, wish, ignored_rows=gate.nonlinear_rows)
        if wish.any() and (visit := self._short_of_walls(wish)):
            gate.trail.probes.append(visit)
            self._consult(visit, is_smooth=self._probes == 1)
        return True

    def _short_of_walls(self, move: Reals) -> Visit | None:
        """A wall says nothing of the region that the run has been in, and a probe retreats from it.

        If there is nothing but the wall of a low power, as around x^4, that is all there is to see.
        """
        gate, flat = self.gate, None
        noise = 10 * gate.control.options.function_precision * abs(self.objective)
        for retreats in range(MOST_RETREATS):
            if not (found := gate.explore(self.evaluation.x + NEAREST**retreats * move, True)):
                continue
            rise, _, there = self._along(visit := Visit(found, gate.objective(found)))
            if flat and abs(rise) <= noise:
                break
            if (
                gate.is_restart
                or there <= PARABOLIC * rise
                or rise <= WALL * self.whole_variation()
            ):
                return visit
            flat = flat or (visit if there <= LOW_POWER * rise else None)
        return flat

    @cached_property
    def _row_terms(self) -> Reals:
        return self.magnitudes.times(self.span)

    @cached_property
    def first_slopes(self) -> Reals:
        visits = self.gate.trail.visits
        first = visits[0].evaluation if visits else self.evaluation
        return self._weight * np.abs(self.gate.gradient(first))

    def _consult_the_trail(self) -> None:
        trail, order = self.gate.trail, self.gate.nonlinear_columns
        for visit in trail.probes:
            if self.distance(visit) <= FARTHEST:
                self._probes += 1
                self._consult(visit, is_smooth=self._probes == 1)
        if not trail.visits:
            return
        places = np.array([visit.evaluation.x[:order] for visit in trail.visits])
        moves = np.abs(places - self.evaluation.x[:order]) / self.size[:order]
        distances = moves.max(axis=1, initial=0.0).tolist()
        pairs = [pair for pair in zip(distances, trail.visits, strict=True) if pair[0] > 0]
        if not pairs:
            return
        if near := [pair for pair in pairs if pair[0] <= FARTHEST]:
            distance, self.witness = widest = max(near, key=lambda pair: pair[0])
            self._add_slopes(self.witness, 1 / max(distance, NEAREST))
            self.has_good_witness |= distance >= NEAREST
        far = [pair for pair in pairs if pair[0] >= PROBE_DISTANCE]
        distance, visit = far[-1] if far else max(pairs, key=lambda pair: pair[0])
        if distance > FARTHEST and self._is_quadratic(visit):
            self._add_slopes(visit, 1 / distance, rows=False)
            self._add_variation(distance, self._change(visit))
        elif distance <= FARTHEST or near:
            distance, visit = (distance, visit) if distance <= FARTHEST else widest
            self._add_variation(distance, self._change(visit))

    def _along(self, visit: Visit) -> tuple[float, float, float]:
        """The objective's change on the way there, and what its slope at either end predicts."""
        move = visit.evaluation.x - self.evaluation.x
        here = self.gate.sense * float(self.point.gradient @ move)
        there = self._weight * float(self.gate.gradient(visit.evaluation) @ move)
        return self._weight * visit.objective - self.objective, here, there

    def _is_quadratic(self, visit: Visit) -> bool:
        """Whether the objective is so on the way there."""
        change, here, there = self._along(visit)
        return abs(change - (here + there) / 2) <= QUADRATIC * abs(change)

    def _consult(self, visit: Visit, is_smooth: bool) -> None:
        distance = self.distance(visit)
        if distance < NEAREST * FARTHEST:  # it has retreated, so what lies beyond it is not known
            distance = PROBE_DISTANCE
        self._add_slopes(visit, 1 / max(distance, NEAREST))
        self.has_good_witness = True
        self._probed_slopes = np.maximum(
            self._probed_slopes, np.abs(self.gate.gradient(visit.evaluation))
        )
        # Only the curvature counts: a probe may climb a steep slope that a bound or row rules out.
        # And on a mesh of n points, a rough move costs n^2 times what a smooth one does.
        # Nor does a tangent count that the function leaves at once, as a logarithm's near zero.
        change, here, there = self._along(visit)
        rise = min(abs(change - here), abs(change) + abs(there))
        self._add_variation(distance, rise / (1 if is_smooth else self.gate.nonlinear_columns**2))

    def _add_slopes(self, visit: Visit, factor: float, rows: bool = True) -> None:
        gate, here, there = self.gate, self.evaluation, visit.evaluation
        slope = self._weight * np.abs(gate.gradient(there) - gate.sense * self.point.gradient)
        if rows and gate.nonlinear_rows:
            pattern = gate.functions.jacobian_pattern
            change = pattern.with_values(np.abs(there.values.jacobian - here.values.jacobian))
            priced, leading = change.transposed_times(np.abs(self.duals)), pattern.column_count
            slope[:leading] += priced
            np.maximum(self.dual_slope[:leading], factor * priced, out=self.dual_slope[:leading])
            known = self.row_variation[: pattern.row_count]
            np.maximum(known, factor * change.times(self.span), out=known)
        terms = self.point.gradient_terms[: len(slope)]
        np.maximum(self.slope, terms + factor * slope, out=self.slope)

    def _add_variation(self, distance: float, change: float) -> None:
        self.variation = max(self.variation, change / max(distance, NEAREST, distance * distance))

    def _change(self, visit: Visit) -> float:
        """In f, and in those of its terms that may cancel. Each has the lesser of its slopes."""
        there = np.abs(self.gate.gradient(visit.evaluation))
        move = np.abs(visit.evaluation.x - self.evaluation.x)
        terms = float(np.minimum(there, np.abs(self.point.gradient)) @ move)
        return self._weight * (abs(visit.objective - self.objective) + terms)


def lower_median(sizes: Reals) -> float:
    """Of those that are positive. Zero if none is."""
    positive = sizes[sizes > 0]
    middle = (len(positive) - 1) // 2
    if middle < 0:
        return 0.0
    positive.partition(middle)
    return float(positive[middle])
