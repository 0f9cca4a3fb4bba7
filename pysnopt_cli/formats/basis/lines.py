"""Writing the lines of PUNCH and DUMP files: ` KEY NAME NAME VALUE`, in the columns of MPS."""

import numpy as np

from pysnopt_cli.formats.basis.values import AT_LOWER, values_needed, values_to_save
from pysnopt_cli.model.basis import Basis
from pysnopt_cli.model.problem import Problem

KEYS = ("LL", "UL", "SB", "BS")  # by state
_VALUE_WIDTH = 12


class LineWriter:
    """A long name pushes the later fields to the right. Two blanks always part them."""

    def __init__(self, problem: Problem, basis: Basis) -> None:
        value, self.off_bound = values_to_save(problem, basis)
        self.state = np.where(self.off_bound, AT_LOWER, basis.state)  # UL would mean the bound
        self.names = [*problem.column_names, *problem.row_names]
        self._values: list[float] = value.tolist()
        self._needed: list[bool] = values_needed(problem, basis, self.off_bound).tolist()
        self._title = problem.name

    def line(self, key: str, variable: int, partner: str = "") -> str:
        value = self._values[variable]
        text = _fullest(value) if self._needed[variable] else f"{value:12.5E}"
        return f" {key} {self.names[variable]:8}  {partner:8}  {text}"

    def file(self, label: str, lines: list[str]) -> str:
        return "\n".join([f"NAME          {self._title:8}  {label:>12}", *lines, "ENDATA\n"])


def _fullest(value: float) -> str:
    """As many digits as the field holds, in a form that Fortran's E12.5 still reads."""
    usual = f"{value:12.5E}"
    if float(usual) == value:
        return usual
    mantissa, exponent = usual.strip().split("E")
    power, room = int(exponent), _VALUE_WIDTH - mantissa.startswith("-")
    if -3 <= power < room - 1:
        text = f"{value:#.{room - 2 - max(power, 0)}f}"
    else:
        mantissa, exponent = f"{value:.{room - 3 - len(str(power))}E}".split("E")
        text = f"{mantissa}E{int(exponent)}"
    return f"{text:>{_VALUE_WIDTH}}" if len(text) <= _VALUE_WIDTH else usual
