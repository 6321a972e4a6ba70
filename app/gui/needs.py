"""Taking the operator to whatever a message needs: a field, a dialog or a page."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from app.gui.shell import Shell

if TYPE_CHECKING:
    from app.presentation.wording import Need


def meet_need(window: Shell, need: "Need", paths: Sequence[Path]) -> None:
    """Open Edit run at the need's field if it is of saved runs, or else its page or dialog."""
    from app.gui.amending.dialog import edit_runs
    from app.gui.rig.finding import can_amend
    from app.gui.rig.page import RigPage
    from app.presentation.wording.needs import IMPORTS_SCALE
    from app.workflows.amend.lacking import imports_without_scale

    if need == IMPORTS_SCALE:
        paths = imports_without_scale(window.context.runs)
    if paths and can_amend(need):
        if dialog := edit_runs(window.context, paths, None, window):
            dialog.go_to(need)
    elif need.section:
        page = window.pages.open("Rig")
        assert isinstance(page, RigPage)
        window.activateWindow()
        page.go_to(need)
    else:
        entries = (action for menu in window.menus.values() for action in menu.actions())
        next(action for action in entries if action.text() == need.entry).trigger()
