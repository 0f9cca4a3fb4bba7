"""Reading MPS text in tests, writing a problem as MPS, and comparing problems."""

import numpy as np

from pysnopt_cli.formats.models import read_model
from pysnopt_cli.model.options import Options

SMALL = """\
NAME          SMALL
ROWS
 N  COST
 L  LIMIT
 G  NEED
 E  BALANCE
COLUMNS
    X         COST               1.5   LIMIT                1
    X         NEED                 2
    Y         COST                -2   LIMIT                1
    Y         BALANCE            0.5
    Z         BALANCE             -1   NEED                 3
RHS
    RHS       LIMIT                4   NEED                 1
    RHS       BALANCE           0.25
RANGES
    RNG       LIMIT              2.5
BOUNDS
 UP BND       X                    3
 MI BND       Y
 UP BND       Y                    7
ENDATA
"""


class Reader:
    """Saves text or bytes in a folder and reads them. `warnings` are those of the last read."""

    def __init__(self, folder):
        self.path = folder / "model.mps"
        self.warnings = []

    def __call__(self, content, strict=False, **options):
        self.path.write_bytes(content if isinstance(content, bytes) else content.encode())
        self.warnings = []
        return read_model(self.path, Options(**options), strict=strict, warn=self.warnings.append)

    @property
    def doubts(self):
        return [(warning.kind, warning.line) for warning in self.warnings]


def dense(matrix):
    table = np.zeros(matrix.shape)
    table[matrix.index, matrix.entry_columns()] = matrix.value
    return table


def contents(problem):
    """All that a file says of a linear model, in a form that == compares."""
    return {
        "names": (problem.name, list(problem.row_names), list(problem.column_names)),
        "matrix": dense(problem.matrix).tolist(),
        "bounds": (problem.lower.tolist(), problem.upper.tolist()),
        "objective": (problem.cost.tolist(), problem.constant, problem.maximize),
    }


def card(key="", owner="", name="", value="", second_name="", second_value=""):
    """A line in the fixed columns."""
    line = f" {key:2} {owner:8}  {name:8}  {value:>12}   {second_name:8}  {second_value:>12}"
    return line.rstrip()


def free_line(*fields):
    return " " + " ".join(field for field in fields if field)


def as_mps(problem, line=free_line):
    """An LP whose objective is a row of its matrix. A row's two finite limits go by its range."""
    n, rows, matrix = problem.column_count, list(problem.row_names), problem.matrix
    types, rhs, ranges, entries, bounds = [], [], [], [], []
    for name, low, up in zip(
        rows, problem.lower[n:].tolist(), problem.upper[n:].tolist(), strict=True
    ):
        kind = "E" if low == up else "G" if low > -np.inf else "L" if up < np.inf else "N"
        types.append(line(kind, name))
        if kind != "N":
            rhs.append(line("", "RHS", name, repr(up if kind == "L" else low)))
        if kind == "G" and up < np.inf:
            ranges.append(line("", "RNG", name, repr(up - low)))
    for j, name in enumerate(problem.column_names):
        places = range(matrix.start[j], matrix.start[j + 1])
        pairs = [(rows[matrix.index[k]], repr(float(matrix.value[k]))) for k in places]
        pairs = pairs or [(rows[0], "0")]
        entries += [line("", name, *sum(pairs[k : k + 2], ())) for k in range(0, len(pairs), 2)]
        low, up = float(problem.lower[j]), float(problem.upper[j])
        bounds.append(
            line("LO", "BND", name, repr(low)) if low > -np.inf else line("MI", "BND", name)
        )
        bounds.append(line("UP", "BND", name, repr(up)) if up < np.inf else line("PL", "BND", name))
    if problem.constant:
        rhs.append(line("", "RHS", rows[problem.objective_row], repr(-problem.constant)))
    head = [f"NAME          {problem.name}", *(["OBJSENSE", "    MAX"] if problem.maximize else [])]
    body = ["ROWS", *types, "COLUMNS", *entries, "RHS", *rhs, "RANGES", *ranges, "BOUNDS", *bounds]
    return "\n".join([*head, *body, "ENDATA\n"])
