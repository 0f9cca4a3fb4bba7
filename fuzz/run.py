"""Fuzz one parser with atheris: `python fuzz/run.py PARSER [libFuzzer's options]`.

`make fuzz` makes the instrumented build and runs them all. An input that fails is saved as
`crash-*`, `timeout-*` or `oom-*`; give its path after PARSER to run it alone.
"""

import sys
import tempfile
import warnings
from functools import lru_cache, partial
from pathlib import Path
from random import Random

import atheris
import words

with atheris.instrument_imports(include=["pysnopt_cli"], enable_loader_override=False):
    from harnesses import HARNESSES, SEEDS, import_lazy_modules

    import_lazy_modules()

from pysnopt_cli.formats.smps import tree
from pysnopt_cli.formats.specs import keywords

LIMITS = ["-max_len=4096", "-timeout=30", "-rss_limit_mb=2048", "-print_final_stats=1"]
SMALL_TREE = 100_000  # a tree near the real limit is sound, but takes too long to build
REMEMBERED_LINES = 20_000  # far more than a corpus holds, and small beside the memory limit


def main() -> None:
    if len(sys.argv) < 2 or sys.argv[1] not in HARNESSES:
        sys.exit(f"{__doc__}\nPARSER is one of: {', '.join(HARNESSES)}")
    parser, options = sys.argv[1], sys.argv[2:]
    tree.MAX_SIZE = SMALL_TREE
    # Mutants share most of their unknown lines, and seeking near keywords would take all the time.
    nearest = lru_cache(REMEMBERED_LINES)(keywords.nearest_keyword)
    keywords.nearest_keyword = lambda unknown: nearest(tuple(unknown))
    warnings.simplefilter("error")  # NumPy's would reach the user's screen
    vocabulary = b" ".join(map(Path.read_bytes, sorted((SEEDS / parser).iterdir()))).split()

    def mutate(data: bytes, size: int, seed: int) -> bytes:
        if seed % 2:
            return atheris.Mutate(data, size)
        return words.mutate(data, vocabulary, Random(seed))[:size]

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if all(option.startswith("-") for option in options):
            (folder / "found").mkdir()
            options += [str(folder / "found"), str(SEEDS / parser)]
        harness = partial(HARNESSES[parser], folder=folder)
        atheris.Setup([sys.argv[0], *LIMITS, *options], harness, custom_mutator=mutate)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
