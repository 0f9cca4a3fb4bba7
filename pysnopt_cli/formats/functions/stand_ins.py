"""A shared object that needs a user's library, and supplies the symbols that the library lacks.

A source file often holds the old driver too, whose calls to SNOPT nothing resolves. Lazy binding
would not do: a routine passed as an argument is bound at once, and a late failure ends the process
with no way back. So each symbol gets the address of a trap, which `model/guard` knows.

The file is the least that the System V ABI's chapter 5 asks of 64-bit ELF: a header, one segment,
a hash table with one chain, the symbols, their names, and the dynamic section. It holds no code.
"""

import os
import struct
from collections.abc import Mapping

HEADER_BYTES = 64
ELF_64 = b"\x7fELF\x02"

_SHARED_OBJECT = 3
_LOAD, _DYNAMIC, _STACK = 1, 2, 0x6474E551  # segments; without the last the stack is executable
_READ_WRITE = 6
_NEEDED, _HASH, _STRINGS, _SYMBOLS, _STRINGS_SIZE, _SYMBOL_SIZE = 1, 4, 5, 6, 10, 11
_GLOBAL, _ABSOLUTE = 0x10, 0xFFF1
_LARGEST_PAGE = 1 << 16
_SEGMENT, _SYMBOL, _TAG = map(struct.Struct, ("=IIQQQQQQ", "=IBBHQQ", "=QQ"))


def stand_in_library(path: str, header: bytes, addresses: Mapping[str, int]) -> bytes:
    """`header` is that of the library at `path`, and says which machine this is for."""
    names, symbols = b"\0" + os.fsencode(path) + b"\0", bytes(_SYMBOL.size)
    for name, address in addresses.items():
        symbols += _SYMBOL.pack(len(names), _GLOBAL, 0, _ABSOLUTE, address, 0)
        names += os.fsencode(name) + b"\0"
    count = len(addresses) + 1
    chain = struct.pack(f"={count + 3}I", 1, count, count - 1, 0, *range(count - 1))

    body, places = b"", []
    first = HEADER_BYTES + 3 * _SEGMENT.size
    for part in (chain, symbols, names):
        places.append(first + len(body))
        body += part + bytes(-len(part) % 8)
    tags = dict(zip((_HASH, _SYMBOLS, _STRINGS), places, strict=True))
    tags |= {_NEEDED: 1, _STRINGS_SIZE: len(names), _SYMBOL_SIZE: _SYMBOL.size, 0: 0}
    dynamic = b"".join(_TAG.pack(*tag) for tag in tags.items())
    start, end = first + len(body), first + len(body) + len(dynamic)

    machine, flags = header[18:20], header[48:52]
    heading = header[:16] + struct.pack(
        "=H2sIQQQ4sHHH6x",
        _SHARED_OBJECT,
        machine,
        1,
        0,
        HEADER_BYTES,
        0,
        flags,
        HEADER_BYTES,
        _SEGMENT.size,
        3,
    )
    segments = (
        (_LOAD, _READ_WRITE, 0, 0, 0, end, end, _LARGEST_PAGE),
        (_DYNAMIC, _READ_WRITE, start, start, start, len(dynamic), len(dynamic), 8),
        (_STACK, _READ_WRITE, 0, 0, 0, 0, 0, 16),
    )
    return heading + b"".join(_SEGMENT.pack(*segment) for segment in segments) + body + dynamic
