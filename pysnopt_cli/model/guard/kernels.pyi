RETURNED: int
EXITED: int
MOST_ARGUMENTS: int
TRAP_COUNT: int

def watch() -> None:
    """From now on exit() or a crash, in any library, ends the process with status 70."""

def release() -> None:
    """Let the process exit with its own status."""

def renew() -> None:
    """Get ahead of the exit handlers of the libraries that have been loaded meanwhile."""

def trap_address(trap: int, /) -> int:
    """An address that can be neither read nor run. Traps are numbered from 0."""

def call(routine: int, arguments: bytes, last_words: bytes, /) -> int:
    """Call an address with MOST_ARGUMENTS packed words.

    Gives RETURNED, EXITED if the routine called exit(), or the number of a trap that it touched.
    If it crashes, the last words go to standard error and the process ends with status 70.
    """
