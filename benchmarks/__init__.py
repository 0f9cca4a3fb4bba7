"""pysnopt beside its peers. `python -m benchmarks --help` lists the commands."""

import sys
from pathlib import Path

# `python -m` puts the checkout first on the path, where the uncompiled sources would hide the
# installed package.
_CHECKOUT = Path(__file__).resolve().parents[1]
sys.path.sort(key=lambda place: Path(place).resolve() == _CHECKOUT)
