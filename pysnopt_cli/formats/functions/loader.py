"""A loaded library: finding its routines, and calling them so that they always come back."""

import ctypes
import os
import re
import struct
import tempfile
from collections.abc import Callable, Sequence
from typing import Any

from numpy.typing import NDArray

from pysnopt_cli.formats.functions.compiler import Language, compile_library
from pysnopt_cli.formats.functions.stand_ins import ELF_64, HEADER_BYTES, stand_in_library
from pysnopt_cli.model.functions import Stop
from pysnopt_cli.model.guard import kernels as guard

WORD_LENGTH = 8  # of cu's elements; Fortran takes it as a hidden last argument

_UNDEFINED = re.compile(r": undefined symbol: (\S+)$")  # glibc's words
_IN_MODULE = re.compile(rb"__[a-z]\w{0,62}?_MOD_\w+")  # gfortran's symbols: __module_MOD_name


class Library:
    # Why a routine was left half way. Fortran's runtime may then hold a lock for ever, so no
    # routine of any library is called again in this process.
    ended = ""

    def __init__(self, path: str, language: Language | None) -> None:
        """A source file has a `language`. Raises `Stop` if it cannot be compiled or loaded."""
        self.path = path
        self.missing: list[str] = []  # the symbols that traps stand in for, by trap
        # What a routine prints must keep its place in the log, and survive a crash.
        os.environ.setdefault("GFORTRAN_UNBUFFERED_PRECONNECTED", "y")
        try:
            if language:
                with _scratch() as folder:
                    self.symbols = self._load(compile_library(path, language, folder))
            else:
                self.symbols = self._load(os.path.abspath(path))
        except OSError as error:
            raise Stop(f"{path} cannot be loaded as a shared library: {error}") from error

    def has(self, symbol: str) -> bool:
        return symbol not in self.missing and hasattr(self.symbols, symbol)

    def find(self, name: str) -> Any:
        """A routine, by the names that the Fortran compilers and C give it; or None."""
        lower = name.lower()
        symbols: tuple[str, ...] = (
            f"{lower}_",
            f"{name}_",
            name,
            lower,
            name.upper(),
            f"{lower}__",
        )
        inside = [it for it in self._in_modules if it.endswith(f"_MOD_{lower}") and self.has(it)]
        symbols += tuple(inside) if len(inside) == 1 else ()
        return next((self.symbols[symbol] for symbol in symbols if self.has(symbol)), None)

    def fill_common(self, block: str, values: Sequence[int]) -> None:
        """Set the first integers of a Fortran common block, if the library has it."""
        if self.has(symbol := f"{block}_"):
            (ctypes.c_int * len(values)).in_dll(self.symbols, symbol)[:] = list(values)

    def bind(
        self, routine: Any, name: str, arguments: Sequence[NDArray[Any]], advice: str
    ) -> Callable[[], None]:
        """A call with the arrays by reference. It raises `Stop` if the routine does not return."""
        address = ctypes.cast(routine, ctypes.c_void_p).value or 0
        words = [*(array.ctypes.data for array in arguments), WORD_LENGTH]
        words += [0] * (guard.MOST_ARGUMENTS - len(words))
        packed = struct.pack(f"{len(words)}P", *words)
        last_words = f" in {name}, so nothing more is saved. {advice}\n".encode(errors="replace")

        def call(kept_alive: object = arguments) -> None:
            if Library.ended:
                raise Stop(f"No compiled routine can run again in this process. {Library.ended}")
            ending = guard.call(address, packed, last_words)
            if ending != guard.RETURNED:
                Library.ended = self._why(name, ending)
                raise Stop(Library.ended)

        return call

    def _why(self, name: str, ending: int) -> str:
        if ending == guard.EXITED:
            return (
                f"{name} did not return: it met a STOP, exit() or a runtime error.\n"
                "Its own message, if it has one, is on standard error."
            )
        return (
            f"{name} uses {self.missing[ending]}, which is not in {self.path}.\n"
            "Link it in. SNOPT's and MINOS's own routines, and their BLAS, are not provided."
        )

    def _load(self, file: str) -> ctypes.CDLL:
        """The loader names one missing symbol at a time."""
        with open(file, "rb") as library:
            content = library.read()
        header = content[:HEADER_BYTES]
        self._in_modules = {symbol.decode() for symbol in _IN_MODULE.findall(content)}
        try:
            return ctypes.CDLL(file)
        except OSError as error:
            failure = error
        while (found := _UNDEFINED.search(str(failure))) and header.startswith(ELF_64):
            if found[1] in self.missing or len(self.missing) == guard.TRAP_COUNT:
                break
            self.missing.append(found[1])
            traps = {name: guard.trap_address(k) for k, name in enumerate(self.missing)}
            with _scratch() as folder:
                with open(wrapper := os.path.join(folder, "stand-ins.so"), "wb") as written:
                    written.write(stand_in_library(file, header, traps))
                try:
                    return ctypes.CDLL(wrapper)
                except OSError as error:
                    failure = error
        raise failure


def _scratch() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="pysnopt-", ignore_cleanup_errors=True)
