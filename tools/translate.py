"""Translate the kernels from Cython to C, for meson.build.

Cython takes a second to start, which is as long as most modules take to translate. So a few
processes share the modules, where Meson's own rule would start one for each. A C file whose
sources and options are unchanged is left alone, and so is not compiled again.

Usage: python tools/translate.py --sources A.pyx ... --outputs A.c ... -- CYTHON_OPTION ...
"""

import argparse
import hashlib
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat
from pathlib import Path

import Cython
from Cython.Build.Dependencies import create_dependency_tree
from Cython.Compiler.Main import setuptools_main as run_cython

ROOT = Path(__file__).resolve().parents[1]
MOST_PROCESSES = 4  # with more, the largest module alone sets the time


def fingerprint(source: Path, options: list[str]) -> str:
    """A digest of all that decides the C: the options, and each file included or cimported."""
    digest = hashlib.sha256(repr((Cython.__version__, options)).encode())
    for name in sorted(create_dependency_tree().all_dependencies(str(source))):
        digest.update(Path(name).read_bytes())
    return digest.hexdigest()


def translate(source: Path, output: Path, options: list[str]) -> None:
    """Raises SystemExit, after Cython's own message, if the source has an error."""
    os.chdir(ROOT)  # where Cython looks for what is cimported
    record, wanted = output.with_suffix(".digest"), fingerprint(source, options)
    if output.exists() and record.exists() and record.read_text() == wanted:
        return
    record.unlink(missing_ok=True)
    sys.argv = ["cython", *options, str(source), "-o", str(output)]
    run_cython()
    record.write_text(wanted)


def main() -> None:
    parser = argparse.ArgumentParser()
    for name in ("--sources", "--outputs"):
        parser.add_argument(name, nargs="+", required=True, type=lambda path: Path(path).resolve())
    parser.add_argument("options", nargs="*")
    given = parser.parse_args()
    with ProcessPoolExecutor(min(os.cpu_count() or 1, MOST_PROCESSES)) as pool:
        list(pool.map(translate, given.sources, given.outputs, repeat(given.options)))


if __name__ == "__main__":
    main()
