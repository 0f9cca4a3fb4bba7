"""The Begin ... End blocks of a SPECS file, each the options of one solve."""

from collections.abc import Iterable, Sequence

from pysnopt_cli.formats.doubts import quoted
from pysnopt_cli.formats.specs.line import (
    UnknownKeywordError,
    read_line,
    without_comment,
    words_of,
)
from pysnopt_cli.model.complaints import InputError, InputWarning
from pysnopt_cli.model.options import Options
from pysnopt_cli.model.options.kinds import Name

# A file without Begin is no SPECS file if it has this many unknown lines for each known one.
_UNKNOWN_PER_KNOWN = 4
# No real file has so many bad lines, and finding each one's nearest keyword takes time.
_MOST_UNKNOWN = 100


class Block:
    """The options of one solve, with the lines that set them and what was wrong with those."""

    def __init__(self, title: str = "") -> None:
        self.title = title
        self.lines: list[str] = []
        self.data: list[str] = []  # the lines after its End, which a compiled routine may read
        self.warnings: list[InputWarning] = []
        self.known = 0
        self.unknown = 0
        self._values: dict[str, object] = {}

    @property
    def options(self) -> Options:
        return Options(**self._values)

    def apply(self, line: str, path: str, number: int | None) -> None:
        """Take one line. A bad one is skipped with a warning."""
        self.lines.append(line.rstrip())
        text = without_comment(line)
        if text.lower() in ("default", "defaults"):
            self._values.clear()
            self.known += 1
            return
        try:
            settings = read_line(text)
        except UnknownKeywordError as error:
            self.unknown += 1
            if self.unknown > _MOST_UNKNOWN:
                cause = f"not a SPECS file: over {_MOST_UNKNOWN} lines begin with no keyword"
                raise InputError(path, number, cause) from None
            self.warn("specs keyword", path, number, f"{error}; the line is skipped")
            return
        except ValueError as error:
            self.known += 1
            self.warn("specs value", path, number, f"{error}; the line is skipped")
            return
        for option, value in settings:
            self.known += 1
            self._values[option.name] = value
            if option.no_effect and option.name != "mps_file":  # MODEL overrides it quietly
                remark = f"{option.keyword} has no effect: {option.no_effect}"
                self.warnings.append(InputWarning("no effect", path, number, remark, True))

    def warn(self, kind: str, path: str, number: int | None, text: str) -> None:
        self.warnings.append(InputWarning(kind, path, number, text))


def parse_blocks(lines: Sequence[str], path: str) -> list[Block]:
    """At least one block. Raises InputError if the lines are not those of a SPECS file."""
    first_words = [_first_word(line) for line in lines]
    if "begin" not in first_words and "skip" not in first_words:
        return [_bare_block(lines, first_words, path)]
    blocks: list[Block] = []
    outside: list[tuple[int, str]] = []
    block: Block | None = None
    skipping = False
    for number, (line, word) in enumerate(zip(lines, first_words, strict=True), 1):
        if word in ("begin", "skip"):
            if block:
                block.warn("specs layout", path, number, "the block before this has no End")
            skipping = word == "skip"
            block = None if skipping else Block(without_comment(line))
            if block:
                blocks.append(block)
                block.lines.append(line.rstrip())
        elif word in ("end", "endrun"):
            if block:
                block.lines.append(line.rstrip())
            block, skipping = None, False
            if word == "endrun":
                break
        elif block:
            block.apply(line, path, number)
        elif not skipping:
            if word:
                outside.append((number, line))
            if blocks:
                blocks[-1].data.append(line.rstrip("\r\n"))
    if not blocks:
        raise InputError(path, None, "there is no Begin ... End block to run: all are skipped")
    if block:
        block.warn("specs layout", path, len(lines), "there is no End: is the file cut short?")
    _warn_of_stray_options(outside, path, blocks[0])
    return blocks


def _first_word(line: str) -> str:
    return next(iter(words_of(without_comment(line))), "")


def _bare_block(lines: Sequence[str], first_words: list[str], path: str) -> Block:
    """A file without Begin is one block, as GAMS users write it."""
    if "endata" in first_words:
        cause = "this is an MPS or basis file, not a SPECS file: the model comes first, then SPECS"
        raise InputError(path, first_words.index("endata") + 1, cause)
    block = Block()
    ends = [k for k, word in enumerate(first_words) if word in ("end", "endrun")]
    end = ends[0] if ends else len(lines)
    for number, line in enumerate(lines[:end], 1):
        block.apply(line, path, number)
    block.data = [line.rstrip("\r\n") for line in lines[end + 1 :]]
    if block.unknown > _UNKNOWN_PER_KNOWN * block.known:
        first = next(warning for warning in block.warnings if warning.kind == "specs keyword")
        cause = "not a SPECS file: there is no Begin, and " + first.text.rpartition(";")[0]
        raise InputError(path, first.line, cause)
    if not any(line.strip() for line in lines):
        block.warn("specs layout", path, None, "the file is empty, so the defaults apply")
    _warn_of_stray_options(enumerate(lines[end + 1 :], end + 2), path, block)
    return block


def _warn_of_stray_options(outside: Iterable[tuple[int, str]], path: str, block: Block) -> None:
    """Text outside the blocks is passed over, but an option there was probably meant."""
    for number, line in outside:
        text = without_comment(line)
        if _first_word(text) == "name":  # an MPS file follows
            return
        try:
            settings = read_line(text) if text[:1].isalpha() else []
        except ValueError:
            continue
        if any(not (option.no_effect or isinstance(option, Name)) for option, _ in settings):
            remark = f"{quoted(text)} is outside Begin ... End: skipped"
            block.warn("specs layout", path, number, remark)
