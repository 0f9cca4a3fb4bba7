"""The core model, as the time and stoch files refer to it."""

from pysnopt_cli.formats.mps.rows import RowData
from pysnopt_cli.model.problem import Problem


class Core:
    def __init__(self, problem: Problem, row_data: RowData) -> None:
        self.problem, self.row_data = problem, row_data
        self.rows = {name: i for i, name in enumerate(problem.row_names)}
        self.columns = {name: j for j, name in enumerate(problem.column_names)}
        self.has_blanks = any(" " in name for name in (*self.rows, *self.columns))
