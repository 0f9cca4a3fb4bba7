"""SPECS files: SNOPT's and MINOS's options, a line each."""

import os
import warnings

from pysnopt_cli.formats.kinds import seems_to_be
from pysnopt_cli.formats.source import Path, Source
from pysnopt_cli.formats.specs.blocks import Block, parse_blocks
from pysnopt_cli.formats.text import text_blocks
from pysnopt_cli.model.complaints import InputError
from pysnopt_cli.model.options import Options

MAX_LINES = 100_000
MAX_SIZE = 1 << 24  # bytes: twice as many as that many cards


def read_blocks(path: Path) -> list[Block]:
    """Every block that is to be run. Raises InputError if the file is not a SPECS file."""
    lines: list[str] = []
    size = 0
    with Source(path, InputError) as source:
        for text in text_blocks(source):
            lines += text[:-1].decode().split("\n")
            size += len(text)
            if len(lines) > MAX_LINES or size > MAX_SIZE:
                cause = (
                    f"a SPECS file may have at most {MAX_LINES:,} lines and {MAX_SIZE >> 20} MiB"
                )
                kind = seems_to_be(source.head)
                cause += "" if "SPECS" in kind else kind
                raise InputError(source.name, min(len(lines), MAX_LINES + 1), cause)
    return parse_blocks(lines, source.name)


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
