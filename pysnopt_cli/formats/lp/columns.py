"""The columns of an LP file: their bounds, their kinds, and names that were not meant as such."""

import re

import numpy as np

from pysnopt_cli.formats.doubts import Doubts, quoted
from pysnopt_cli.formats.lp.kernels import Statements
from pysnopt_cli.formats.mps.bounds import relax_semicontinuous
from pysnopt_cli.formats.mps.codes import BoundType
from pysnopt_cli.formats.mps.records import Records
from pysnopt_cli.formats.names import Names
from pysnopt_cli.model.arrays import Indices, Reals

# Algebra that the format has no place for, and that the rules for names would swallow.
_MISREAD = {
    r";$": "a statement cannot end with a semicolon, as it does in lp_solve's format",
    r"^\((?![^-+*\n]*\))": "parentheses cannot group terms: multiply them out",
}
_DOUBTFUL = "/[0-9.]+$|[\u2010-\u2015\u00b2\u00b7\u00d7]"  # x/2; dashes, squares, times


def apply_limits(items: Records, lower: Reals, upper: Reals) -> None:
    """Set the limits that the items give. Of two, the later counts."""
    is_free = items.key == BoundType.FR.value
    for limits, other, infinite in (lower, BoundType.UP, -np.inf), (upper, BoundType.LO, np.inf):
        sets = items.key != other.value
        limits[items.target[sets]] = np.where(is_free, infinite, items.value)[sets]


def decide_numerals(statements: Statements, bounds: Records, doubts: Doubts) -> Records:
    """The bounds, with those like `7 <= 10` that HiGHS writes where names are numerals.

    It writes a column's bounds once, every number as `%.17g` or `%.15g` does, and never `0 <= x`.
    """
    items, columns = Records.taken_from(statements.undecided), statements.terms.columns
    numerals = list(Names(*statements.numerals.contents()))
    number = [columns.number(numeral.encode()) for numeral in numerals]
    value = [float(numeral.lower().replace("d", "e")) for numeral in numerals]
    is_value = [n in (f"{v:.15g}", f"{v:.17g}") for n, v in zip(numerals, value, strict=True)]
    bounded = set(bounds.target.tolist())
    pairs = list(zip(items.owner.tolist(), items.target.tolist(), strict=True))
    for k, (left, right) in enumerate(pairs):
        readings = [(left, right), (right, left)] if value[left] else [(left, right)]
        merits = [
            (is_value[limit], number[name] >= 0, number[name] not in bounded)
            for name, limit in readings
        ]
        if len(set(merits)) < len(merits):
            cause = (
                f"this may be a bound on {quoted(numerals[left])} or on {quoted(numerals[right])}:"
                " names that are numerals need an MPS file"
            )
            raise doubts.fault(items.line[k], cause)
        name, limit = readings[merits.index(max(merits))]
        items.target[k], items.value[k] = columns.enter(numerals[name].encode()), value[limit]
        bounded.add(int(items.target[k]))
        if name != left:
            items.key[k] = BoundType.LO + BoundType.UP - items.key[k]
    return bounds.joined(items)


def relax(listed: Records, lower: Reals, upper: Reals, doubts: Doubts) -> None:
    """Apply the lists of binary, integer and semi-continuous columns."""
    binary, is_semi = listed.target[listed.key == BoundType.BV], listed.key == BoundType.SC
    lower[binary], upper[binary] = np.maximum(lower[binary], 0.0), np.minimum(upper[binary], 1.0)
    if len(integer := listed.line[~is_semi]):
        text = "integer columns start here; they are solved as continuous"
        doubts.add("integer columns", integer[0], text)
    relax_semicontinuous(listed[is_semi], lower, upper, doubts)


def warn_of_negative_uppers(
    bounds: Records, lower: Reals, upper: Reals, names: Names, doubts: Doubts
) -> None:
    """Unlike in MPS, every reader of LP files keeps the lower bound."""
    crossed = upper < lower
    if crossed.any():
        crossed[bounds.target[bounds.key != BoundType.UP]] = False
        items = bounds[crossed[bounds.target]]

        def text(k: int) -> str:
            name, floor = names[items.target[k]], lower[items.target[k]]
            return (
                f"column {quoted(name)} keeps its lower bound {floor:g}, which is above this one;"
                " to drop it, write '-inf <=' before the name"
            )

        doubts.add_each("negative upper bound", items.line, text)


def check_names(names: Names, mentions: list[tuple[Indices, Indices]], doubts: Doubts) -> None:
    """Refuse or doubt what a person wrote as algebra. `mentions` are columns with their lines."""
    text = names.text

    def first_mention(found: re.Match[str]) -> tuple[int, str]:
        column = text.count("\n", 0, found.start())
        lines = np.concatenate([lines[columns == column] for columns, lines in mentions])
        return int(lines.min()), quoted(names[column])

    if ";" in text or "(" in text:
        for sign, cause in _MISREAD.items():
            if found := re.search(sign, text, re.MULTILINE):
                line, name = first_mention(found)
                raise doubts.fault(line, f"{name} is no variable's name: {cause}")
    if ("/" in text or not text.isascii()) and (found := re.search(_DOUBTFUL, text, re.MULTILINE)):
        line, name = first_mention(found)
        doubts.add("odd name", line, f"{name} is read as one variable's name, not as algebra")


def warn_of_other_case(names: Names, used: int, late: Records, doubts: Doubts) -> None:
    """Columns from `used` on are in no row. One of them may be a misspelling of an earlier one."""
    spellings = {name.casefold(): name for name in names[:used]}
    unused = names[used:]
    twins = np.array([name.casefold() in spellings for name in unused], bool)
    late = late[late.target >= used]
    late = late[np.unique(late.target, return_index=True)[1].astype(np.int32)]
    late = late[twins[late.target - used]]

    def text(k: int) -> str:
        name = names[late.target[k]]
        return (
            f"{quoted(name)} is in no row, and is another variable than"
            f" {quoted(spellings[name.casefold()])}: names keep their case"
        )

    doubts.add_each("other case", late.line, text)
