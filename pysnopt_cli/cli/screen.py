"""Standard output and standard error: plain and flushed, unless they are a terminal."""

import errno
import io
import os
import sys
from contextlib import suppress
from typing import TextIO

from pysnopt_cli.jobs.status import WRITE_FAILED, RefusedError, reason
from pysnopt_cli.report.masking import masked


def prepare_streams() -> None:
    """A name that the locale cannot spell is escaped, and never stops a run."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty() and os.environ.get("TERM") != "dumb"


def write_plainly(stream: TextIO | None, text: str, tone: str = "plain") -> None:
    if stream is None:
        raise OSError(errno.EBADF, "it is closed")
    try:
        stream.write(masked(text) if stream.isatty() else text)  # a piped basis keeps its names
        stream.flush()
    except OSError:
        abandon(stream)
        raise


def abandon(stream: TextIO) -> None:
    """Keep Python from trying a broken stream again at exit, which would change the status."""
    with suppress(OSError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


def complain(message: str) -> None:
    """Say something on standard error, if that can still be written."""
    with suppress(OSError):
        if is_terminal(sys.stderr):
            from pysnopt_cli.cli.terminal import Terminal

            Terminal(sys.stderr).write(message + "\n", "failure")
        else:
            write_plainly(sys.stderr, masked(message) + "\n")


def say(*lines: str) -> None:
    """Write a command's answer on standard output."""
    try:
        write_plainly(sys.stdout, masked("\n".join(lines)) + "\n")
    except OSError as error:
        message = f"standard output: error: writing failed: {reason(error)}"
        raise RefusedError(message, WRITE_FAILED) from None
