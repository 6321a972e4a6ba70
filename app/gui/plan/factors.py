"""Choosing a plan's factor: one of the rig's settings by its words, or a name of one's own."""

from PySide6.QtWidgets import QComboBox

from app.gui.kit.widgets import set_choices
from app.workflows.plan.generating import offered_factors
from app.workflows.plan.sheet import Sheet
from app.workflows.rig.naming import setting_words, split_setting, unit_of
from config.plan import PlanColumn
from config.rig import Rig


def column_title(column: PlanColumn) -> str:
    """Return a column's heading, with a rig setting put into words."""
    if column.role != "setting" or not (parts := split_setting(column.name)):
        return column.heading
    unit = column.unit or unit_of(parts[0], parts[2], parts[1])
    return setting_words(column.name) + (f" [{unit}]" if unit else "")


class FactorBox(QComboBox):
    def __init__(self, rig: Rig) -> None:
        super().__init__(editable=True)
        self.setAccessibleName("A factor")
        self.view().setMinimumWidth(280)
        if line := self.lineEdit():
            line.setPlaceholderText("Choose or name a factor")
        self.offer(rig)

    def offer(self, rig: Rig) -> None:
        columns = Sheet(tuple(offered_factors(rig))).columns(rig)
        set_choices(self, [(column_title(column), column.heading) for column in columns])
        self.setEditText("")

    @property
    def heading(self) -> str:
        """The heading that the plan's file gets."""
        text = " ".join(self.currentText().split())
        return str(self.itemData(self.findText(text)) or text)
