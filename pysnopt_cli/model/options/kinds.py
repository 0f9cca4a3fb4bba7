"""The rows of the option table. Each is also the attribute of `Options` that holds its value.

A spelling is a phrase such as `Major iterations [limit]`, whose bracketed words may be left out.
"""

import math
import os
from collections.abc import Callable, Mapping
from numbers import Integral
from numbers import Real as RealNumber
from typing import Any, Generic, Self, TypedDict, TypeVar, Unpack, cast, overload

T = TypeVar("T")

NEVER = 99_999_999  # SNOPT's frequency for something that is not to happen
LARGEST_INTEGER = 2**31 - 1  # the kernels count in 32 bits


class Details(TypedDict, Generic[T], total=False):
    """What any row may add to its keyword, default and help."""

    synonyms: tuple[str, ...]  # other spellings of the keyword
    phrases: Mapping[str, T]  # whole lines that stand for a value: {"Scale No": 0}
    snopt: str  # SNOPT 7's default where it is not ours; "-" where SNOPT lacks the keyword
    derived: tuple[str, Callable[[Any], T]]  # a default that follows other options: words, rule
    unset: str  # what a default of None means, if not "automatic"
    no_effect: str  # why the keyword does nothing here


class Option(Generic[T]):
    """A keyword with its default. A value that was given shadows it in the instance."""

    takes_value = True  # whether a value follows the keyword on its line
    allowed = ""  # the legal values, in words

    def __init__(self, spelling: str, default: T, help: str, **details: Unpack[Details[T]]) -> None:
        self.keyword = spelling.replace("[", "").replace("]", "")
        self.spellings = (spelling, *details.get("synonyms", ()))
        self.default = default
        self.help = help
        self.phrases = dict(details.get("phrases", {}))
        self.snopt = details.get("snopt")
        self.derived = details.get("derived")
        self.unset = details.get("unset", "automatic")
        self.no_effect = details.get("no_effect", "")

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name
        self.topic: str = getattr(owner, "TOPIC", "")

    @overload
    def __get__(self, options: None, owner: type) -> Self: ...
    @overload
    def __get__(self, options: object, owner: type) -> T: ...
    def __get__(self, options: object, owner: type) -> "T | Self":
        if options is None:
            return self
        return self.derived[1](options) if self.derived else self.default

    def checked(self, value: object) -> T:
        """The value as it is stored. Raises ValueError if it is not allowed."""
        stored = self._convert(value)
        if stored is None:
            raise ValueError(f"{self.keyword} must be {self.allowed}, not {value!r}")
        return cast("T", stored)

    def show(self, value: T) -> str:
        """A value as the logs and the manual write it."""
        return self.unset if value is None else str(value)

    def line(self, value: T) -> str:
        """The SPECS line that sets a value."""
        return f"{self.keyword} {self.show(value)}"

    @property
    def default_text(self) -> str:
        return self.derived[0] if self.derived else self.show(self.default)

    def _convert(self, value: object) -> object:
        raise NotImplementedError


class Integer(Option[T]):
    """A whole number from `least` to `most`. A default of None is "automatic"."""

    @overload
    def __init__(
        self: "Integer[int]",
        spelling: str,
        default: int,
        help: str,
        least: int = ...,
        most: int = ...,
        **details: Unpack[Details[int]],
    ) -> None: ...
    @overload
    def __init__(
        self: "Integer[int | None]",
        spelling: str,
        default: None,
        help: str,
        least: int = ...,
        most: int = ...,
        **details: Unpack[Details[int | None]],
    ) -> None: ...
    def __init__(
        self,
        spelling: str,
        default: Any,
        help: str,
        least: int = 0,
        most: int | None = None,
        **details: Any,
    ) -> None:
        super().__init__(spelling, default, help, **details)
        self.least = least
        self.most = most
        self.allowed = f"an integer from {least} " + ("up" if most is None else f"to {most}")

    def _convert(self, value: object) -> int | None:
        if not isinstance(value, Integral) or isinstance(value, bool):
            return None
        number = int(value)
        if number < self.least or (self.most is not None and number > self.most):
            return None
        return self._stored(number)

    def _stored(self, number: int) -> int:
        return min(number, LARGEST_INTEGER)


class Frequency(Integer[T]):
    """A number of iterations between two events. 0 means never, and is stored as `NEVER`."""

    @overload
    def __init__(
        self: "Frequency[int]",
        spelling: str,
        default: int,
        help: str,
        **details: Unpack[Details[int]],
    ) -> None: ...
    @overload
    def __init__(
        self: "Frequency[int | None]",
        spelling: str,
        default: None,
        help: str,
        **details: Unpack[Details[int | None]],
    ) -> None: ...
    def __init__(self: Any, spelling: str, default: Any, help: str, **details: Any) -> None:
        Integer.__init__(self, spelling, default, help, **details)
        self.allowed = "an integer from 1 up, or 0 for never"

    def _stored(self, number: int) -> int:
        return min(number, NEVER) or NEVER


class Real(Option[T]):
    """A number in an interval written like "[0, 1)". A default of None is "automatic"."""

    @overload
    def __init__(
        self: "Real[float]",
        spelling: str,
        default: float,
        help: str,
        within: str = ...,
        **details: Unpack[Details[float]],
    ) -> None: ...
    @overload
    def __init__(
        self: "Real[float | None]",
        spelling: str,
        default: None,
        help: str,
        within: str = ...,
        **details: Unpack[Details[float | None]],
    ) -> None: ...
    def __init__(
        self, spelling: str, default: Any, help: str, within: str = "(0, inf)", **details: Any
    ) -> None:
        super().__init__(spelling, default, help, **details)
        self.within = within
        self.allowed = f"a number in {within}"

    def show(self, value: T) -> str:
        return self.unset if value is None else f"{value:.3g}"

    def _convert(self, value: object) -> float | None:
        if not isinstance(value, RealNumber) or isinstance(value, bool):
            return None
        number = float(value)
        low, high = map(float, self.within[1:-1].split(","))
        above = number >= low if self.within[0] == "[" else number > low
        below = number <= high if self.within[-1] == "]" else number < high
        return number if above and below and not math.isnan(number) else None


class Choice(Option[T]):
    """One of a few values, each set by a phrase. A value's first phrase is its usual one."""

    takes_value = False

    def __init__(
        self,
        keyword: str,
        default: T,
        help: str,
        choices: Mapping[str, T],
        **details: Unpack[Details[T]],
    ) -> None:
        super().__init__(keyword, default, help, **details)
        self.phrases = {**choices, **self.phrases}
        self.values = list(dict.fromkeys(choices.values()))

    @property
    def allowed(self) -> str:  # type: ignore[override]
        return " or ".join(map(repr, self.values))

    def line(self, value: T) -> str:
        phrase = next((text for text, meant in self.phrases.items() if meant == value), "")
        return phrase.replace("[", "").replace("]", "")

    def show(self, value: T) -> str:
        if value is None:
            return self.unset
        phrase = self.line(value)
        return phrase.removeprefix(self.keyword + " ") if phrase != self.keyword else "Yes"

    def _convert(self, value: object) -> object:
        return next((known for known in self.values if known == value), None)


class Switch(Choice[bool]):
    """`Keyword Yes` or `Keyword No`. The keyword alone means Yes."""

    def __init__(
        self, spelling: str, default: bool, help: str, **details: Unpack[Details[bool]]
    ) -> None:
        answers = {" Yes": True, " No": False, " On": True, " Off": False, "": True}
        spellings = (spelling, *details.get("synonyms", ()))
        choices = {start + end: value for start in spellings for end, value in answers.items()}
        super().__init__(spelling, default, help, choices, **details)


class Name(Option[str | None]):
    """The name of a row or a set of an MPS file, as it was written."""

    allowed = "a name"

    def __init__(self, spelling: str, help: str, **details: Unpack[Details[str | None]]) -> None:
        super().__init__(spelling, None, help, **details)

    def _convert(self, value: object) -> str | None:
        return value if isinstance(value, str) and value else None


class File(Option[int | str]):
    """A Fortran unit number (0 for no file), or a path."""

    allowed = "a unit number or a file name"

    def _convert(self, value: object) -> int | str | None:
        if isinstance(value, str | os.PathLike):
            return os.fsdecode(value) or None
        is_unit = isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= 0
        return int(cast("int", value)) if is_unit else None
