"""Taking a saved run's correction into the campaign's rig as well."""

from PySide6.QtWidgets import QCheckBox

from app.gui.kit.context import Context
from app.gui.kit.widgets import tip
from app.gui.rig.cards import IDLE
from app.gui.rig.editing import Editing
from app.workflows.amend.correction import carried_over
from app.workflows.rig.draft import RigDraft
from app.workflows.runs.run_list import RunEntry


class RigTooBox(QCheckBox):
    """It can be ticked while no run is in progress, if the rig has the run's old values."""

    def __init__(self, context: Context, entry: RunEntry, editing: Editing) -> None:
        super().__init__("Also for future runs")
        self._context, self._entry, self._editing = context, entry, editing
        self.setToolTip(tip("Make the same change to the rig, for the runs to come."))
        self.setEnabled(False)
        self.wanted = False  # whether it is ticked whenever it can be
        self.clicked.connect(lambda ticked: setattr(self, "wanted", ticked))

    def offer(self, suitable: bool) -> None:
        self.setEnabled(suitable and self._new_rig() is not None)
        self.setChecked(self.wanted and self.isEnabled())

    def apply(self) -> None:
        context = self._context
        if self.isChecked() and (text := self._new_rig()):
            RigDraft(text).save(context.campaign, overwrite=True)
            if (station := context.station).recorder:
                context.tasks.start("Taking the rig into use", lambda _: station.reload_rig())

    def _new_rig(self) -> str | None:
        if self._context.station.state not in IDLE:
            return None
        draft = self._editing.draft
        return carried_over(self._context.campaign, self._entry, draft.base, draft.text)
