"""Writing a linear or quadratic model as free or fixed MPS or as LP, with every digit."""

from collections.abc import Callable, Iterable, Iterator
from typing import Literal, TypeAlias

from pysnopt_cli.formats.source import split_suffix
from pysnopt_cli.formats.writing.draft import Draft, UnwritableError
from pysnopt_cli.formats.writing.lp import lp_text
from pysnopt_cli.formats.writing.mps import mps_text
from pysnopt_cli.model.problem import Problem

__all__ = ["Format", "UnwritableError", "compressed", "format_of", "model_text"]

Format: TypeAlias = Literal["free", "fixed", "lp"]

_FORMATS: dict[str, Format] = {".mps": "free", ".qps": "free", ".lp": "lp"}
_GZIP_WRAPPER = 31  # zlib's code for gzip's header, which it writes with no time of day
_XZ_PRESET = 3  # the default, 6, takes several times as long on model files


def format_of(path: str) -> Format | None:
    return _FORMATS.get(split_suffix(path)[1])


def model_text(problem: Problem, format: Format, remark: Callable[[str], None]) -> Iterator[str]:
    """The file, in pieces. Before this returns, `remark` is told what the format cannot keep.

    Raises `UnwritableError` if it cannot state the model.
    """
    draft = Draft.of(problem)
    return lp_text(draft, remark) if format == "lp" else mps_text(draft, format == "fixed", remark)


def compressed(pieces: Iterable[str], path: str) -> Iterator[str | bytes]:
    """The pieces, packed if the path ends in .gz, .bz2 or .xz."""
    import bz2
    import lzma
    import zlib

    packers: dict[str, Callable[[], zlib._Compress | bz2.BZ2Compressor | lzma.LZMACompressor]] = {
        "gz": lambda: zlib.compressobj(wbits=_GZIP_WRAPPER),
        "bz2": bz2.BZ2Compressor,
        "xz": lambda: lzma.LZMACompressor(preset=_XZ_PRESET),
    }
    _, dot, ending = path.lower().rpartition(".")
    if not dot or ending not in packers:
        yield from pieces
        return
    packer = packers[ending]()
    for piece in pieces:
        yield packer.compress(piece.encode(errors="backslashreplace"))
    yield packer.flush()
