import numpy as np
from support.lps import dense, sparse

from pysnopt_cli.solver.linalg.scaling import choose_scales, scale_matrix


def badly_scaled():
    rng = np.random.default_rng(0)
    array = (1 + rng.random((20, 30))) * (rng.random((20, 30)) < 0.4)
    array[3] = array[:, 7] = 0
    return sparse(array * 10.0 ** rng.integers(-4, 5, (20, 1)) * 10.0 ** rng.integers(-4, 5, 30))


def test_powers_of_ten_are_undone_without_rounding():
    matrix = badly_scaled()
    scales = choose_scales(matrix, 0.9).scales
    scaled = scale_matrix(matrix, scales)
    assert 0.05 < scaled.value.min() < scaled.value.max() < 4
    assert (dense(scaled) * scales[30:, None] / scales[:30] == dense(matrix)).all()
    assert scales[7] == scales[30 + 3] == 1


def test_leading_rows_and_columns_can_be_left_alone():
    scales = choose_scales(badly_scaled(), 0.9, first_row=2, first_column=5).scales
    assert (scales[:5] == 1).all()
    assert (scales[30:32] == 1).all()
    assert (scales != 1).sum() > 30
