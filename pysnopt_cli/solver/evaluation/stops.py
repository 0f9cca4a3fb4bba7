"""A run that is ended from inside a function or a method."""

from pysnopt_cli.model.events import Note
from pysnopt_cli.model.exits import Exit, ExitError
from pysnopt_cli.model.functions import Stop
from pysnopt_cli.solver.control import RunControl


def explain_stop(error: Stop | ExitError, control: RunControl) -> tuple[Exit, int]:
    """Log the cause, and return the EXIT with the count for its message."""
    if isinstance(error, Stop):
        error = ExitError(Exit.UNDEFINED_FUNCTIONS, str(error))
    if error.cause:
        control.notify(Note(error.cause.replace("\n", "\n ")))
    return error.exit, error.count
