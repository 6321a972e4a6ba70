"""The File menu's entries that start a campaign or open another, and that for a shortcut."""

from functools import partial

from PySide6.QtWidgets import QMenu

from app.gui.kit.dialogs import choose_folder
from app.gui.shell import Shell
from app.gui.starting.recent import campaign_title, recent_campaigns
from config.errors import TankdaqError
from daq.campaign import open_campaign


def add_campaign_actions(window: Shell) -> None:
    here = window.station.campaign.folder.resolve()
    switch = partial(window.switch_campaign, open_campaign)

    def new() -> None:
        from app.gui.starting.dialog import NewCampaignDialog

        dialog = window.findChild(NewCampaignDialog)
        if dialog is None or dialog.isHidden():
            dialog = NewCampaignDialog(window.context, switch, window)
        dialog.show()
        dialog.activateWindow()

    def list_recent() -> None:
        recent.clear()
        for campaign in recent_campaigns(window.context.settings):
            if campaign.folder != here:
                title = campaign_title(campaign).replace("&", "&&")
                recent.addAction(title, partial(switch, campaign.folder))
        if recent.isEmpty():
            recent.addAction("No other campaign has been open").setEnabled(False)

    browse = partial(choose_folder, window, "Open a campaign", here.parent, switch)
    window.add_action("File", "New campaign…", new, "Ctrl+N")
    window.add_action("File", "Open campaign…", browse, "Ctrl+Shift+O")
    recent = QMenu("Recent campaigns", window)
    recent.setObjectName("recent")
    recent.aboutToShow.connect(list_recent)
    window.menus["File"].addMenu(recent)


def add_shortcut_action(window: Shell) -> None:
    def make() -> None:
        from app.workflows.shortcut import make_shortcuts

        try:
            window.context.tell(make_shortcuts(), "success")
        except TankdaqError as error:
            window.context.tell(str(error), "error")

    window.add_action("File", "Make a desktop shortcut", make)


def offer_first_step(window: Shell) -> None:
    """Say what comes next in a campaign that has only just been set up, with a button to it."""
    context = window.context
    if context.campaign.run_paths():
        return
    from app.presentation.starting import first_step

    if step := first_step(context.campaign):
        text, need = step
        context.banner.ask(text, need.title, lambda: context.needed.emit(need, []), "success")
