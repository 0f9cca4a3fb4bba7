"""SPECS files: SNOPT's and MINOS's options, a line each."""

import os
import warnings
from itertools import islice

from pysnopt_cli.formats.source import Path, Source
from pysnopt_cli.formats.specs.blocks import Block, parse_blocks
from pysnopt_cli.formats.text import text_lines
from pysnopt_cli.model.complaints import InputError
from pysnopt_cli.model.options import Options

MAX_LINES = 100_000


def read_blocks(path: Path) -> list[Block]:
    """Every block that is to be run. Raises InputError if the file is not a SPECS file."""
    with Source(path, InputError) as source:
        lines = list(islice(text_lines(source), MAX_LINES + 1))
    blocks = parse_blocks(lines[:MAX_LINES], source.name)
    if len(lines) > MAX_LINES:
        cause = f"a SPECS file may have at most {MAX_LINES:,} lines"
        raise InputError(source.name, len(lines), cause)
    return blocks


def read_specs(path: Path, block: int = 1) -> Options:
    """The options of one `Begin` ... `End` block of a SPECS file, counted from 1.

    A line that is skipped draws a `UserWarning`. A file that cannot be read, or has no such
    block, raises `InputError`, a `ValueError`.
    """
    blocks = read_blocks(path)
    if not 1 <= block <= len(blocks):
        cause = f"there is no block {block}: they are numbered from 1 to {len(blocks)}"
        raise InputError(os.fsdecode(path), None, cause)
    for warning in blocks[block - 1].warnings:
        if not warning.harmless:
            warnings.warn(str(warning), stacklevel=2)
    return blocks[block - 1].options
