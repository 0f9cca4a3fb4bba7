"""Write a random packing LP of any size: `python packing.py 3000 > packing.mps`.

Its basis factors fill in, so a few thousand rows take long enough to be interrupted.
"""

import random
import sys

ENTRIES_PER_COLUMN = 6


def packing(size, seed=0):
    """The lines of a free MPS file with `size` rows and twice as many columns."""
    draw = random.Random(seed)
    yield from ("NAME PACKING", "ROWS", " N LOSS")
    yield from (f" L R{row}" for row in range(size))
    yield "COLUMNS"
    for column in range(2 * size):
        yield f" X{column} LOSS {-draw.randint(50, 99)}"
        for row in sorted(draw.sample(range(size), min(size, ENTRIES_PER_COLUMN))):
            yield f" X{column} R{row} {draw.randint(10, 99)}"
    yield "RHS"
    yield from (f" ROOM R{row} {draw.randint(500, 999)}" for row in range(size))
    yield "ENDATA"


if __name__ == "__main__":
    print(*packing(int(sys.argv[1])), sep="\n")
