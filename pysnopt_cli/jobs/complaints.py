"""Warnings about the input, as the logs and the JSON show them."""

from collections import Counter
from collections.abc import Sequence

from pysnopt_cli.jobs.status import RefusedError
from pysnopt_cli.model.complaints import InputWarning


def digest(warnings: Sequence[InputWarning], limit: int) -> list[InputWarning]:
    """The first few warnings of each kind, and then a count of the others."""
    totals = Counter(warning.kind for warning in warnings)
    seen: Counter[str] = Counter()
    shown = []
    for warning in warnings:
        seen[warning.kind] += 1
        if seen[warning.kind] <= limit or totals[warning.kind] == limit + 1:
            shown.append(warning)
        elif seen[warning.kind] == limit + 1:
            rest = (
                f"{totals[warning.kind] - limit} more of this kind ({warning.kind}), from here on"
            )
            shown.append(warning._replace(text=rest))
    return shown


def refuse_if_any(warnings: Sequence[InputWarning], limit: int, status: int) -> None:
    """What --strict makes of warnings."""
    serious = [warning for warning in warnings if not warning.harmless]
    if serious:
        verdict = f"{serious[0].path}: error: under --strict, a warning stops the run"
        raise RefusedError("\n".join([*map(str, digest(serious, limit)), verdict]), status)
