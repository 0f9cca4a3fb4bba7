"""The fuzzer's harnesses stay in working order, and pass on its seeds."""

import runpy

import pytest
from support.shared import ROOT

SEEDS = sorted((ROOT / "fuzz/seeds").glob("*/*"))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", SEEDS, ids=lambda seed: f"{seed.parent.name}-{seed.name}")
def test_seed(seed, tmp_path):
    harness = runpy.run_path(str(ROOT / "fuzz/harnesses.py"))["HARNESSES"][seed.parent.name]
    harness(seed.read_bytes(), tmp_path)  # it asserts that the result is sound
