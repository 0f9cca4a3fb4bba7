"""One batch to a folder. The system holds the lock, so even a killed batch gives it up."""

import errno
import os
import platform
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from pysnopt_cli.jobs.status import RefusedError, reason

LOCK = ".lock"
_TAKEN = (errno.EAGAIN, errno.EACCES)
_LONGEST_HOLDER = 200


@contextmanager
def locked(folder: str, warn: Callable[[str], None]) -> Iterator[None]:
    """Raises RefusedError if another batch has the folder, and OSError if it is not writable."""
    with open(os.path.join(folder, LOCK), "a+b", buffering=0) as file:
        file.seek(0)
        try:
            _lock(file.fileno())
        except OSError as error:
            if error.errno in _TAKEN:
                holder = ""
                with suppress(OSError):  # Windows lets no one else read it
                    holder = file.read(_LONGEST_HOLDER).decode(errors="replace")
                who = f"another batch ({holder})" if holder else "another batch"
                advice = "wait for it to end, or give another --out"
                raise RefusedError(
                    f"{folder}: error: {who} is using this folder: {advice}"
                ) from None
            warn(f"{folder}: warning: cannot be locked ({reason(error)}): run no other batch in it")
        file.truncate(0)
        file.write(f"process {os.getpid()} on {platform.node()}".encode(errors="replace"))
        yield


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
