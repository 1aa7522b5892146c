import pytest

from tests.release.running import FIXTURES

RELEASES = sorted(path.parent for path in FIXTURES.glob("*/surface.json"))


@pytest.fixture(scope="module", params=RELEASES or [FIXTURES / "0.1.0"], ids=lambda folder: folder.name)
def release(request):
    """The folder of what a release recorded. With none, the tests fail on the first release's, not skip."""
    return request.param
