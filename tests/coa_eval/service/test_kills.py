"""Real processes, killed without warning. `Trial.strike` raises if anything accepted is lost."""

import pytest

from benchmarks.service_kills import trial


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with trial(tmp_path_factory.mktemp("kills")) as started:
        yield started


@pytest.mark.parametrize(
    ("victim", "moment"),
    [
        ("workers", "evaluating"),
        ("server", "evaluating"),
        ("server and workers", "evaluating"),
        ("workers", "receiving an upload"),
        ("server", "storing an upload"),
    ],
)
def test_a_kill_loses_nothing(running, victim, moment):
    accepted = len(running.uploads) + len(running.results)
    running.strike(victim, moment)
    assert len(running.uploads) + len(running.results) > accepted
