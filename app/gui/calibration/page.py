"""The Calibrate page: the wizard's three stages, and the tabs beside it."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QStackedWidget, QWidget

from app.gui.calibration.history import HistoryView
from app.gui.calibration.later import LaterView
from app.gui.calibration.makers import MakersView
from app.gui.calibration.shunt import ShuntView
from app.gui.calibration.wizard.choose import ChooseView
from app.gui.calibration.wizard.review import ReviewView
from app.gui.calibration.wizard.steps import StepsView
from app.gui.kit.context import Context, follow
from app.gui.kit.tabs import LazyTabs
from app.gui.kit.widgets import terms_line
from app.workflows.calibration.wizard import Wizard


class WizardStages(QStackedWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self.choose = ChooseView(context)
        self.steps: StepsView | None = None
        self.review: ReviewView | None = None
        self.addWidget(self.choose)
        self.choose.begun.connect(self._open)

    def _open(self, wizard: Wizard) -> None:
        steps = self.steps = StepsView(self._context, wizard)
        review = self.review = ReviewView(self._context, wizard)
        for stage in (steps, review):
            self.addWidget(stage)
        steps.finished.connect(lambda: self.setCurrentWidget(review))
        review.going_back.connect(lambda: self.setCurrentWidget(steps))
        review.closed.connect(self._close)
        self.setCurrentWidget(review if wizard.current is None else steps)
        self._context.calibrations_changed.emit()  # the water's temperature may be new

    def _close(self, news: str) -> None:
        assert self.steps
        assert self.review
        self.steps.stop()
        self._context.banner.remember(news, "info")
        self.choose.refresh()
        if due := self.choose.choose_due():
            self.choose.reply.say(f"{news} Still to calibrate: {', '.join(due)}.", "warning")
        else:
            self.choose.reply.say(news)
        self.setCurrentWidget(self.choose)
        stages: tuple[QWidget, ...] = (self.steps, self.review)
        for stage in stages:
            self.removeWidget(stage)
            stage.deleteLater()
        self.steps = self.review = None


class CalibratePage(LazyTabs):
    calibrating = Signal(bool)  # whether the wizard is past its first page

    def __init__(self, context: Context) -> None:
        super().__init__()

        def wizard() -> QWidget:
            stages = WizardStages(context)
            stages.currentChanged.connect(lambda stage: self.calibrating.emit(stage > 0))
            return stages

        def offer_shunt() -> None:
            inputs = context.station.rig.inputs
            self.offer("Shunt check", any("shunt_ohm" in c.input_type.keys for c in inputs))

        self.set_corner(key := terms_line("SEE"))
        key.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        key.setContentsMargins(0, 0, 8, 0)
        self.add("Wizard", wizard)
        self.add("History", lambda: HistoryView(context))
        self.add("Maker's figures", lambda: MakersView(context))
        self.add("Apply to runs", lambda: LaterView(context))
        self.add("Shunt check", lambda: ShuntView(context))
        follow(self, offer_shunt, context.rig_changed)
