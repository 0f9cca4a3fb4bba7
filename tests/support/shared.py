"""The public test problems and sample files, read in place from a folder beside the checkout."""

import csv
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"


def shared(relative):
    """The path of a shared file or folder. Skips the test where it is absent."""
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"shared/{relative} is absent")
    return path


def references(folder):
    """The rows of a corpus folder's reference.tsv, by file name; none where it is absent."""
    path = SHARED / "corpus" / folder / "reference.tsv"
    if not path.exists():
        return {}
    with path.open(encoding="utf-8") as table:
        return {row["file"]: row for row in csv.DictReader(table, delimiter="\t")}
