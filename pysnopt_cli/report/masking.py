"""Names come from files that others wrote, and their control characters would steer a terminal."""

from collections.abc import Sequence

_CONTROLS = (*range(0x09), *range(0x0B, 0x20), *range(0x7F, 0xA0))  # all but tab and newline
_LAYOUT = (*range(0x2028, 0x202F), *range(0x2066, 0x206A))  # they break or reverse a line
_MASKS = dict.fromkeys((*_CONTROLS, *_LAYOUT), "?")


def masked(text: str) -> str:
    """Whole lines, with a question mark for each control character."""
    return text.translate(_MASKS)


def masked_name(name: str) -> str:
    """Also without what would break its line, or be refused by XML."""
    return "".join(character if character.isprintable() else "?" for character in name)


def masked_names(names: Sequence[str]) -> Sequence[str]:
    return names if "".join(names).isprintable() else [masked_name(name) for name in names]
