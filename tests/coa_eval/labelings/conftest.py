import pytest

from tests.support.labelings import write_table


@pytest.fixture
def table(tmp_path):
    return lambda text, name="labels.csv": write_table(tmp_path / name, text)
