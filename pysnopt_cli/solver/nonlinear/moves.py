"""Trial moves from a point that keep to the bounds, and where asked to the linearized rows."""

import random
from typing import TYPE_CHECKING, Protocol

import numpy as np

from pysnopt_cli.model.arrays import Mask, Reals
from pysnopt_cli.solver.ldl.kernels import AssemblyTree, SymmetricFactors

if TYPE_CHECKING:
    from pysnopt_cli.solver.nonlinear.survey import Survey

MOST_ROUNDS = 6  # of holding the bounds and rows that are in the way
IN_THE_WAY = 0.1  # of a move: a bound that allows less is held, and not merely stopped at
REGULARIZATION = 1e-9  # for dependent rows; refinement removes its effect
ROUNDING = 1e-11  # of a move's terms


class Bounded(Protocol):
    @property
    def lower(self) -> Reals: ...
    @property
    def upper(self) -> Reals: ...


def random_shares(count: int, seeded: random.Random) -> Reals:
    """Numbers of either sign, with sizes from 1/4 to 1."""
    drawn = 1.5 * np.frombuffer(seeded.randbytes(4 * count), "<u4") / 2.0**32 - 0.75
    return np.asarray(drawn + np.copysign(0.25, drawn))


def displacement(model: Bounded, x: Reals, wish: Reals) -> Reals:
    """The wished move of the leading variables, but only part of the way to a bound.

    One that has little room that way, and more the other way, is reversed.
    """
    count, move, length = len(wish), np.zeros(len(x)), np.abs(wish)
    below, above = x[:count] - model.lower[:count], model.upper[:count] - x[:count]
    ahead, behind = np.where(wish > 0, above, below), np.where(wish > 0, below, above)
    turns = (ahead < IN_THE_WAY * length) & (behind > ahead)
    room = np.maximum(np.where(turns, behind, ahead), 0.0)
    shortened = room * length / np.maximum(room + length, np.finfo(float).tiny)
    move[:count] = np.where(length < room, length, shortened) * np.sign(wish) * (1 - 2 * turns)
    return move


def feasible_move(
    survey: "Survey", wish: Reals, held: Mask | None = None, ignored_rows: int = 0
) -> Reals:
    """About the nearest move to `wish` that keeps to the bounds and the linearized rows.

    The `held` variables stay as they are, and the leading `ignored_rows` may do as they like.
    """
    problem, value, matrix, n = survey.gate.problem, survey.point.value, survey.jacobian, len(wish)
    below, above = np.maximum(value - problem.lower, 0.0), np.maximum(problem.upper - value, 0.0)
    held = (problem.lower == problem.upper) | (held if held is not None else False)
    ignored = slice(n, n + ignored_rows)
    held[ignored], below[ignored], above[ignored] = False, np.inf, np.inf
    for _ in range(MOST_ROUNDS):
        move = _project(survey, wish, held)
        change = np.concatenate((move, matrix.times(move)))
        noise = ROUNDING * np.concatenate((survey.span, survey.row_size))
        moving = ~held & (np.abs(change) > noise)
        allowed = np.where(moving, np.where(change > 0, above, below) / np.abs(change), np.inf)
        if not (in_the_way := allowed < IN_THE_WAY).any():
            break
        held |= in_the_way
    x = value[:n]
    moved = x + min(float(allowed.min(initial=1.0)), 1.0) * move
    return np.asarray(moved.clip(problem.lower[:n], problem.upper[:n]) - x)


def _project(survey: "Survey", wish: Reals, held: Mask) -> Reals:
    """Onto the null space of the held rows and columns, in the norm of the columns' sizes."""
    n, control = len(wish), survey.gate.control
    scales = np.where(held[:n], 0.0, survey.span)
    matrix = survey.jacobian
    columns = matrix.entry_columns()
    entries = matrix.value * scales[columns]
    kept = held[n:][matrix.index] & (entries != 0)
    if not kept.any():
        return np.where(held[:n], 0.0, wish)
    rows, columns, entries = matrix.index[kept], columns[kept], entries[kept]
    entries /= np.sqrt(np.bincount(rows, entries * entries))[rows]
    rows, order = rows + np.int32(n), len(held)
    tree = AssemblyTree(order, rows, columns, poll=control.poll)
    factors = SymmetricFactors(tree, rows, columns, control.poll, control.factor_storage)
    diagonal = np.repeat((1.0, -REGULARIZATION), (n, order - n))
    factors.factorize_quasidefinite(entries, diagonal, diagonal.copy())
    diagonal[n:] = 0.0
    right = np.concatenate((np.where(held[:n], 0.0, wish / survey.span), np.zeros(order - n)))
    solution = factors.solve(right)
    factors.refine(right, solution, np.full(order, ROUNDING / 100))
    return np.asarray(solution[:n] * scales)
