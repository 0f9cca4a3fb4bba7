"""AMPL's .nl models (Gay, "Writing .nl files", 2005), and the .sol files that answer them."""

import re

from pysnopt_cli.formats.source import Source, split_suffix

_FIRST_LINE = re.compile(rb"\s*[gbzh]\d[ \t]+\d")
_WIDE_TEXT = b"\0\xef\xbb\xbf\xfe\xff"  # what byte-order marks and UTF-16 add to ASCII


def is_nl(source: Source) -> bool:
    """Whether an input is named or begins like a .nl file."""
    start = source.head[:64].translate(None, _WIDE_TEXT)
    return split_suffix(source.path)[1] == ".nl" or bool(_FIRST_LINE.match(start))
