"""Writes .nl files, text or binary.

An expression is a number, "v3", or a tuple of an operator's code and its operands. A tuple
that begins with a name calls that imported function, whose arguments may also be bytes.
"""

import math
import struct

from pysnopt_cli.formats.models import read_model

PLUS, MINUS, TIMES, DIVIDE, POWER, NEGATE, IF, SUM, PIECEWISE = 0, 1, 2, 3, 5, 16, 35, 54, 64
LESS, SQRT, SIN, LOG, EXP = 22, 39, 41, 43, 44
_LISTS = {11, 12, SUM, 70, 71}
FREE = (-math.inf, math.inf)


def square(expression):
    return (POWER, expression, 2)


def _expression(expression, imported):
    pending = [expression]
    while pending:
        node = pending.pop()
        if isinstance(node, str):
            yield ("v", int(node[1:]))
        elif isinstance(node, bytes):
            yield ("h", node)
        elif isinstance(node, tuple) and isinstance(node[0], str):
            yield ("f", imported.setdefault(node[0], len(imported)), len(node) - 1)
            pending.extend(reversed(node[1:]))
        elif isinstance(node, tuple):
            yield ("o", node[0])
            if node[0] in _LISTS:
                yield (len(node) - 1,)
            elif node[0] == PIECEWISE:
                yield ((len(node) - 1) // 2,)
            pending.extend(reversed(node[1:]))
        else:
            yield ("n", float(node))


def _bound(lower, upper):
    if lower == upper:
        return ("4 ", float(lower))
    given = [float(bound) for bound in (lower, upper) if math.isfinite(bound)]
    kind = {(0, 0): "0 ", (1, 0): "1 ", (0, 1): "2 ", (1, 1): "3"}
    return (kind[math.isinf(lower), math.isinf(upper)], *given)


def _text(line):
    letter = line[0] if isinstance(line[0], str) else ""
    if letter == "h":
        return b"h%d:%s\n" % (len(line[1]), line[1])
    words = (
        item.decode() if isinstance(item, bytes) else repr(item) for item in line[bool(letter) :]
    )
    return (letter + " ".join(words) + "\n").encode()


def _binary(line, order):
    return b"".join(
        item.strip().encode()
        if isinstance(item, str)
        else struct.pack(order + "i", len(item)) + item
        if isinstance(item, bytes)
        else struct.pack(order + ("d" if isinstance(item, float) else "i"), item)
        for item in line
    )


def nl_bytes(
    n,
    objective=0,
    rows=(),
    *,
    row_bounds=None,
    partners=None,
    bounds=None,
    defined=(),
    cost=None,
    terms=None,
    x=None,
    maximize=False,
    order=None,
):
    """A model. `terms` maps a row to its linear terms; `order` is "<" or ">" for a binary file."""
    cost, terms = cost or {}, terms or {}
    lines, imported = [], {}
    for k, expression in enumerate(defined):
        lines += [("V", n + k, 0, 0), *_expression(expression, imported)]
    for i, expression in enumerate(rows):
        lines += [("C", i), *_expression(expression, imported)]
    lines += [("O", 0, int(maximize)), *_expression(objective, imported)]
    lines[:0] = [("F", k, 1, -1, name.encode()) for name, k in imported.items()]
    if x is not None:
        lines += [("x", n), *enumerate(map(float, x))]
    if partners:  # for each row, the kind of its complementarity and its column
        lines += [("r",), *(("5 ", *partner) for partner in partners)]
    elif rows:
        lines += [("r",), *(_bound(*pair) for pair in row_bounds or [FREE] * len(rows))]
    lines += [("b",), *(_bound(*pair) for pair in bounds or [FREE] * n)]
    for start, entries in [*((("J", i), terms[i]) for i in terms), (("G", 0), cost)]:
        if entries:
            lines += [(*start, len(entries)), *((j, float(a)) for j, a in entries.items())]
    header = (
        f"{'b' if order else 'g'}3 1 1 0\n {n} {len(rows)} 1 0 0\n {len(rows)} 1\n 0 0\n"
        f" {n} {n} {n}\n 0 0 {[None, '<', '>'].index(order)} 1\n 0 0 0 0 0\n"
        f" {sum(map(len, terms.values()))} {len(cost)}\n 0 0\n {len(defined)} 0 0 0 0\n"
    )
    return header.encode() + b"".join(_binary(x, order) if order else _text(x) for x in lines)


def read_nl_bytes(folder, data, **keywords):
    path = folder / "model.nl"
    path.write_bytes(data)
    return read_model(path, **keywords)
