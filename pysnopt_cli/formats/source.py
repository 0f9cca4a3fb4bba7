"""The bytes of an input: the one place that opens a path or `-`, and decompresses it."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Iterator
from types import TracebackType
from typing import IO, Any, TypeAlias

from pysnopt_cli.model.complaints import InputError

Path: TypeAlias = str | os.PathLike[str]

BLOCK_SIZE = 1 << 18  # small enough to stay in the cache from decompression to scanning
MAX_DECOMPRESSED = 1 << 30
# Real models shrink 5 to 60 times. The ratio is not held against the first bytes.
MAX_EXPANSION = 200
FREE_EXPANSION = 1 << 26

_COMPRESSIONS = {b"\x1f\x8b": "gzip", b"BZh": "bzip2", b"\xfd7zXZ\x00": "xz"}
_MAGIC_SIZE = max(map(len, _COMPRESSIONS))
COMPRESSED_SUFFIXES = ".gz", ".bz2", ".xz"


def split_suffix(path: str) -> tuple[str, str]:
    """`a/b` and `.mps`, from `a/b.MPS` or `a/b.mps.gz`."""
    stem, suffix = os.path.splitext(path)
    if suffix.lower() in COMPRESSED_SUFFIXES:
        stem, suffix = os.path.splitext(stem)
    return stem, suffix.lower()


class Source:
    """An open input, plain or compressed, to be read once inside a `with` block.

    A file that cannot be opened or read raises `InputError`. Damaged or oversized content
    raises `error`. `head` is the first block of the content, by which its kind can be told.
    """

    def __init__(self, path: Path, error: type[InputError] = InputError) -> None:
        self.path = os.fspath(path)
        self.name = "standard input" if self.path == "-" else self.path
        self.error = error
        self._size = 0
        self._file = _open(self.path, self.name)
        try:
            self._stored = _Stored(self._file, self.name)
            self._compression = next(
                (kind for magic, kind in _COMPRESSIONS.items() if self._stored.starts_with(magic)),
                None,
            )
            self._content, self._damage = _decompressor(self._compression, self._stored)
            self.head = self._next_block()
        except BaseException:
            self._close()
            raise

    def __enter__(self) -> Source:
        return self

    def __exit__(self, kind: object, error: object, traceback: TracebackType | None) -> None:
        try:
            # A checksum comes last, so damage shows only when all has been read.
            while kind is None and self._compression and self._next_block():
                pass
        finally:
            self._close()

    def blocks(self) -> Iterator[bytes]:
        """The content, in pieces of `BLOCK_SIZE`."""
        block = self.head
        measured = not self._compression or self.path == "-" or not os.path.isfile(self.path)
        while block:
            if not measured and self._heads_for_a_limit():
                # Parsing all the way to the limit could take minutes; decompressing takes seconds.
                with Source(self.path, self.error):
                    measured = True
            yield block
            block = self._next_block()

    def read(self) -> bytes:
        """The whole content."""
        whole = io.BytesIO()
        whole.writelines(self.blocks())
        return whole.getvalue()

    def _next_block(self) -> bytes:
        try:
            block: bytes = self._content.read(BLOCK_SIZE)
        except EOFError:
            cause = f"the {self._compression} data stops early: the file was cut short"
            raise self.error(self.name, None, cause) from None
        except self._damage as damage:
            cause = f"the {self._compression} data is damaged ({damage})"
            raise self.error(self.name, None, cause) from None
        self._size += len(block)
        if self._compression:
            self._limit_expansion()
        return block

    def _heads_for_a_limit(self) -> bool:
        expansion = self._size / self._stored.count
        expected = expansion * os.fstat(self._file.fileno()).st_size
        return expansion > MAX_EXPANSION or expected > MAX_DECOMPRESSED

    def _limit_expansion(self) -> None:
        if self._size > MAX_DECOMPRESSED:
            limit = f"{MAX_DECOMPRESSED >> 20} MiB"
        elif self._size > max(FREE_EXPANSION, MAX_EXPANSION * self._stored.count):
            limit = f"{MAX_EXPANSION} times its size"
        else:
            return
        cause = (
            f"the file expands to more than {limit}, the limit for compressed input;"
            " if it is sound, decompress it first"
        )
        raise self.error(self.name, None, cause)

    def _close(self) -> None:
        if self.path != "-":
            self._file.close()


class _Stored:
    """The bytes as stored, counted. Its first few can be seen ahead, even on a pipe."""

    def __init__(self, file: IO[bytes], name: str) -> None:
        self._file = file
        self._name = name
        self.count = 0
        self._ahead = self._take(_MAGIC_SIZE)

    def starts_with(self, magic: bytes) -> bool:
        return self._ahead.startswith(magic)

    def read(self, size: int) -> bytes:
        first, self._ahead = self._ahead[:size], self._ahead[size:]
        return first + self._take(size - len(first))

    def _take(self, size: int) -> bytes:
        try:
            data = self._file.read(size)
        except OSError as error:
            raise InputError(self._name, None, f"cannot be read: {error.strerror}") from error
        self.count += len(data)
        return data


def _open(path: str, name: str) -> IO[bytes]:
    if path == "-":
        if sys.stdin is None:
            raise InputError(name, None, "cannot be read: it is closed")
        return sys.stdin.buffer
    try:
        return open(path, "rb")
    except OSError as error:
        cause = "it is a folder" if os.path.isdir(path) else error.strerror
        raise InputError(name, None, f"cannot be opened: {cause}") from error
    except ValueError as error:  # a name that the system cannot spell
        raise InputError(name, None, f"cannot be opened: {error}") from error


def _decompressor(kind: str | None, stored: Any) -> tuple[Any, tuple[type[Exception], ...]]:
    """Something to `read` the content from, and the exceptions by which it reports damage."""
    if kind == "gzip":
        import gzip
        import zlib

        return gzip.GzipFile(fileobj=stored, mode="rb"), (OSError, zlib.error)
    if kind == "bzip2":
        import bz2

        return bz2.BZ2File(stored), (OSError,)
    if kind == "xz":
        import lzma

        return lzma.LZMAFile(stored), (lzma.LZMAError,)
    return stored, ()
