"""The convergence plot: objective, feasibility and optimality by iteration."""

import io
import math
import os
from typing import TYPE_CHECKING

from pysnopt_cli.model.result import Result
from pysnopt_cli.report.log import Progress
from pysnopt_cli.report.masking import masked_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FORMATS = ("png", "svg", "pdf")
_MOST_POINTS = 4000  # more than a picture is wide
_MOST_MARKED = 60
_MOST_TICKS = 7
_ZERO_BELOW = 1e-10  # rounding error, which is not to set the scale


def format_of(path: str) -> str:
    return os.path.splitext(path)[1][1:].lower()


class History:
    """A watcher that keeps an even sample of a run's progress: major iterations if it has any."""

    def __init__(self) -> None:
        self.points: list[Progress] = []
        self._stride = 1
        self._seen = 0

    def __call__(self, progress: Progress) -> None:
        if self.points and progress.major != self.points[0].major:
            if not progress.major:
                return
            self.points, self._stride, self._seen = [], 1, 0
        if self._seen % self._stride == 0:
            self.points.append(progress)
        self._seen += 1
        if len(self.points) > _MOST_POINTS:
            self.points = self.points[::2]
            self._stride *= 2


def draw(name: str, history: History, result: Result, format: str) -> bytes:
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    points = _with_final_point(history.points, result)
    major = any(point.major for point in points)
    figure = Figure(figsize=(7, 7), dpi=120, layout="constrained")
    name = masked_name(name)
    figure.suptitle(f"{name}: {result.message}" if name else result.message, parse_math=False)
    panels = figure.subplots(3, sharex=True)
    series = {
        "Objective": [point.objective for point in points],
        "Infeasibility": [point.infeasibility for point in points],
        "Optimality measure": [point.nonoptimality for point in points],
    }
    iterations = [point.iteration for point in points]
    marker = "." if len(points) <= _MOST_MARKED else ""
    for place, (panel, (label, values)) in enumerate(zip(panels, series.items(), strict=True)):
        panel.plot(iterations, values, color=f"C{place}", marker=marker, linewidth=1, clip_on=False)
        panel.set_ylabel(label)
        panel.grid(alpha=0.3)
        panel.spines[["top", "right"]].set_visible(False)
        if place:
            _use_log_scale(panel, values)
    if result.objective is not None and not math.isnan(result.objective):
        panels[0].set_title(f"Final objective {result.objective:.10g}", loc="right", size="medium")
    panels[-1].set_xlabel("Major iteration" if major else "Iteration")
    panels[-1].xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    picture = io.BytesIO()
    figure.savefig(picture, format=format)
    return picture.getvalue()


def _use_log_scale(panel: "Axes", values: list[float]) -> None:
    """The axis turns linear below the smallest value, so that zero has a place."""
    sizes = [value for value in values if _ZERO_BELOW < value < math.inf]
    panel.set_yscale("symlog", linthresh=10.0 ** math.floor(math.log10(min(sizes, default=1))))
    panel.yaxis.get_major_locator().set_params(numticks=_MOST_TICKS)  # type: ignore[call-arg]
    panel.set_ylim(0, 10.0 ** math.ceil(math.log10(max(sizes, default=1))))
    if not sizes:
        panel.text(
            0.5, 0.5, "zero throughout", ha="center", color="gray", transform=panel.transAxes
        )


def _with_final_point(points: list[Progress], result: Result) -> list[Progress]:
    """End an LP's or a QP's curves at the point that was judged. A major log does so itself."""
    solution = result.solution
    if solution is None or (points and points[0].major):
        return points
    measures = solution.infeasibility_sum, solution.dual_infeasibility.size
    earlier = [point for point in points if point.iteration < result.iterations]
    return [*earlier, Progress(result.iterations, solution.objective, *measures)]
