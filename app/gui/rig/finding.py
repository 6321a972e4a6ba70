"""Bringing the field that a message needs into view, on the Rig page or in Edit run."""

from PySide6.QtWidgets import QTabWidget

from app.gui.rig.channels import ChannelsTab
from app.gui.rig.editing import Editing
from app.gui.rig.settings import SettingsTab
from app.presentation.wording import Need
from app.workflows.amend.rigs import CARD_KEYS, FIXED_KEYS, FIXED_SECTIONS
from app.workflows.rig.chambers import DIAMETER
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
    if place and place.section == "chamber" and not need.key:
        sensed = editing.draft.get(place, "pressure")
        settings.open(place).focus(DIAMETER.key if sensed else "pressure")
    elif place:
        settings.open(place).focus(need.key)


def can_amend(need: Need) -> bool:
    """Return whether Edit run has the field that meets a need."""
    of_card = need.section == "channel" and need.key in (*FIXED_KEYS, *CARD_KEYS)
    fixed = of_card or need.section in ("", "cards", "alarms", *FIXED_SECTIONS)
    return bool(need.run_field) or not fixed
