"""Writing an MPS file, an entry to a line. Free files keep to the fixed columns where they can."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from functools import cache

import numpy as np

from pysnopt_cli.formats.doubts import quoted
from pysnopt_cli.formats.names import distinct
from pysnopt_cli.formats.writing.draft import (
    Draft,
    Texts,
    UnwritableError,
    list_renamed,
    one_line,
    pieces,
    renamed,
    shortest,
    spelt,
    texts,
)
from pysnopt_cli.model.arrays import Reals

NAME_WIDTH, NUMBER_WIDTH = 8, 12
# Free readers take these for a heading or a marker wherever they stand.
_RESERVED = {"NAME", "OBJSENSE", "QSECTION", "QCMATRIX", "CSECTION", "'MARKER'"}
_BLANK = re.compile(r"\s")


def mps_text(draft: Draft, fixed: bool, remark: Callable[[str], None]) -> Iterator[str]:
    spell = cache(_compact) if fixed else shortest
    limits = _RowLimits(draft, remark)
    column_names = list(draft.problem.column_names)
    if fixed:
        long = _too_long(draft, limits, spell)
        if long:
            remark(
                f"{len(long):,} different numbers, such as {long[0]}, need more than"
                f" {NUMBER_WIDTH} characters and run past their field: a reader that keeps"
                " strictly to the columns will misread them"
            )
        # A reader that must go by the columns, because of blanks, cannot take long numbers.
        rows = _short_names(draft.row_names, "R", keep_blanks=not long)
        columns = _short_names(column_names, "C", keep_blanks=not long)
    else:
        rows, columns = renamed(draft.row_names, _mended), renamed(column_names, _mended)
    changes = list_renamed(draft, rows, columns, remark)
    return _File(draft, limits, rows, columns, spell).lines(changes)


def _mended(name: str) -> str:
    name = _BLANK.sub("_", one_line(name))
    return "_" + name if not name or name.upper() in _RESERVED else name


def _short_names(names: Sequence[str], letter: str, keep_blanks: bool) -> list[str]:
    """A name that does not fit becomes the letter and its number."""

    def mend(name: str) -> str:
        fits = keep_blanks and name == name.strip() and name.isprintable() and " " in name
        return name if fits else _mended(name)

    def fit(name: str) -> bool:
        return len(name) <= NAME_WIDTH and name.isascii()

    numbered = [f"{letter}{k:07}" for k in range(1, len(names) + 1)]
    mended = zip(renamed(names, mend), numbered, strict=True)
    short = [name if fit(name) else number for name, number in mended]
    return short if len(set(short)) == len(short) else numbered


def _compact(value: float) -> str:
    """Every digit, within the field if any spelling is."""
    usual = shortest(value)
    if len(usual) <= NUMBER_WIDTH:
        return usual
    sign = "-" if value < 0 else ""
    mantissa, _, exponent = usual.lstrip("-").partition("e")
    whole, _, fraction = mantissa.partition(".")
    padded = (whole + fraction).lstrip("0")
    digits = padded.rstrip("0")
    power = int(exponent or 0) - len(fraction) + len(padded) - len(digits)  # of the last digit
    spellings = (
        re.sub(r"^(-?)0\.", r"\1.", usual),
        f"{sign}{digits[0]}.{digits[1:]}e{power + len(digits) - 1}",
        f"{sign}.{digits}e{power + len(digits)}",
        f"{sign}{digits}e{power}",
    )
    return next((text for text in spellings if len(text) <= NUMBER_WIDTH), usual)


class _RowLimits:
    """Each row's type, right-hand side and range (NaN if it has none)."""

    def __init__(self, draft: Draft, remark: Callable[[str], None]) -> None:
        lower, upper = draft.row_lower, draft.row_upper
        if len(crossed := np.flatnonzero(lower > upper)):
            name = quoted(draft.row_names[crossed[0]])
            raise UnwritableError(f"row {name} has its limits crossed, which only LP can state")
        has_lower, has_upper = np.isfinite(lower), np.isfinite(upper)
        self.types = np.select([lower == upper, has_lower, has_upper], ["E", "G", "L"], "N")
        self.rhs = np.select([has_lower, has_upper], [lower, upper], 0.0)
        self.rhs[draft.objective] = -draft.problem.constant
        self.ranges = np.full(len(lower), np.nan)
        as_range, inexact = cache(_as_range), []
        for i in np.flatnonzero(has_lower & has_upper & (lower < upper)).tolist():
            self.types[i], self.rhs[i], self.ranges[i], exact = as_range(lower[i], upper[i])
            inexact += [] if exact else [draft.row_names[i]]
        if inexact:
            remark(
                f"no range gives both limits of {len(inexact):,} rows, such as"
                f" {quoted(inexact[0])}: one limit of each is off in its last bit"
            )


def _as_range(lower: float, upper: float) -> tuple[str, float, float, bool]:
    """The shortest right-hand side and range whose rounded sum is the other limit, if any is."""
    lower, upper = float(lower), float(upper)
    width = upper - lower
    widths = [float(f"{width:.{digits}g}") for digits in (6, 8, 10, 11, 12, 15, 17)]
    widths += [math.nextafter(width, 0), math.nextafter(width, math.inf)]
    ways = [("G", lower, w, True) for w in widths if lower + w == upper][:1]
    ways += [("L", upper, w, True) for w in widths if upper - w == lower][:1]
    nearest = ("G", lower, width, False) if abs(lower) < abs(upper) else ("L", upper, width, False)
    return min(ways, key=lambda way: max(map(len, map(_compact, way[1:3]))), default=nearest)


def _product_values(draft: Draft) -> Reals:
    """QCMATRIX has Q/2."""
    return draft.products.value * np.where(draft.products.row == draft.objective, 1.0, 0.5)


def _too_long(draft: Draft, limits: _RowLimits, spell: Callable[[float], str]) -> list[str]:
    problem, n = draft.problem, draft.problem.column_count
    numbers = draft.terms.value, limits.rhs, limits.ranges, problem.lower[:n], problem.upper[:n]
    different = np.unique(np.concatenate([*numbers, _product_values(draft)]))
    return [text for text in map(spell, different.tolist()) if len(text) > NUMBER_WIDTH]


class _File:
    def __init__(
        self,
        draft: Draft,
        limits: _RowLimits,
        rows: list[str],
        columns: list[str],
        spell: Callable[[float], str],
    ) -> None:
        self.draft, self.limits, self.spell = draft, limits, spell
        self.rows, self.columns = _fields(rows), _fields(columns)
        # A free reader may take a set for a row or a column of the same name.
        names = [*rows, *columns]
        sets = distinct([*names, "RHS", "RNG", "BND"], [True] * len(names) + [False] * 3)
        self.rhs_set, self.range_set, self.bound_set = _fields(sets[-3:])

    def lines(self, changes: list[str]) -> Iterator[str]:
        problem, limits = self.draft.problem, self.limits
        name = one_line(problem.name)
        indent = 10 if len(name) <= NAME_WIDTH or " " not in name else 1  # or it would be cut
        yield f"NAME{' ' * indent}{name}".rstrip() + "\n"
        if problem.maximize:
            yield "OBJSENSE\n    MAX\n"
        yield from self._rows()
        yield from self._columns()
        yield "RHS\n"
        yield self._cards(self.rhs_set, self.rows[limits.rhs != 0], limits.rhs[limits.rhs != 0])
        if (ranged := ~np.isnan(limits.ranges)).any():
            yield "RANGES\n" + self._cards(self.range_set, self.rows[ranged], limits.ranges[ranged])
        yield from self._bounds()
        yield from self._products()
        yield "".join(f"* {change}\n" for change in changes)
        yield "ENDATA\n"

    def _rows(self) -> Iterator[str]:
        """The objective must be the first free row."""
        types, order = self.limits.types.tolist(), list(range(len(self.rows)))
        order.insert(types.index("N"), order.pop(self.draft.objective))
        yield "ROWS\n"
        yield "".join([f" {types[i]}  {self.rows[i].rstrip()}\n" for i in order])

    def _columns(self) -> Iterator[str]:
        """A column without entries gets a zero in the objective."""
        row, column, value = self.draft.terms
        empty = np.flatnonzero(np.bincount(column, minlength=len(self.columns)) == 0)
        places = np.searchsorted(column, empty)
        row, column = np.insert(row, places, self.draft.objective), np.insert(column, places, empty)
        value = np.insert(value, places, 0.0)
        yield "COLUMNS\n"
        for k in pieces(len(row)):
            yield self._cards(self.columns[column[k]], self.rows[row[k]], value[k])

    def _bounds(self) -> Iterator[str]:
        """A lower bound of 0 is stated under a negative upper bound, which would lift it."""
        problem, n = self.draft.problem, len(self.columns)
        lower, upper = problem.lower[:n], problem.upper[:n]
        has_lower, has_upper, is_fixed = np.isfinite(lower), np.isfinite(upper), lower == upper
        cases = [is_fixed, ~has_lower & ~has_upper, ~has_lower, (lower != 0) | (upper < 0)]
        first = np.select(cases, ["FX", "FR", "MI", "LO"], "")
        keys = np.stack([first, np.where(has_upper & ~is_fixed, "UP", "")], axis=1).ravel()
        values, listed = np.stack([lower, upper], axis=1).ravel(), np.flatnonzero(keys != "")
        if len(listed):
            yield "BOUNDS\n"
        for piece in pieces(len(listed)):
            k = listed[piece]
            start = " " + keys[k].astype(object) + " "
            yield self._cards(self.bound_set, self.columns[k // 2], values[k], start)

    def _products(self) -> Iterator[str]:
        (row, first, second, _), value = self.draft.products, _product_values(self.draft)
        rows, starts = np.unique(row, return_index=True)
        for i, part in zip(rows.tolist(), np.split(np.arange(len(row)), starts)[1:], strict=True):
            left, right, values = second[part], first[part], value[part]
            if i == self.draft.objective:
                yield "QUADOBJ\n"
            else:
                yield f"QCMATRIX   {self.rows[i].rstrip()}\n"
                off = left != right
                left, right = np.append(left, right[off]), np.append(right, left[off])
                values = np.append(values, values[off])
            for k in pieces(len(left)):
                yield self._cards(self.columns[left[k]], self.columns[right[k]], values[k])

    def _cards(
        self, owners: Texts | str, names: Texts, values: Reals, start: Texts | str = "    "
    ) -> str:
        """An infinite value is left blank."""
        fields = np.empty((len(names), 4), object)
        fields[:, 0], fields[:, 1], fields[:, 2] = start, owners, names
        fields[:, 3] = spelt(values, self._last_field)
        return "".join(fields.ravel().tolist())

    def _last_field(self, value: float) -> str:
        return f"{self.spell(value):>{NUMBER_WIDTH}}\n" if math.isfinite(value) else "\n"


def _fields(names: Sequence[str]) -> Texts:
    return texts([name.ljust(NAME_WIDTH) + "  " for name in names])
