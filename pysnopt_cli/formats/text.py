"""Text as people save it, brought to one form: UTF-8, plain blanks, and a line feed per line.

UTF-16 and UTF-32 are told by their byte-order mark or their zero bytes. Anything else is UTF-8,
in which a byte that is not valid counts as Windows-1252, and so as Latin-1. Tabs are kept.

A byte-order mark, CRLF or CR, trailing blanks, non-breaking spaces, a Ctrl-Z and a missing last
newline make no difference, nor does the locale. Names in another 8-bit code page still match each
other, but print as Windows-1252.
"""

import codecs
import re
from collections.abc import Iterator

import numpy as np

from pysnopt_cli.formats.source import Path, Source
from pysnopt_cli.model.complaints import InputError

MAX_LINE_LENGTH = 1 << 20  # bytes

_MARKS = {  # UTF-32's begins with UTF-16's, and so comes first
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_SAMPLE_SIZE = 256
_CARD_TEXT, _CARD_WIDTH = 72, 80
_ASCII_BLANKS = b"\x0b\x0c\x1a"  # vertical tab, form feed, Ctrl-Z
_BLANKS = "[\xa0\u2000-\u200a\u202f\u205f\u3000]"
_INVISIBLE = "[\u200b\u200e\u200f\u2060\ufeff]"
_ESCAPED_BYTES = "[\udc80-\udcff]+"
_OTHER_KINDS = {
    b"PK\x03\x04": "a zip archive or a spreadsheet; unpack it first",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; decompress it first",
    b"7z\xbc\xaf": "a 7-Zip archive; unpack it first",
    b"\x1f\x9d": "compressed with `compress`; decompress it first",
    b"\x1f\x8b": "compressed twice; decompress it first",
    b"%PDF-": "a PDF document, not plain text",
    b"{\\rtf": "a rich-text document; save it as plain text",
}
_TAR_MAGIC = slice(257, 263)


def read_lines(path: Path, error: type[InputError] = InputError) -> Iterator[str]:
    """The lines of a file, without their ends. Nothing is opened until the first is asked for."""
    with Source(path, error) as source:
        yield from text_lines(source)


def text_lines(source: Source) -> Iterator[str]:
    """The lines of an open input, without their ends."""
    for block in text_blocks(source):
        yield from block[:-1].decode().split("\n")


def text_blocks(source: Source, longest: int = MAX_LINE_LENGTH) -> Iterator[bytes]:
    """The text in blocks of whole lines. Every line ends with a line feed, the last one too."""
    _refuse_other_kinds(source)
    line = 1
    pending = bytearray()
    for piece in _with_line_feeds(_narrowed(source)):
        text, zero, _ = piece.partition(b"\0")
        first_end = text.find(b"\n")
        if len(pending) + (len(text) if first_end < 0 else first_end) > longest:
            cause = f"this line is longer than the limit of {longest:,} bytes"
            raise source.error(source.name, line, cause)
        end = text.rfind(b"\n") + 1
        if end:
            yield _normalised(b"".join((pending, text[:end])))
            line += int(np.count_nonzero(np.frombuffer(text, np.uint8) == ord("\n")))
            pending.clear()
        pending += text[end:]
        if zero:
            raise source.error(source.name, line, "this is binary data, not text")
    if pending:
        yield _normalised(bytes(pending) + b"\n")


def without_sequence_number(line: str) -> str:
    """The line less a word in columns 73 to 80 that blanks set well apart from the rest."""
    if len(line) > _CARD_TEXT and len(line.rstrip()) <= _CARD_WIDTH:
        gap, number = line[_CARD_TEXT - 2 : _CARD_TEXT], line[_CARD_TEXT:]
        if gap.isspace() and len(number.split()) == 1:
            return line[:_CARD_TEXT]
    return line


def _refuse_other_kinds(source: Source) -> None:
    for magic, kind in _OTHER_KINDS.items():
        if source.head.startswith(magic):
            raise source.error(source.name, None, f"this file is {kind}")
    if source.head[_TAR_MAGIC] in (b"ustar\0", b"ustar ") and b"\0" in source.head:
        raise source.error(source.name, None, "this file is a tar archive; unpack it first")


def _wide_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[:_SAMPLE_SIZE:2], head[1:_SAMPLE_SIZE:2]
    for high, low, encoding in (odd, even, "utf-16-le"), (even, odd, "utf-16-be"):
        if 2 * high.count(0) > len(high) and 8 * low.count(0) < len(low):
            return encoding
    return None


def _narrowed(source: Source) -> Iterator[bytes]:
    """The content, with UTF-16 and UTF-32 turned into UTF-8."""
    encoding = _wide_encoding(source.head)
    if encoding is None:
        yield from source.blocks()
        return
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        for block in source.blocks():
            yield decoder.decode(block).encode()
    except UnicodeDecodeError as error:
        cause = f"the file starts as {encoding.upper()} text, but is damaged ({error.reason})"
        raise source.error(source.name, None, cause) from None


def _with_line_feeds(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """CRLF and CR become LF, also where a CRLF falls across two pieces."""
    after_return = False
    for piece in pieces:
        text = piece.removeprefix(b"\n") if after_return else piece
        after_return = piece.endswith(b"\r")
        yield text.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in text else text


def _normalised(block: bytes) -> bytes:
    for blank in _ASCII_BLANKS:
        if blank in block:
            block = block.replace(bytes([blank]), b" ")
    if block.isascii():
        return block
    text = re.sub(_ESCAPED_BYTES, _as_windows_1252, block.decode(errors="surrogateescape"))
    return re.sub(_INVISIBLE, "", re.sub(_BLANKS, " ", text)).encode()


def _as_windows_1252(escaped: re.Match[str]) -> str:
    raw = escaped[0].encode(errors="surrogateescape")
    try:
        return raw.decode("cp1252")
    except UnicodeDecodeError:  # five bytes mean nothing there
        return raw.decode("latin-1")
