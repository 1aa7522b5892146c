import pytest

from tests.support.service import client_for, misfiled_company, new_store, on_both


@pytest.fixture(scope="module", autouse=True)
def home(tmp_path_factory):
    """Keeps the tests out of the user's own data folder and database."""
    with pytest.MonkeyPatch.context() as patch:
        folder = tmp_path_factory.mktemp("home")
        patch.setenv("COA_EVAL_HOME", str(folder))
        patch.delenv("COA_EVAL_DATABASE", raising=False)
        patch.delenv("COA_EVAL_TOKEN", raising=False)
        yield folder


@on_both()
def store(request, tmp_path):
    with new_store(request.param, tmp_path) as opened:
        yield opened


@pytest.fixture
def sqlite(tmp_path):
    with new_store("sqlite", tmp_path) as opened:
        yield opened


@pytest.fixture
def client(sqlite):
    return client_for(sqlite)


@pytest.fixture(scope="session")
def company(tmp_path_factory):
    return misfiled_company(tmp_path_factory.mktemp("company"))
