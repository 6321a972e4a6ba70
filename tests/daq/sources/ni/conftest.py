import pytest

from daq.sources.ni import NiSource
from tests.daq.sources.ni.standin import StandIn


@pytest.fixture
def driver(tmp_path, monkeypatch):
    return StandIn(tmp_path).activate(monkeypatch)


@pytest.fixture
def opened():
    """Opens a source, gives it with its info, and closes it after the test."""
    sources = []

    def open_source(rig, **options):
        sources.append(NiSource(rig, **options))
        return sources[-1], sources[-1].open()

    yield open_source
    for source in sources:
        source.close()
