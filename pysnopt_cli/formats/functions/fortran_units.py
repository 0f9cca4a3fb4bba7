"""Connecting the units of a library's Fortran runtime to the run's own files.

Left alone, `write(9, *)` would open fort.9 afresh, and write over a PRINT file of that name. Only
gfortran's runtime (GCC 8 and later) is known here; a library without it is left as it is.
"""

import ctypes
import os
import tempfile

from pysnopt_cli.formats.functions.loader import Library

_HAS_IOSTAT, _HAS_FILE = 1 << 5, 1 << 8
_OPEN, _DESCRIPTOR = "_gfortran_st_open", "_gfortran_fnum_i4"
_SINCE_GCC_8 = "_gfortran_random_init"  # earlier runtimes lay an OPEN out differently


class _Open(ctypes.Structure):
    """An OPEN statement as gfortran hands it over. The flags say which fields are filled."""

    _fields_ = (
        ("flags", ctypes.c_int32),
        ("unit", ctypes.c_int32),
        ("source", ctypes.c_char_p),
        ("line", ctypes.c_int32),
        ("message_length", ctypes.c_size_t),
        ("message", ctypes.c_char_p),
        ("iostat", ctypes.POINTER(ctypes.c_int32)),
        ("record_length", ctypes.c_int64),
        ("file_length", ctypes.c_size_t),
        ("file", ctypes.c_char_p),
        ("others", ctypes.c_char * 512),
    )


def connect_output(library: Library, unit: int, descriptor: int) -> None:
    """Let the unit write through an open file, in turn with whoever else does.

    It is opened on a pipe, which the runtime neither buffers nor seeks in, and the pipe is then
    exchanged for the file.
    """
    ends = os.pipe()
    try:
        if _open(library, unit, f"/dev/fd/{ends[1]}"):
            own = library.symbols[_DESCRIPTOR](ctypes.byref(ctypes.c_int32(unit)))
            os.dup2(descriptor, own, inheritable=False)
    finally:
        for end in ends:
            os.close(end)


def connect_input(library: Library, unit: int, text: str) -> None:
    with tempfile.NamedTemporaryFile(prefix="pysnopt-") as file:
        file.write(text.encode(errors="replace"))
        file.flush()
        _open(library, unit, file.name)


def _open(library: Library, unit: int, path: str) -> bool:
    if Library.ended or not all(map(library.has, (_OPEN, _DESCRIPTOR, _SINCE_GCC_8))):
        return False
    name, status = os.fsencode(path), ctypes.c_int32()
    statement = _Open(_HAS_IOSTAT | _HAS_FILE, unit, b"pysnopt", file_length=len(name), file=name)
    statement.iostat = ctypes.pointer(status)
    library.symbols[_OPEN](ctypes.byref(statement))
    return not status.value
