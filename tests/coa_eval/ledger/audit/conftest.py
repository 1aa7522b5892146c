import pytest

from coa_eval.ledger import ReadOptions, read_ledger


@pytest.fixture
def read_bytes(tmp_path):
    """Read a ledger from a file whose name does not give its format away."""

    def read(content, **options):
        path = tmp_path / "books"
        path.write_bytes(content)
        return read_ledger(path, ReadOptions(**options))

    return read
