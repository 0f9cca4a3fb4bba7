"""The models that a command line names, each with its row of the folder's `reference.tsv`."""

import csv
from collections.abc import Iterable, Sequence
from fnmatch import fnmatch
from pathlib import Path
from typing import NamedTuple

from pysnopt_cli.formats.models import read_model
from pysnopt_cli.formats.source import split_suffix

MODEL_SUFFIXES = {".mps", ".qps", ".lp", ".cor", ".nl"}


class Model(NamedTuple):
    path: Path
    reference: dict[str, str]  # empty if there is none

    @property
    def name(self) -> str:
        return split_suffix(self.path.name)[0]

    @property
    def suffix(self) -> str:
        return split_suffix(self.path.name)[1]

    @property
    def variables(self) -> int:
        """The file is read only if the reference does not say."""
        listed = self.reference.get("n") or self.reference.get("cols")
        return int(listed) if listed else read_model(self.path).column_count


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
    return [m for m in models if (not only or matches(m, only)) and not matches(m, skip)]


def matches(model: Model, patterns: Sequence[str]) -> bool:
    return any(fnmatch(model.name, part) for pattern in patterns for part in pattern.split(","))


def _references(folder: Path) -> dict[str, dict[str, str]]:
    table = folder / "reference.tsv"
    if not table.exists():
        return {}
    with table.open(encoding="utf-8") as lines:
        return {row["file"]: row for row in csv.DictReader(lines, delimiter="\t")}
