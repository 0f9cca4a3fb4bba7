"""Models without rows, columns or entries, whose empty arrays matter most to the checked build."""

import pytest
from support.command import pysnopt

ROWS = "ROWS\n N COST\n"
ONE_COLUMN = "COLUMNS\n X COST -2\n"
BOUND = "BOUNDS\n UP BND X 3\n"
SQUARE = "QUADOBJ\n X X 2\n"
SHAPES = {
    "nothing": ("ROWS\nCOLUMNS\n", 0),
    "an objective row": (ROWS + "COLUMNS\n", 0),
    "no columns": (ROWS + " L R\nCOLUMNS\nRHS\n RHS R 1\n", 0),
    "no rows": (ROWS + ONE_COLUMN + BOUND, -6),
    "no entries": (ROWS + " L R\n" + ONE_COLUMN + BOUND, -6),
    "a QP with no rows": (ROWS + ONE_COLUMN + BOUND + SQUARE, -1),
    "a QP with no entries": (ROWS + " L R\n" + ONE_COLUMN + BOUND + SQUARE, -1),
    "a QP with no freedom": (ROWS + ONE_COLUMN + "BOUNDS\n FX BND X 3\n" + SQUARE, 3),
}


@pytest.mark.parametrize("presolve", ["Yes", "No"])
@pytest.mark.parametrize("method", ["Automatic", "Active set", "Interior"])
@pytest.mark.parametrize("shape", SHAPES)
def test_an_empty_shape_is_solved(tmp_path, shape, method, presolve):
    sections, objective = SHAPES[shape]
    model = tmp_path / "model.mps"
    model.write_text(f"NAME EMPTY\n{sections}ENDATA\n")
    lines = f"Method {method}", f"Presolve {presolve}", "Sensitivity Yes"
    run = pysnopt(model, "--json -", *(f"-o '{line}'" for line in lines))
    assert run.status == 0, run
    assert run.json["objective"] == pytest.approx(objective)
