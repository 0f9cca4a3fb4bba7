"""Numbers as Fortran writes them, for the readers that are not compiled."""

import re

from pysnopt_cli.formats.doubts import quoted

_FORTRAN_REAL = r"([-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+))(?:[eEdD]([-+]?[0-9]+)|([-+][0-9]+))"


def parse_real(word: str) -> float | None:
    """The value of `1.5`, `1D3`, `1.0+3` or `Inf`; None for anything else, NaN included."""
    try:
        value = float(word)
    except ValueError:
        parts = re.fullmatch(_FORTRAN_REAL, word)
        return float(f"{parts[1]}e{parts[2] or parts[3]}") if parts else None
    return value if value == value and "_" not in word and word.isascii() else None


def why_not_a_number(word: str) -> str:
    """The cause, for a message."""
    if "," in word and parse_real(word.replace(",", "")) is not None:
        return (
            f"{quoted(word)} has a comma: write a decimal point in place of a decimal comma,"
            " and no separator of thousands"
        )
    if re.search("[\u2010-\u2015\u2212]", word):
        return f"{quoted(word)} has a typographic dash: write a plain minus sign"
    return f"{quoted(word)} is not a number"
