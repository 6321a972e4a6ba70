"""Bringing the field that a message needs into view, on the Rig page or in Edit run."""

from PySide6.QtWidgets import QTabWidget

from app.gui.rig.channels import ChannelsTab
from app.gui.rig.editing import Editing
from app.gui.rig.settings import SettingsTab
from app.presentation.wording import Need
from app.workflows.rig.wiring import place_of


def show_field(
    need: Need, editing: Editing, tabs: QTabWidget, channels: ChannelsTab, settings: SettingsTab
) -> None:
    """Open the field's tab and focus it. If the rig has no such table yet, add one."""
    place = place_of(editing.draft, need.section, need.key, need.name)
    if place and place.section == "channel":
        tabs.setCurrentWidget(channels)
        channels.select([place.index or 0])
        channels.form.focus(need.key)
        return
    tabs.setCurrentWidget(settings)
    if place is None and need.section in settings.add:
        settings.add[need.section].click()
        place = editing.draft.places(need.section)[-1]
    if place:
        settings.open(place).focus(need.key)
