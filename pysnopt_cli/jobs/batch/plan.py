"""From the models and SPECS files of a command line to jobs, each with a name of its own."""

import os
import re
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from pysnopt_cli.formats.smps.files import CORE_SUFFIXES
from pysnopt_cli.formats.source import split_suffix
from pysnopt_cli.formats.specs.line import read_line
from pysnopt_cli.jobs.status import RefusedError, reason

_MODEL_SUFFIXES = ".mps", ".qps", ".lp", ".nl", *CORE_SUFFIXES
_SUFFIX = re.compile(r"\.[a-z]\w{0,4}")  # the end of `run.2` is part of its name
_UNSAFE = re.compile(r'[\x00-\x1f/\\:*?"<>|\ud800-\udfff]')  # on some file system, or in UTF-8
_LONGEST_NAME = 200  # bytes, leaving room for a number and a suffix


class Entry(NamedTuple):
    """A row of the batch. Its files are `name` plus a suffix."""

    name: str
    model: str
    specs: str | None
    varied: tuple[str, ...] = ()  # a SPECS line for each --vary


def plan_entries(
    sources: Sequence[str], specs_files: Sequence[str], vary: Sequence[str] = ()
) -> list[Entry]:
    """Every model under every SPECS file and every combination of the varied values.

    If no SPECS file is given, a model's is the NAME.spc beside it.
    """
    variants = list(product(*_varied_lines(vary)))
    jobs = [
        (model, specs or beside(model, ".spc"), varied)
        for model in _models(sources)
        for specs in specs_files or [""]
        for varied in variants
    ]
    wanted = []
    for model, specs, varied in jobs:
        parts = [_stem(model), *([_stem(specs)] if specs and len(specs_files) > 1 else [])]
        wanted.append(_safe(".".join([*parts, *(v.lower().replace(" ", "_") for v in varied)])))
    return [Entry(name, *job) for name, job in zip(_distinct(wanted), jobs, strict=True)]


def beside(model: str, suffix: str) -> str | None:
    """The file that has the model's name with another suffix, if there is one."""
    stem = os.path.join(os.path.dirname(model), _stem(model))
    return next(filter(os.path.isfile, (stem + suffix, stem + suffix.upper())), None)


def _varied_lines(vary: Sequence[str]) -> Iterator[list[str]]:
    """The SPECS lines of each `Keyword=a,b,c`. A bad one is an error, not a line to skip."""
    taken: set[str] = set()
    for text in vary:
        keyword, _, values = text.partition("=")
        lines = [" ".join(f"{keyword} {value}".split()) for value in values.split(",")]
        try:
            if not all(map(str.strip, [keyword, *values.split(",")])):
                raise ValueError('it is not like "Scale option=0,1,2"')
            options = {setting.option for line in lines for setting in read_line(line)}
            for option in options:
                if option.no_effect:
                    raise ValueError(f"{option.keyword} has no effect: {option.no_effect}")
                if option.name in taken:
                    raise ValueError(f"{option.keyword} is varied twice")
        except ValueError as error:
            raise RefusedError(f"--vary {text!r}: error: {error}") from None
        taken |= {option.name for option in options}
        yield lines


def _models(sources: Sequence[str]) -> Iterator[str]:
    for source in sources:
        if source == "-":
            raise RefusedError("error: a batch cannot read a model from standard input")
        if not os.path.isdir(source):
            yield source
            continue
        try:
            names = sorted(filter(_is_model, os.listdir(source)), key=_lp_files_last)
        except OSError as error:
            raise RefusedError(f"{source}: error: cannot be listed: {reason(error)}") from None
        paths = [os.path.join(source, name) for name in names if not name.startswith(".")]
        if not (models := [path for path in paths if not os.path.isdir(path)]):
            raise RefusedError(
                f"{source}: error: the folder has no .mps, .qps, .lp, .nl or .cor file"
            )
        yield from models


def _lp_files_last(name: str) -> tuple[bool, str]:
    """So that the jobs of a batch that left them out keep their names when it is resumed."""
    return split_suffix(name)[1] == ".lp", name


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
