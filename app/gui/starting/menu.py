"""The File menu's entries that start a campaign or open another."""

from functools import partial
from pathlib import Path

from app.gui.kit.dialogs import choose_folder, choose_target
from app.gui.shell import Shell
from app.workflows.campaign.creating import create_campaign
from config.home import home_folder
from daq.campaign import open_campaign


def add_campaign_actions(window: Shell) -> None:
    beside = window.station.campaign.folder.resolve().parent

    def new() -> None:
        proposal = (Path.home() if beside == home_folder().resolve() else beside) / "new-campaign"
        chosen = partial(window.switch_campaign, create_campaign)
        choose_target(window, "Name the new campaign's folder", proposal, "", chosen)

    def browse() -> None:
        chosen = partial(window.switch_campaign, open_campaign)
        choose_folder(window, "Open a campaign", beside, chosen)

    window.add_action("File", "New campaign…", new, "Ctrl+N")
    window.add_action("File", "Open campaign…", browse, "Ctrl+Shift+O")
