"""The fixed-width fields of SNOPT's logs."""

import math


def known(value: float, form: str, width: int = 0) -> str:
    """A value in a format, or blanks if it is NaN, which says that it was never computed."""
    return ("" if math.isnan(value) else format(value + 0.0, form)).rjust(width)


def real(value: float, width: int, digits: int = 1) -> str:
    """E format. Zero is blank, as everything that does not apply is in a log."""
    return f"{value:{width}.{digits}E}" if value else " " * width


def whole(value: int, width: int) -> str:
    """Zero is blank. A number too long for its field is still set off from the one before."""
    return f" {value:{width - 1}d}" if value else " " * width


def pair(left: str, left_value: str, right: str = "", right_value: str = "") -> str:
    """A line of the final block: values end in columns 38 and 78."""
    line = f" {left} {left_value:>{max(36 - len(left), 0)}}"
    return f"{line}   {right} {right_value:>{max(36 - len(right), 0)}}".rstrip()
