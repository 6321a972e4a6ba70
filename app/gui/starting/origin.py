"""The first step of New campaign: what to start from, and where to keep it."""

from collections.abc import Callable
from itertools import count
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QLayout,
    QLineEdit,
    QRadioButton,
    QWidget,
)

from app.gui.kit.context import Context
from app.gui.kit.dialogs import choose_folder
from app.gui.kit.tasks import Progress
from app.gui.kit.widgets import STRETCH, button, column, label, row, say
from app.gui.starting.recent import campaign_title, recent_campaigns
from app.presentation.starting import calibrations_offer, rig_summary
from app.presentation.wording import in_window_words
from app.workflows.campaign.creating import copy_campaign, refuse_occupied
from app.workflows.campaign.demo import plan_demo, record_demo
from config.errors import InputError
from config.home import home_folder
from daq.campaign import Campaign, open_campaign

Making = Callable[[Progress], Campaign]
_FORBIDDEN = '<>:"/\\|?*'  # in a folder's name on Windows


class OriginStep(QWidget):
    title = "Start a new campaign"
    changed = Signal()

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        here = context.campaign.folder.resolve()
        # Real measurements do not belong in a hidden folder, beside the first simulated basin.
        beside = Path.home() if here.parent == home_folder().resolve() else here.parent
        names = (f"campaign-{number}" for number in count(1))
        self.name = QLineEdit(next(name for name in names if not (beside / name).exists()))
        self.place = QLineEdit(str(beside))
        self.guided = QRadioButton("Set up my own rig, step by step")
        self.copy = QRadioButton("Copy the rig of an earlier campaign")
        self.demo = QRadioButton("The demonstration")
        self.earlier = QComboBox()
        self.earlier.setAccessibleName("Earlier campaign")
        self.earlier.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        for campaign in dict.fromkeys([Campaign(here), *recent_campaigns(context.settings)]):
            self.earlier.addItem(campaign_title(campaign), str(campaign.folder))
        self.calibrations = QCheckBox("Bring its calibrations along")
        self.about = label(role="muted", wrap=True)
        self.about.setFixedHeight(3 * self.fontMetrics().lineSpacing())
        self.runs = QCheckBox("Record its 15 runs now, which takes some seconds")
        self.guided.setChecked(True)
        self.runs.setChecked(True)
        chooser = row(self.earlier, button("Another…", self._browse_earlier))
        chooser.setStretch(0, 1)
        self._copying = _indented(chooser, self.calibrations, self.about)
        form = QFormLayout()
        form.addRow("Name", self.name)
        form.addRow("Keep it in", row(self.place, button("Browse…", self._browse_place)))
        own = "From the cards that are found, on the simulated tank, or for imported files only."
        shown = "A simulated basin with an oscillating water column, calibrated and planned."
        self.setLayout(
            column(
                form,
                label(),
                self.guided,
                _indented(label(own, "muted")),
                self.copy,
                self._copying,
                self.demo,
                _indented(label(shown, "muted"), self.runs),
                STRETCH,
            )
        )
        for choice in (self.guided, self.copy, self.demo):
            choice.toggled.connect(self._follow_choice)
        self.earlier.currentIndexChanged.connect(self._describe_earlier)
        self._follow_choice()
        self._describe_earlier()

    def folder(self) -> Path:
        """Return the new campaign's folder. Raise InputError if it cannot be made there."""
        name, place = self.name.text().strip(), Path(self.place.text().strip()).expanduser()
        if not name.strip(".") or set(name) & set(_FORBIDDEN):
            raise InputError(f"Give the campaign a name, with none of {' '.join(_FORBIDDEN)}")
        if not place.is_absolute():
            raise InputError("Choose the folder to keep the campaign in, with Browse.")
        refuse_occupied(Campaign(place / name))
        return place / name

    def check(self) -> None:
        self.folder()

    def making(self) -> Making:
        """Return the work that makes the copy or the demonstration."""
        folder, earlier = self.folder(), Path(self.earlier.currentData())
        calibrations, runs = self.calibrations.isChecked(), self.runs.isChecked()

        def demonstrate(progress: Progress) -> Campaign:
            campaign = plan_demo(folder, short=True)
            if runs:
                record_demo(campaign, progress)
            return campaign

        if self.demo.isChecked():
            return demonstrate
        return lambda _: copy_campaign(folder, open_campaign(earlier), calibrations)

    def take_earlier(self, folder: Path) -> None:
        self.earlier.addItem(campaign_title(Campaign(folder)), str(folder))
        self.earlier.setCurrentIndex(self.earlier.count() - 1)

    def _browse_earlier(self) -> None:
        choose_folder(self, "The earlier campaign", Path(self.place.text()), self.take_earlier)

    def _browse_place(self) -> None:
        start = Path(self.place.text())
        choose_folder(self, "Keep it in", start, lambda path: self.place.setText(str(path)))

    def _follow_choice(self) -> None:
        self._copying.setEnabled(self.copy.isChecked())
        self.runs.setEnabled(self.demo.isChecked())
        self.changed.emit()

    def _describe_earlier(self) -> None:
        folder = self.earlier.currentData()

        def look(_: Progress) -> tuple[bool, str]:
            earlier = open_campaign(Path(folder))
            offered, text = calibrations_offer(earlier)
            return offered, f"{rig_summary(earlier.rig())}\n{text}"

        def show(offered: bool, text: str, role: str) -> None:
            if folder == self.earlier.currentData():
                self.calibrations.setEnabled(offered)
                self.calibrations.setChecked(offered)
                say(self.about, text, role)

        self._context.tasks.start(
            "",
            look,
            lambda found: show(*found, "muted"),
            lambda problem: show(False, in_window_words(problem), "error"),
            owner=self,
        )


def _indented(*items: QWidget | QLayout) -> QWidget:
    made, box = QWidget(), column(*items)
    box.setContentsMargins(24, 0, 0, 10)
    made.setLayout(box)
    return made
