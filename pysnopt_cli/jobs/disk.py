"""Writing files so that a failure or a kill never costs the file that was there before."""

import errno
import os
import stat
from collections.abc import Iterable
from contextlib import suppress

_LONGEST_STEM = 50  # in characters, so that a name beside the file fits 255 bytes
_DESCRIPTORS = ("/dev/fd/", "/proc/self/fd/", "/dev/stdout", "/dev/stderr")


def encoded(text: str | bytes) -> bytes:
    return text.encode("utf-8", "backslashreplace") if isinstance(text, str) else text


def is_stream(path: str) -> bool:
    """Whether a path is a pipe, a device or an open descriptor, which must be written in place."""
    try:
        mode = os.stat(path).st_mode
    except OSError:
        return False
    return path.startswith(_DESCRIPTORS) or not (stat.S_ISREG(mode) or stat.S_ISDIR(mode))


def check_writable(path: str) -> None:
    """Raise the OSError that writing would meet at its start. Leaves nothing behind."""
    if os.path.isdir(path) or path.endswith(("/", os.sep)):
        raise IsADirectoryError(errno.EISDIR, "it is a folder")
    with suppress(FileNotFoundError):
        os.stat(path)
        if not os.access(path, os.W_OK):
            raise PermissionError(errno.EACCES, "it is read-only")
    if not is_stream(path):
        probe = _beside(os.path.realpath(path), f"{os.getpid()}.tmp")
        os.close(_create(probe))
        os.unlink(probe)


def save_atomically(path: str, pieces: Iterable[str | bytes]) -> None:
    """Write beside the file, then rename: at every moment the path has a whole file, or none."""
    target = os.path.realpath(path)  # a symbolic link stays one
    temporary = _beside(target, f"{os.getpid()}.tmp")
    try:
        with open(_create(temporary), "wb") as file:
            file.writelines(map(encoded, pieces))
            if _copy_mode(target, temporary):  # there is something to lose if the power fails
                file.flush()
                os.fsync(file.fileno())
        os.replace(temporary, target)
    except BaseException:
        with suppress(OSError):
            os.unlink(temporary)
        raise


class GrowingFile:
    """A log or a stream, readable as it grows. The earlier file is kept until it is closed."""

    def __init__(self, path: str) -> None:
        self._earlier: str | None = None
        self._target = path
        if is_stream(path):
            self._file = open(path, "ab")  # noqa: SIM115 - closed by close()
            return
        self._target = os.path.realpath(path)
        if os.path.exists(self._target):
            self._earlier = _beside(self._target, "earlier")
            os.replace(self._target, self._earlier)
        try:
            self._file = open(self._target, "wb")  # noqa: SIM115
        except OSError:
            self._restore()
            raise
        if self._earlier:
            _copy_mode(self._earlier, self._target)

    def write(self, text: str | bytes) -> None:
        self._file.write(encoded(text))
        self._file.flush()

    def fileno(self) -> int:
        return self._file.fileno()

    def close(self) -> None:
        self._file.close()
        if self._earlier:
            with suppress(FileNotFoundError):  # another run of the same name has removed it
                os.unlink(self._earlier)

    def abandon(self) -> None:
        """Give up after a failure, and put the earlier file back."""
        with suppress(OSError):
            self._file.close()
        self._restore()

    def _restore(self) -> None:
        if self._earlier:
            with suppress(OSError):
                os.replace(self._earlier, self._target)
            self._earlier = None


def _beside(target: str, suffix: str) -> str:
    folder, name = os.path.split(target)
    if len(name) > _LONGEST_STEM:
        from zlib import crc32

        name = f"{name[:_LONGEST_STEM]}{crc32(os.fsencode(name)):x}"
    return os.path.join(folder, f".{name}.{suffix}")


def _create(path: str) -> int:
    """A new file, never one that a link left there points to."""
    with suppress(FileNotFoundError):
        os.unlink(path)
    return os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0), 0o666)


def _copy_mode(source: str, copy: str) -> bool:
    """Give a new file the permissions of the one that it replaces, if there is one."""
    try:
        mode = stat.S_IMODE(os.stat(source).st_mode)
    except FileNotFoundError:
        return False
    with suppress(OSError):  # some file systems have no permissions
        os.chmod(copy, mode)
    return True
