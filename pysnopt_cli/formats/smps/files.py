"""The time and stoch files that lie beside a core file."""

import os

from pysnopt_cli.formats.source import COMPRESSED_SUFFIXES, split_suffix
from pysnopt_cli.model.complaints import InputError

CORE_SUFFIXES = (".cor", ".core")
_COMPANIONS = {"time": (".tim", ".time"), "stoch": (".sto", ".stoch", ".stoc")}


def is_core(path: str) -> bool:
    return split_suffix(path)[1] in CORE_SUFFIXES


def companions(core: str) -> tuple[str, str]:
    """The paths of the time file and the stoch file. Raises `InputError` if one is missing."""
    return _companion(core, "time"), _companion(core, "stoch")


def _companion(core: str, kind: str) -> str:
    stem, suffixes = split_suffix(core)[0], _COMPANIONS[kind]
    for packing in "", *COMPRESSED_SUFFIXES:
        for suffix in *suffixes, *map(str.upper, suffixes):
            if os.path.exists(path := stem + suffix + packing):
                return path
    cause = (
        f"cannot be opened: {os.path.basename(core)} is an SMPS core, and needs this {kind} file"
    )
    raise InputError(stem + suffixes[0], None, cause)
