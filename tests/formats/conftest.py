import pytest
from support.mps import Reader


@pytest.fixture
def read(tmp_path):
    return Reader(tmp_path)
