"""The models that a command line names, each with its row of the folder's `reference.tsv`."""

import csv
from collections.abc import Iterable, Sequence
from fnmatch import fnmatch
from pathlib import Path
from typing import NamedTuple

MODEL_SUFFIXES = {".mps", ".qps", ".cor", ".nl"}
COMPRESSED_SUFFIXES = {".gz", ".bz2", ".xz"}


class Model(NamedTuple):
    path: Path
    reference: dict[str, str]  # empty if there is none

    @property
    def name(self) -> str:
        return _plain(self.path).stem

    @property
    def suffix(self) -> str:
        return _plain(self.path).suffix.lower()


def find_models(
    places: Iterable[Path], only: Sequence[str] = (), skip: Sequence[str] = ()
) -> list[Model]:
    """The files, and the models in the folders. `only` and `skip` are patterns for their names."""
    models = []
    for place in places:
        references = _references(place if place.is_dir() else place.parent)
        for path in sorted(place.iterdir()) if place.is_dir() else [place]:
            model = Model(path, references.get(path.name, {}))
            if path == place or model.suffix in MODEL_SUFFIXES:
                models.append(model)
    return [m for m in models if (not only or _matches(m, only)) and not _matches(m, skip)]


def _matches(model: Model, patterns: Sequence[str]) -> bool:
    return any(fnmatch(model.name, part) for pattern in patterns for part in pattern.split(","))


def _plain(path: Path) -> Path:
    return path.with_suffix("") if path.suffix in COMPRESSED_SUFFIXES else path


def _references(folder: Path) -> dict[str, dict[str, str]]:
    table = folder / "reference.tsv"
    if not table.exists():
        return {}
    with table.open(encoding="utf-8") as lines:
        return {row["file"]: row for row in csv.DictReader(lines, delimiter="\t")}
