"""The `Total ... workspace` caps. Storage grows by itself, so they only ever stop a run."""

from pysnopt_cli.model.exits import Exit, ExitError
from pysnopt_cli.model.problem import Problem
from pysnopt_cli.solver.control import HaltError, Reason, RunControl

# Words that a solve needs before it has any factors: for each variable, and each matrix entry.
INTEGERS_PER_VARIABLE, INTEGERS_PER_ENTRY = 10, 4
REALS_PER_VARIABLE, REALS_PER_ENTRY = 10, 2
WORDS_PER_FACTOR_ENTRY = 2  # of each kind, since L and U are held by rows and by columns


def reserve_storage(problem: Problem, control: RunControl) -> None:
    """Raise EXIT 42 to 44 if a cap is too small to start. Else set what is left for factors."""
    options = control.options
    variables, entries = len(problem.lower), len(problem.matrix.value)
    integers = INTEGERS_PER_VARIABLE * variables + INTEGERS_PER_ENTRY * entries
    reals = REALS_PER_VARIABLE * variables + REALS_PER_ENTRY * entries
    for kind, cap, needed, exit in (
        ("character", options.total_character_workspace, variables, Exit.CHARACTER_STORAGE),
        ("integer", options.total_integer_workspace, integers, Exit.INTEGER_STORAGE),
        ("real", options.total_real_workspace, reals, Exit.REAL_STORAGE),
    ):
        if cap is None:
            continue
        if cap < needed:
            cause = f"Total {kind} workspace is {cap}, and should be well above {needed}"
            raise ExitError(exit, cause)
        if exit != Exit.CHARACTER_STORAGE:
            room = (cap - needed) // WORDS_PER_FACTOR_ENTRY
            control.factor_storage = min(control.factor_storage, room)


def explain_shortage(problem: Problem, control: RunControl) -> HaltError:
    """EXIT 20, after a MemoryError during the solve."""
    options = control.options
    if options.total_integer_workspace is None and options.total_real_workspace is None:
        return HaltError(Reason.FACTOR_STORAGE, "The machine has no more memory to give")
    likely = 2 * max(control.factor_storage, len(problem.matrix.value) + problem.row_count)
    more = WORDS_PER_FACTOR_ENTRY * (likely - control.factor_storage)
    return HaltError(
        Reason.FACTOR_STORAGE,
        f"The basis factors have room for {control.factor_storage} entries. "
        f"Raise Total integer workspace and Total real workspace by about {more}",
    )
