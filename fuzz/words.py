"""Mutations of words and lines, which get past the syntax more often than those of bytes."""

import re
from random import Random

EXTREMES = b"0 -1 1e308 -1e308 1e-320 1e30 -Inf nan 2147483647 2147483648 1,5 * $ \xff".split()


def mutate(data: bytes, vocabulary: list[bytes], random: Random) -> bytes:
    lines = data.split(b"\n")
    here, there = random.randrange(len(lines)), random.randrange(len(lines))
    action = random.random()
    if action < 0.15:
        del lines[here]
    elif action < 0.3:
        lines.insert(there, lines[here])
    elif action < 0.4:
        lines.insert(there, lines.pop(here))
    else:
        pieces = re.split(rb"([-+.\d]+|[^-+.\d\s]+)", lines[here])  # the odd ones are words
        place = random.randrange(1, len(pieces), 2) if len(pieces) > 1 else 0
        pieces[place] = random.choice(random.choice([EXTREMES, vocabulary, [b"", b"1", b"2"]]))
        lines[here] = b"".join(pieces)
    return b"\n".join(lines)
