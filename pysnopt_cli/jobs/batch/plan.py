"""From the models and SPECS files of a command line to jobs, each with a name of its own."""

import os
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pysnopt_cli.formats.smps.files import CORE_SUFFIXES
from pysnopt_cli.formats.source import split_suffix
from pysnopt_cli.jobs.status import RefusedError, reason

_MODEL_SUFFIXES = ".mps", ".qps", ".nl", *CORE_SUFFIXES
_SUFFIX = re.compile(r"\.[a-z]\w{0,4}")  # the end of `run.2` is part of its name
_UNSAFE = re.compile(r'[\x00-\x1f/\\:*?"<>|\ud800-\udfff]')  # on some file system, or in UTF-8
_LONGEST_NAME = 200  # bytes, leaving room for a number and a suffix


class Entry(NamedTuple):
    """A row of the batch. Its files are `name` plus a suffix."""

    name: str
    model: str
    specs: str | None


def plan_entries(sources: Sequence[str], specs_files: Sequence[str]) -> list[Entry]:
    """Every model under every SPECS file, or under the NAME.spc beside it if none is given."""
    pairs = [
        (model, specs or beside(model, ".spc"))
        for model in _models(sources)
        for specs in specs_files or [""]
    ]
    wanted = [
        _safe(_stem(model) + (f".{_stem(specs)}" if specs and len(specs_files) > 1 else ""))
        for model, specs in pairs
    ]
    return [Entry(name, *pair) for name, pair in zip(_distinct(wanted), pairs, strict=True)]


def beside(model: str, suffix: str) -> str | None:
    """The file that has the model's name with another suffix, if there is one."""
    stem = os.path.join(os.path.dirname(model), _stem(model))
    return next(filter(os.path.isfile, (stem + suffix, stem + suffix.upper())), None)


def _models(sources: Sequence[str]) -> Iterator[str]:
    for source in sources:
        if source == "-":
            raise RefusedError("error: a batch cannot read a model from standard input")
        if not os.path.isdir(source):
            yield source
            continue
        try:
            names = sorted(filter(_is_model, os.listdir(source)))
        except OSError as error:
            raise RefusedError(f"{source}: error: cannot be listed: {reason(error)}") from None
        paths = [os.path.join(source, name) for name in names if not name.startswith(".")]
        if not (models := [path for path in paths if not os.path.isdir(path)]):
            raise RefusedError(f"{source}: error: the folder has no .mps, .qps, .nl or .cor file")
        yield from models


def _is_model(name: str) -> bool:
    return split_suffix(name)[1] in _MODEL_SUFFIXES


def _stem(path: str) -> str:
    name = os.path.basename(path)
    stem, suffix = split_suffix(name)
    return stem if _SUFFIX.fullmatch(suffix) else name[: len(stem) + len(suffix)]


def _safe(name: str) -> str:
    """Neither a path, nor a hidden file, nor a formula to a spreadsheet."""
    name = _UNSAFE.sub("_", name).encode()[:_LONGEST_NAME].decode(errors="ignore")
    return name if name[:1] not in ".=+-@ " else "_" + name


def _distinct(wanted: list[str]) -> Iterator[str]:
    """Number the repeats. Case is ignored, as it is by some file systems."""
    reserved = {name.casefold() for name in wanted}
    last_number: dict[str, int] = {}
    for name in wanted:
        key = name.casefold()
        if key not in last_number:
            last_number[key] = 1
            yield name
            continue
        number = last_number[key] + 1
        while f"{key}-{number}" in reserved:
            number += 1
        last_number[key] = number
        yield f"{name}-{number}"
