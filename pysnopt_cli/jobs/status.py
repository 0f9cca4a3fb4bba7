"""The exit statuses that are not an EXIT's `inform`. 64, 70 and 74 are those of sysexits.h."""

from collections.abc import Iterator
from contextlib import contextmanager

from pysnopt_cli.model.complaints import InputError, ModelError

AT_A_LIMIT = 3
INTERRUPTED = 12
BAD_MODEL = 40
BAD_USAGE = 64
INTERNAL_FAULT = 70
WRITE_FAILED = 74


class RefusedError(Exception):
    """Ends a job that has no EXIT. The message is ready for standard error."""

    def __init__(self, message: str, status: int = BAD_USAGE) -> None:
        super().__init__(message)
        self.status = status


@contextmanager
def refusing_bad_input() -> Iterator[None]:
    """Give a reader's error its exit status."""
    try:
        yield
    except InputError as error:
        status = BAD_MODEL if isinstance(error, ModelError) else BAD_USAGE
        raise RefusedError(str(error), status) from None


def reason(error: OSError | MemoryError) -> str:
    """The system's words for a failure, without its number and path."""
    if isinstance(error, MemoryError):
        return "out of memory"
    words = error.strerror or str(error)
    return words[:1].lower() + words[1:]


def fault_report() -> str:
    """What to say of the unexpected exception that is being handled."""
    import traceback

    return (
        traceback.format_exc() + "pysnopt: internal fault: please report it, with the lines above"
    )
