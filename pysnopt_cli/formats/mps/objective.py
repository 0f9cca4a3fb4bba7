"""Which row is the objective, and in which direction it is optimised."""

import numpy as np

from pysnopt_cli.formats.doubts import Doubts, quoted
from pysnopt_cli.formats.mps.codes import RowType
from pysnopt_cli.formats.mps.records import Sections
from pysnopt_cli.formats.mps.sets import NONE, find_name
from pysnopt_cli.formats.names import suggestion
from pysnopt_cli.model.arrays import States
from pysnopt_cli.model.options import Options

_SENSES = {"MIN": False, "MINIMIZE": False, "MINIMISE": False}
_SENSES |= {"MAX": True, "MAXIMIZE": True, "MAXIMISE": True}


def is_maximized(sections: Sections, options: Options, doubts: Doubts) -> bool:
    """The file's own sense. SPECS may override it later."""
    if sense := sections.sense:
        word = sense.text.split()[0].upper()
        if word not in _SENSES:
            raise doubts.fault(sense.line, f"OBJSENSE is MAX or MIN, not {quoted(sense.text)}")
        return _SENSES[word]
    comment = sections.sense_comment
    if not (comment and _SENSES.get(comment.text.upper())):
        return False
    if options.maximize is None:
        text = "the model is maximised as this comment asks, though most solvers would minimise it"
        doubts.add("sense in a comment", comment.line, text)
    return True


def is_reversed(sections: Sections, row: int | None, options: Options, doubts: Doubts) -> bool:
    """Whether the objective is one of several, and has a negative weight. Warns of the others."""
    if row is None or row not in sections.goals:
        return False
    goal, name = sections.goals[row], quoted(sections.row_names[row])
    if len(sections.goals) > 1 and options.objective is None and options.objective_row is None:
        text = (
            f"of {len(sections.goals)} objectives only {name} is optimised, whatever their"
            " priorities; choose another with the SPECS line 'Objective = NAME'"
        )
        doubts.add("several objectives", goal.line, text)
    if goal.weight < 0 and options.maximize is None:
        text = f"objective {name} has a negative weight, so its sense is the opposite of the file's"
        doubts.add("negative weight", goal.line, text, harmless=True)
    return goal.weight < 0


def objective_row(
    sections: Sections, types: States, options: Options, doubts: Doubts
) -> int | None:
    """The row that SPECS names or numbers, else the one in OBJNAME, else the first free one."""
    row = _select(sections, types, options, doubts)
    if row is None:
        return None
    name, line = quoted(sections.row_names[row]), sections.rows.line[sections.rows.target == row][0]
    if row < options.nonlinear_constraints:
        cause = (
            f"the objective row {name} is among the first {options.nonlinear_constraints} rows,"
            " which SPECS says are nonlinear: list it after them"
        )
        raise doubts.fault(line, cause)
    if types[row] != RowType.N:
        text = f"the objective row {name} is not of type N, so it is a constraint as well"
        doubts.add("bounded objective", line, text)
    return row


def _select(sections: Sections, types: States, options: Options, doubts: Doubts) -> int | None:
    names = sections.row_names
    if (wanted := options.objective) is not None:
        row = find_name(wanted, names)
        if row is None and wanted.upper() != NONE:
            hint = suggestion(wanted, names)
            text = f"there is no row {quoted(wanted)}, so there is no linear objective{hint}"
            is_habit = options.nonlinear_objective_variables > 0  # `Objective = funobj`
            doubts.add("no objective", None, text, harmless=is_habit)
        return row
    if (number := options.objective_row) is not None:
        if number > len(names):
            raise doubts.fault(None, f"Objective row is {number}, but there are {len(names)} rows")
        return number - 1 if number else None
    if stated := sections.objective_name:
        row = find_name(stated.text, names)
        if row is None:
            hint = suggestion(stated.text, names)
            raise doubts.fault(stated.line, f"OBJNAME {quoted(stated.text)} is not in ROWS{hint}")
        return row
    free = np.flatnonzero(types == RowType.N.value)
    return int(free[0]) if len(free) else None
