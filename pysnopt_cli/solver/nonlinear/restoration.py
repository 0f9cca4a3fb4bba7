"""Minimise the squared violation by a trust-region method (Moré 1978).

Each method finds Levenberg and Marquardt's step with its own linear algebra.
"""

from collections.abc import Iterator
from typing import Protocol

GOOD, POOR, USELESS = 0.7, 0.2, 1e-4  # shares of the gain that a step promised
ROUNDING = 1e-14  # of the squared violation, and of the squared radius


class LeastSquares(Protocol):
    """Gains are shares of the squared violation, and lengths are relative to each variable."""

    def find_step(self, radius: float) -> tuple[float, float]:
        """The gain that a step within the radius promises, and its length."""

    def try_step(self) -> float:
        """Its true gain, which is negative where the model is undefined."""

    def take_step(self) -> bool:
        """False if there are no derivatives at its end."""


def restoration_steps(squares: LeastSquares, radius: float) -> Iterator[float]:
    """The gain of each step that is taken, until none helps, however short."""
    while radius * radius > ROUNDING:
        promised, length = squares.find_step(radius)
        if not promised > ROUNDING:
            return
        gain = squares.try_step()
        is_taken = gain > USELESS * promised and squares.take_step()
        if not is_taken or gain < POOR * promised:
            radius = min(radius, length or 1.0) * (0.5 if gain > 0 else 0.25)
        elif gain > GOOD * promised:
            radius = max(radius, 3 * length)
        if is_taken:
            yield gain
