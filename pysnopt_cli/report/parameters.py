"""The options in force, three to a line, as the PRINT file shows them."""

from functools import lru_cache
from itertools import groupby
from typing import Any

from pysnopt_cli.model.options import TABLE, Options
from pysnopt_cli.model.options.kinds import Option

_WIDTH = 41  # three entries and their gaps fill SNOPT's 130 columns
_PER_LINE = 3


def parameter_lines(options: Options) -> list[str]:
    lines = ["", " Parameters", " =========="]
    acting = (option for option in TABLE.values() if not option.no_effect)
    for topic, rows in groupby(acting, key=lambda option: option.topic):
        entries = [_entry(option, getattr(options, option.name)) for option in rows]
        lines += ["", f" {topic}", " " + "-" * len(topic)]
        for first in range(0, len(entries), _PER_LINE):
            lines.append(" " + "   ".join(entries[first : first + _PER_LINE]))
    return lines


@lru_cache(maxsize=1024)  # a batch writes the same entries for every job
def _entry(option: Option[Any], value: object) -> str:
    if not option.takes_value and value is not None and option.show(value) == option.line(value):
        return option.line(value).ljust(_WIDTH, ".")  # Minimize, LU rook pivoting
    shown = f"{value:.2E}" if isinstance(value, float) else option.show(value)
    return f"{option.keyword:.<{max(_WIDTH - len(shown) - 1, 0)}} {shown}"
