"""What each exit status means and what to try, for `pysnopt explain` and the manual."""

import re
from collections.abc import Sequence
from difflib import get_close_matches
from typing import NamedTuple

from pysnopt_cli.model.exits import Exit
from pysnopt_cli.model.snopt7 import INFOS


class Explanation(NamedTuple):
    meaning: str
    remedies: tuple[str, ...]
    title: str = ""  # of a status that is not an EXIT


_RESCALE = (
    "Choose units that bring the coefficients nearer to 1: `pysnopt check` shows their range."
)
_RESTART = "With `--checkpoint FILE`, the same command goes on where the run stopped."
_BY_NAME = "After a change to the model, restart with `--punch` and `--insert`, which go by name."
_VERIFY = "Run with `Verify level 3`, which names each derivative that disagrees with its estimate."
_REPORT = "Please report it, with the model and the PRINT file."
_STORAGE = Explanation(
    "The model does not fit in the storage that a `Total ... workspace` keyword allows, or the "
    "machine ran out of memory before the solve began. Nothing is saved.",
    ("Remove the workspace keywords: storage grows by itself.", "Give the job more memory."),
)

EXPLANATIONS = {
    0: Explanation(
        "The point passed a check on the original, unscaled model: it is feasible, and no small "
        "move improves it, both within the tolerances. For an LP or a convex model it is the best "
        "point. For any other it is a local optimum, and a better one may lie elsewhere.",
        (
            "If `Max Primal infeas` is more than you can accept, lower `Feasibility tolerance`.",
            "If `Max Dual infeas` is large beside `Norm of pi`, lower `Optimality tolerance`.",
            "Solve a nonconvex model from several points, with `Starts 20`.",
        ),
    ),
    1: Explanation(
        "No point meets all the rows and bounds. The point reported has a small total violation, "
        "and the listing marks what it violates with the key I. For linear rows this is certain. "
        "For nonlinear rows it only says that no nearby point violates them less.",
        (
            "Run with `--diagnose` to find a small set of rows and bounds that conflict.",
            "Look for a wrong sign or unit, and for columns that should be free: the default "
            "lower bound is 0.",
            "If the violations are tiny, the data may be rounded: raise `Feasibility tolerance`.",
            "For nonlinear rows, try other points, with `Starts 20`.",
        ),
    ),
    2: Explanation(
        "The objective improves without end along some direction; the log names a variable that "
        "moves along it. For a nonlinear model, the objective or a step passed its `Unbounded` "
        "limit at a feasible point, with no bound ahead.",
        (
            "Check the direction: an MPS file is minimized unless it or the SPECS say `Maximize`.",
            "Run with `--diagnose` to see the whole ray, and bound a variable in it.",
            "Keep nonlinear variables away from the poles of the functions with bounds.",
        ),
    ),
    3: Explanation(
        "A limit on iterations or time ended the run. The point is where it had got to, and need "
        "not be feasible.",
        (
            "If the log shows progress, raise the limit that the EXIT line names.",
            _RESTART,
            "If it shows none: " + _RESCALE[0].lower() + _RESCALE[1:],
        ),
    ),
    4: Explanation(
        "The point is feasible and nearly optimal, but no step could bring it within `Major "
        "optimality tolerance`. It is within 100 times that, and usually good enough to use.",
        (
            "Raise `Major optimality tolerance`.",
            "If the functions have few correct digits, say so with `Function precision`.",
            "Supply derivatives where they are now estimated.",
        ),
    ),
    5: Explanation(
        "More variables need to lie between their bounds than `Superbasics limit` allows.",
        ("Raise the limit, or remove it: there is none by default.", _RESTART),
    ),
    6: Explanation(
        "The nonlinear functions gave no values: they are missing, they asked to stop, they raised "
        "an exception or met a Fortran STOP, or they are undefined at every point tried. The last "
        "good point is saved.",
        (
            "If SPECS declares nonlinear rows or variables, name their code with `--functions`.",
            "For compiled routines, check `Argument list` and `Objective routine`.",
            "Bound the variables so that logarithms, roots and quotients are defined.",
            "If compiled functions mean 'undefined' by mode = -1, use `Retry undefined Yes`.",
        ),
    ),
    7: Explanation(
        "An entry of the objective's gradient is far from its estimate by differences. The log "
        "names the column.",
        (
            "Compare that entry's code with the objective's: look for a lost sign or factor.",
            "Leave the entry out, and it is estimated.",
            "If you are sure that it is right, `Verify level -1` skips the check.",
        ),
    ),
    8: Explanation(
        "An entry of the constraints' Jacobian is far from its estimate by differences. The log "
        "names the row and the column.",
        (
            "Check that entry, and that the entries come in the order of the MPS file's columns.",
            "With `Jacobian Sparse`, check that the MPS file has a place for every nonzero.",
            "If you are sure that it is right, `Verify level -1` skips the check.",
        ),
    ),
    9: Explanation(
        "No step along the search direction made things better, though the point is not optimal. "
        "The usual causes are wrong derivatives, noisy functions, and kinks such as abs or max.",
        (
            _VERIFY,
            "For noisy functions, set `Function precision` to their relative error, and `Major "
            "optimality tolerance` to its square root.",
            "Restate a kink with an extra variable and smooth rows.",
        ),
    ),
    10: Explanation(
        "Even after a fresh factorization, the computed point does not satisfy Ax - s = 0 closely "
        "enough. The basis is too ill-conditioned for double precision, or the tolerances ask for "
        "more digits than there are.",
        (
            _RESCALE,
            "Set `LU factor tolerance 2` if `Growth` is large under `Print level 10`.",
            "Loosen tolerances that are below 1e-9.",
        ),
    ),
    12: Explanation(
        "The run was told to stop, by `s1user` or by a signal (Ctrl-C, or SIGTERM from a job "
        "scheduler). The basis and the solution were written first. A second signal stops at once.",
        (_RESTART,),
    ),
    20: Explanation(
        "The factors of the basis outgrew a `Total ... workspace` cap, or the machine's memory.",
        ("Remove the workspace keywords, or give the job more memory.", _RESTART),
    ),
    21: Explanation(
        "The matrix is not fit to factorize; the line before the EXIT says why. Under `--strict`, "
        "a coefficient that is given twice ends here.",
        ("Give each coefficient once, or leave out `--strict` to have repeats summed.",),
    ),
    22: Explanation(
        "The basis was singular, and stayed so after its dependent columns had been replaced by "
        "slacks several times.",
        (_RESCALE, "Set `LU factor tolerance 2` and `LU rook pivoting`."),
    ),
    30: Explanation(
        "The OLD BASIS file was saved for a model with other numbers of rows or columns, or its "
        "heading cannot be read. Nothing is solved or saved.",
        ("Check that it is this model's file, and one saved by `--new-basis`.", _BY_NAME),
    ),
    31: Explanation(
        "The OLD BASIS file has the right dimensions, but its states are cut short, do not have "
        "one basic variable for each row, or lack a superbasic's value. Nothing is saved.",
        ("Use the BACKUP BASIS file, if there is one.", _BY_NAME),
    ),
    32: Explanation(
        "The solver found that its basis does not have one variable for each row. This is a fault "
        "in pysnopt, or in a basis passed from Python.",
        (_REPORT,),
    ),
    40: Explanation(
        "The model file opens but cannot be read as a model, or drew a warning under `--strict`. "
        "The message gives the line and the cause. Nothing is written.",
        ("Mend that line; `pysnopt check MODEL` reads the file without solving.",),
        "the model cannot be read",
    ),
    42: _STORAGE,
    43: _STORAGE,
    44: _STORAGE,
    64: Explanation(
        "The command line is wrong, a file cannot be opened, an output would overwrite an input, "
        "or a SPECS, INSERT or LOAD file is not one or drew a warning under `--strict`. Nothing is "
        "written.",
        ("See `pysnopt solve --help`. The model comes first, and then the SPECS file.",),
        "the command cannot be carried out",
    ),
    70: Explanation(
        "pysnopt itself has failed, a compiled routine has crashed, or a library has ended the "
        "process, as some do when memory runs out. Standard error says which. Nothing more is "
        "saved.",
        (
            "For a routine, check `Argument list`, and compile with `-g -fcheck=bounds`.",
            "If the job has a memory limit, raise it.",
            "Otherwise: " + _REPORT[0].lower() + _REPORT[1:],
        ),
        "internal fault or crash",
    ),
    74: Explanation(
        "A write failed after the file was opened: the disk is full, or a pipe was closed. The "
        "file that was there before is whole, and the other outputs were written.",
        ("Make room, and restart from the last basis that was saved.",),
        "a write failed",
    ),
}


def titles(status: int) -> list[str]:
    """The EXIT lines that have this status, or a few words on a status that has none."""
    lines = [
        "EXIT -- " + exit.value[1].replace("{count}", "nnn")
        for exit in Exit
        if exit.inform == status
    ]
    return lines or [EXPLANATIONS[status].title]


def statuses_about(words: Sequence[str]) -> list[int]:
    """Those whose messages have the words; or else whose meanings do; or words spelt like them."""
    messages = {status: " ".join(titles(status)) for status in EXPLANATIONS}
    for text, status in INFOS.values():
        messages[status] += " " + text
    meanings = {status: f"{messages[status]} {it.meaning}" for status, it in EXPLANATIONS.items()}
    asked, known = _words(" ".join(words)), _words(" ".join(meanings.values()))
    respelt = [(get_close_matches(word, known, 1, 0.8) or [word])[0] for word in asked]
    for starts, texts in ((asked, messages), (asked, meanings), (respelt, messages)):
        found = [
            status
            for status, text in texts.items()
            if all(any(word.startswith(start) for word in _words(text)) for start in starts)
        ]
        if found and asked:
            return found
    return []


def _words(text: str) -> list[str]:
    return re.findall(r"\w+", text.lower())
