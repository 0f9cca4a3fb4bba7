"""The time and stoch files that lie beside a core file."""

import os

from pysnopt_cli.model.complaints import InputError

_CORE = (".cor", ".core")
_COMPANIONS = {"time": (".tim", ".time"), "stoch": (".sto", ".stoch", ".stoc")}
_COMPRESSED = (".gz", ".bz2", ".xz")


def is_core(path: str) -> bool:
    return _split(path)[1].lower() in _CORE


def companions(core: str) -> tuple[str, str]:
    """The paths of the time file and the stoch file. Raises `InputError` if one is missing."""
    return _companion(core, "time"), _companion(core, "stoch")


def _companion(core: str, kind: str) -> str:
    stem, suffixes = _split(core)[0], _COMPANIONS[kind]
    for packing in "", *_COMPRESSED:
        for suffix in *suffixes, *map(str.upper, suffixes):
            if os.path.exists(path := stem + suffix + packing):
                return path
    cause = (
        f"cannot be opened: {os.path.basename(core)} is an SMPS core, and needs this {kind} file"
    )
    raise InputError(stem + suffixes[0], None, cause)


def _split(path: str) -> tuple[str, str]:
    stem, suffix = os.path.splitext(path)
    return os.path.splitext(stem) if suffix.lower() in _COMPRESSED else (stem, suffix)
