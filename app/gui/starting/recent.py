"""The campaigns that were open lately."""

import json
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QSettings

from daq.campaign import Campaign

_KEY = "recent_campaigns"
_MOST = 10


def remember_campaign(settings: QSettings, campaign: Campaign) -> None:
    folders = dict.fromkeys([str(campaign.folder.resolve()), *_folders(settings)])
    settings.setValue(_KEY, json.dumps(list(folders)[:_MOST]))


def recent_campaigns(settings: QSettings) -> list[Campaign]:
    """Return them, the latest first. They are not looked for: a lost network drive would hang."""
    return [Campaign(Path(folder)) for folder in _folders(settings)]


def campaign_title(campaign: Campaign) -> str:
    return f"{campaign.folder.name}   ({campaign.folder.parent})"


def _folders(settings: QSettings) -> list[str]:
    with suppress(ValueError):
        if isinstance(found := json.loads(str(settings.value(_KEY, "[]"))), list):
            return [each for each in found if isinstance(each, str)]
    return []
