"""A performance profile (Dolan and More, Mathematical Programming 91, 2002)."""

import io
import math
from collections.abc import Sequence
from itertools import cycle

import numpy as np

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00")  # the colour-blind tell them too
_DASHES = ("-", "--", "-.", ":")
_TICKS = (1, 1.25, 1.5, 2, 3, 4, 6, 8)  # where powers of two would be too few


def factors_of_best(times: Sequence[Sequence[float]]) -> list[list[float]]:
    """Each contender's time on each model, over the best on that model. A failure is infinite."""
    best = [min(model) for model in zip(*times, strict=True)]
    return [
        [time / least if time < math.inf else time for time, least in zip(each, best, strict=True)]
        for each in times
    ]


def draw_profile(
    curves: Sequence[tuple[str, Sequence[float]]], shift: float, format: str, title: str = ""
) -> bytes:
    """A curve for each label and its factors, from times that had `shift` seconds added."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import PercentFormatter, StrMethodFormatter

    count = len(curves[0][1])
    end = 1.3 * max([2.0, *(f for _, factors in curves for f in factors if math.isfinite(f))])
    figure = Figure(figsize=(6.4, 3.8), layout="constrained")
    axes = figure.subplots()
    for (_, factors), colour, dashes in zip(curves, cycle(_COLOURS), cycle(_DASHES)):
        steps = np.unique([1.0, end, *filter(math.isfinite, factors)])
        share = np.searchsorted(np.sort(factors), steps, "right") / count
        axes.step(steps, share, dashes, where="post", color=colour, linewidth=2)
    axes.set_xscale("log", base=2)
    if end < _TICKS[-1]:
        axes.set_xticks(_TICKS)
    axes.set(xlim=(1, end), ylim=(0, 1.02), title=title)
    axes.set_xlabel(f"time as a multiple of the fastest ({shift} s added to each)")
    axes.set_ylabel(f"share of the {count} models solved")
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.yaxis.set_major_formatter(PercentFormatter(1.0))
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    labels = [label for label, _ in curves]
    for text in axes.legend(axes.get_lines(), labels, loc="lower right", frameon=False).get_texts():
        text.set_parse_math(False)
    picture = io.BytesIO()
    figure.savefig(picture, format=format, dpi=130)
    return picture.getvalue()
