"""Release 0.1.0 took markers for columns and lost purely quadratic ones. Its bases still restart.

The files in frozen/ were written by that release.
"""

from pathlib import Path

import pytest
from support.command import pysnopt

FROZEN = Path(__file__).parent / "frozen"
KINDS = [("--old-basis", ".newbasis"), ("--insert", ".punch"), ("--load", ".dump")]


def restarted(model, flag, suffix):
    run = pysnopt(FROZEN / model, flag, (FROZEN / model).with_suffix(suffix), "--json -")
    assert run.status == 0 and "Starting from this basis" in run.err
    return run.json


@pytest.mark.parametrize("flag, suffix", KINDS)
def test_a_basis_with_phantom_columns_is_still_optimal(flag, suffix):
    result = restarted("marked.mps", flag, suffix)
    assert (result["iterations"], result["columns"]["name"]) == (0, ["VAN", "POST", "LORRY"])
    assert result["columns"]["value"] == pytest.approx([2, 6, 2])


@pytest.mark.parametrize("flag, suffix", KINDS)
def test_a_basis_without_the_quadratic_column_leads_to_the_true_optimum(flag, suffix):
    assert restarted("late.mps", flag, suffix)["columns"]["value"] == pytest.approx([4.5, 0, -1])


def test_a_stochastic_model_had_a_phantom_in_each_scenario():
    result = restarted("staged.cor", *KINDS[0])
    assert (result["iterations"], len(result["columns"]["name"])) == (0, 5)


def test_other_dimensions_are_still_exit_30(tmp_path):
    text = (FROZEN / "marked.newbasis").read_text().replace("N=      6", "N=      5")
    (tmp_path / "other").write_text(text)
    assert pysnopt(FROZEN / "marked.mps", "--old-basis", tmp_path / "other").status == 30
