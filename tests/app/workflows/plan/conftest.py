import pytest

from app.workflows.campaign.creating import create_campaign


@pytest.fixture
def campaign(tmp_path):
    return create_campaign(tmp_path / "bassin é")
