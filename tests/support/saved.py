"""The ways in which people save a text file. Each must read as the plain file does."""

import bz2
import gzip
import lzma
import re


def _each_line(change):
    return lambda text: "".join(change(line) + "\n" for line in text.splitlines()).encode()


def _numbered(text):
    lines = enumerate(text.splitlines(), 1)
    return "".join(
        f"{line:72}{k * 10:08d}\n" if len(line) < 71 else line + "\n" for k, line in lines
    )


FORMS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 big-endian": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-le"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Latin-1": lambda text: text.encode("latin-1"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: re.sub(r"(?m)^ +|  +", "\t", text).encode(),
    "tab stops": _each_line(
        lambda line: "".join(re.sub("  +$", "\t", eight) for eight in re.findall(".{1,8}", line))
    ),
    "trailing blanks": _each_line(lambda line: line.ljust(90)),
    "non-breaking spaces": lambda text: text.replace(" ", "\xa0").encode(),
    "Latin-1 non-breaking spaces": lambda text: text.replace(" ", "\xa0").encode("latin-1"),
    "Ctrl-Z": lambda text: text.encode() + b"\x1a",
    "Ctrl-Z on the last line": lambda text: text.rstrip().encode() + b"\x1a",
    "no last newline": lambda text: text.rstrip().encode(),
    "empty lines": _each_line(lambda line: f"\n{line}\n   "),
    "title": lambda text: f"Rows and columns of our plan, March\n{text}".encode(),
    "sequence numbers": lambda text: _numbered(text).encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode(), preset=0),
}
