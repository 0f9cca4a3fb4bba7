"""Making a shared library of a Fortran, C or C++ source file, with the compiler at hand."""

import os
import shlex
import shutil
import subprocess
from typing import NamedTuple

from pysnopt_cli.model.functions import Stop

_MOST_LINES = 40  # of a compiler's complaints: the first are the ones that matter
# Old programs mismatch arguments and declare arrays as x(1); fixed-form ones also count on their
# local variables to last from call to call.
_OLD_FORTRAN = ("-std=legacy", "-fno-aggressive-loop-optimizations")


class Language(NamedTuple):
    name: str
    variable: str  # of the environment, naming a compiler
    flags_variable: str
    compilers: tuple[str, ...]  # the first is the one to install
    gnu_flags: tuple[str, ...] = ()


_FORTRAN = Language("Fortran", "FC", "FFLAGS", ("gfortran", "flang", "ifx"), _OLD_FORTRAN)
_FIXED_FORM = _FORTRAN._replace(gnu_flags=(*_OLD_FORTRAN, "-fno-automatic"))
LANGUAGES = {
    **dict.fromkeys((".f", ".for", ".ftn", ".f77"), _FIXED_FORM),
    **dict.fromkeys((".f90", ".f95", ".f03", ".f08"), _FORTRAN),
    ".c": Language("C", "CC", "CFLAGS", ("gcc", "cc", "clang")),
    **dict.fromkeys(
        (".cc", ".cpp", ".cxx"), Language("C++", "CXX", "CXXFLAGS", ("g++", "c++", "clang++"))
    ),
}


def language_of(path: str) -> Language | None:
    return LANGUAGES.get(os.path.splitext(path)[1].lower())


def compile_library(path: str, language: Language, folder: str) -> str:
    """The library's path. Whatever else is made stays in the folder too. Raises `Stop`."""
    compiler, source = _compiler(path, language), os.path.abspath(path)
    library = os.path.join(folder, "routines.so")
    is_gnu = "gfortran" in os.path.basename(compiler[0])
    command = [*compiler, "-shared", "-fPIC", "-O2", *(language.gnu_flags if is_gnu else ())]
    command += ["-x", "f77"] if is_gnu and path.lower().endswith(".f77") else []
    command += [source, "-I", os.path.dirname(source), "-o", library]
    command += [*_words(language.flags_variable), "-lm"]
    try:
        done = subprocess.run(
            command,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
        )
    except OSError as error:
        raise Stop(f"{compiler[0]} cannot be run to compile {path}: {error.strerror}") from error
    if done.returncode:
        said = done.stdout.replace(source, path).strip().splitlines()
        name = os.path.basename(compiler[0])
        raise Stop("\n".join([f"{name} cannot compile {path}:", *said[:_MOST_LINES]]))
    return library


def _compiler(path: str, language: Language) -> list[str]:
    named = _words(language.variable)
    for name in named[:1] or language.compilers:
        if found := shutil.which(name):
            return [os.path.abspath(found), *named[1:]]
    if named:
        raise Stop(
            f"{path} cannot be compiled: there is no {named[0]}, which ${language.variable} names."
        )
    usual = language.compilers[0]
    raise Stop(
        f"{path} needs a {language.name} compiler, and there is none on the PATH.\n"
        f"Install {usual} (`apt install {usual}`, `brew install gcc`), or name another in"
        f" ${language.variable}."
    )


def _words(variable: str) -> list[str]:
    try:
        return shlex.split(os.environ.get(variable, ""))
    except ValueError as error:
        raise Stop(f"${variable} cannot be read: {error}") from error
