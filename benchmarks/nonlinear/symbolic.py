"""A second reader of .nl, into casadi's symbols. It shares no code with pysnopt's.

casadi's own lacks if, min and max, and does not return from some files. This one trusts its input.
"""

import gzip
import re
import struct
from functools import reduce
from pathlib import Path
from typing import Any

import casadi as ca
import numpy as np

_UNARY = {
    13: ca.floor, 14: ca.ceil, 15: ca.fabs, 16: lambda a: -a, 34: ca.logic_not, 37: ca.tanh,
    38: ca.tan, 39: ca.sqrt, 40: ca.sinh, 41: ca.sin, 42: ca.log10, 43: ca.log, 44: ca.exp,
    45: ca.cosh, 46: ca.cos, 47: ca.atanh, 49: ca.atan, 50: ca.asinh, 51: ca.asin, 52: ca.acosh,
    53: ca.acos,
}  # fmt: skip
_BINARY = {
    0: ca.plus, 1: ca.minus, 2: ca.times, 3: ca.rdivide, 4: ca.fmod, 5: ca.power, 20: ca.logic_or,
    21: ca.logic_and, 22: ca.lt, 23: ca.le, 24: ca.eq, 28: ca.ge, 29: ca.gt, 30: ca.ne,
    48: ca.atan2,
}  # fmt: skip
_LISTS = {11: ca.fmin, 12: ca.fmax, 54: ca.plus}
_IF = 35


class _Text:
    def __init__(self, body: bytes) -> None:
        self._words = iter(re.sub(r"#.*", "", body.decode()).split())
        self._rest = ""

    def letter(self) -> str:
        word = next(self._words, "")
        self._rest = word[1:]
        return word[:1]

    def name(self) -> str:
        word, self._rest = self._rest or next(self._words), ""
        return word

    def number(self, kind: str) -> Any:
        return float(self.name()) if kind == "d" else int(self.name())


class _Binary:
    def __init__(self, body: bytes) -> None:
        self._body, self._place = body, 0

    def letter(self) -> str:
        self._place += 1
        return self._body[self._place - 1 : self._place].decode()

    def name(self) -> str:
        return "".join(self.letter() for _ in range(self.number("i")))

    def number(self, kind: str) -> Any:
        (value,) = struct.unpack_from("<" + kind, self._body, self._place)
        self._place += struct.calcsize(kind)
        return value


class SymbolicModel:
    """The first objective, the rows, the bounds of columns and then rows, and the start."""

    def __init__(self, path: Path) -> None:
        data = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
        *header, body = data.split(b"\n", 10)
        n, m, objectives = map(int, header[1].split()[:3])
        self._in = _Binary(body) if data.startswith(b"b") else _Text(body)
        self.x = ca.SX.sym("x", n)
        self._known = dict(enumerate(ca.vertsplit(self.x)))
        self._rows, self._objectives = [ca.SX(0)] * m, [ca.SX(0)] * max(objectives, 1)
        self.lower, self.upper = np.full(n + m, -np.inf), np.full(n + m, np.inf)
        self.start = np.zeros(n)
        self.maximize = False
        while letter := self._in.letter():
            self._segment(letter, n, m)
        self.objective, self.rows = self._objectives[0], ca.SX(ca.vertcat(*self._rows))
        self.lower[self.lower <= -1e20], self.upper[self.upper >= 1e20] = -np.inf, np.inf

    def _segment(self, letter: str, n: int, m: int) -> None:
        if letter in "br":
            self._bounds(range(n) if letter == "b" else range(n, n + m))
            return
        number = self._in.number
        k = number("i")
        if letter == "O":
            self.maximize = bool(number("i") and k == 0) or self.maximize
        if letter in "CJOG":
            functions = self._rows if letter in "CJ" else self._objectives
            functions[k] += self._expression() if letter in "CO" else self._linear(number("i"))
        elif letter == "V":
            count, _ = number("i"), number("i")
            self._known[k] = self._linear(count) + self._expression()
        elif letter == "x":
            for j, value in self._pairs(k):
                self.start[j] = value
        elif letter == "d":
            self._pairs(k)
        elif letter == "S":
            count, _ = number("i"), self._in.name()
            self._pairs(count, "d" if k & 4 else "i")
        elif letter == "k":
            for _ in range(k):
                number("i")
        else:
            raise ValueError(f"segment {letter}")

    def _pairs(self, count: int, kind: str = "d") -> list[tuple[int, float]]:
        return [(self._in.number("i"), self._in.number(kind)) for _ in range(count)]

    def _linear(self, count: int) -> Any:
        return sum((a * self._known[j] for j, a in self._pairs(count) if a), ca.SX(0))

    def _bounds(self, variables: range) -> None:
        for j in variables:
            kind = self._in.letter()
            if kind in "024":
                self.lower[j] = self._in.number("d")
            if kind in "014":
                self.upper[j] = self.lower[j] if kind == "4" else self._in.number("d")

    def _expression(self) -> Any:
        waiting: list[tuple[int, int, list[Any]]] = []  # code, operand count, operands so far
        while True:
            letter = self._in.letter()
            if letter == "o":
                code = self._in.number("i")
                count = 1 if code in _UNARY else 3 if code == _IF else 2
                waiting.append((code, self._in.number("i") if code in _LISTS else count, []))
                continue
            number = self._in.number({"n": "d", "s": "h", "l": "i", "v": "i"}[letter])
            value = self._known[number] if letter == "v" else ca.SX(number)
            while waiting:
                code, count, operands = waiting[-1]
                operands.append(value)
                if len(operands) < count:
                    break
                value = _apply(code, waiting.pop()[2])
            else:
                return value


def _apply(code: int, operands: list[Any]) -> Any:
    if code in _LISTS:
        return reduce(_LISTS[code], operands)
    return (ca.if_else if code == _IF else _UNARY.get(code) or _BINARY[code])(*operands)
