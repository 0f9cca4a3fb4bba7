"""Which of a file's RHS, RANGES and BOUNDS sets is used."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pysnopt_cli.formats.doubts import Doubts, quoted
from pysnopt_cli.formats.mps.records import Records
from pysnopt_cli.formats.names import suggestion

NONE = "NONE"
_RESERVED = {"RHS": "LAGRANGE", "BOUNDS": "INITIAL"}


class Chosen(NamedTuple):
    name: str
    records: Records
    reserved: Records  # of the LAGRANGE or INITIAL set


def choose_set(
    section: str, records: Records, names: Sequence[str], wanted: str | None, doubts: Doubts
) -> Chosen:
    """The set that SPECS names, or else the first. A reserved set is never the first."""
    number = find_name(_RESERVED.get(section), names)
    is_reserved = records.owner == (-1 if number is None else number)
    reserved, records = records[is_reserved], records.where(~is_reserved)
    if number is not None and len(reserved) and not names[number].isupper():
        text = f"set {quoted(names[number])} is read as {_RESERVED[section]}: it gives only a start"
        doubts.add("reserved set", reserved.line[0], text)
    if wanted is not None:
        return Chosen(*_named_set(section, records, names, wanted, doubts), reserved)
    if not len(records):
        return Chosen("", records, reserved)
    name, is_first = names[records.owner[0]], records.owner == records.owner[0]
    if not is_first.all():
        other = int(is_first.argmin())
        if section == "BOUNDS" and np.bincount(records.owner).max() == 1:
            text = "every line of BOUNDS has a set name of its own, so all of them are applied"
            doubts.add("a set for each bound", records.line[other], text)
            return Chosen(name, records, reserved)
        text = (
            f"{section} set {quoted(names[records.owner[other]])} is skipped, like all but the"
            f" first, {quoted(name)}; choose with the SPECS line '{section} = NAME'"
        )
        doubts.add("several sets", records.line[other], text)
    return Chosen(name, records.where(is_first), reserved)


def _named_set(
    section: str, records: Records, names: Sequence[str], wanted: str, doubts: Doubts
) -> tuple[str, Records]:
    present = np.flatnonzero(np.bincount(records.owner))
    candidates = [names[number] for number in present.tolist()]
    place = find_name(wanted, candidates)
    if place is not None:
        return candidates[place], records.where(records.owner == present[place])
    if wanted.upper() != NONE:
        hint = suggestion(wanted, candidates)
        text = f"there is no {section} set {quoted(wanted)}, so none is used{hint}"
        doubts.add("missing set", None, text)
    return "", records[np.zeros(len(records), bool)]


def find_name(wanted: str | None, names: Sequence[str]) -> int | None:
    """The place of a name: as it is spelt if possible, and otherwise in any case."""
    if wanted is None:
        return None
    listed = list(names)
    if wanted in listed:
        return listed.index(wanted)
    folded = wanted.casefold()
    return next((k for k, name in enumerate(listed) if name.casefold() == folded), None)
