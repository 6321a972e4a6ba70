"""A tab that shows something made of the whole campaign's results, at either scale."""

from collections.abc import Callable
from typing import Generic, TypeVar

from PySide6.QtWidgets import QLayout, QStackedWidget, QWidget

from app.gui.campaign.panels import Chooser
from app.gui.kit.context import Context, follow
from app.gui.kit.needs import EmptyView, MessageLine, for_campaign
from app.gui.kit.tasks import Task
from app.gui.kit.widgets import column
from app.workflows.campaign.gathering import gather
from app.workflows.campaign.results import CampaignResults

_Made = TypeVar("_Made")
_SCALES = ("Model scale", "Full scale")


class GatheredTab(QWidget, Generic[_Made]):
    """It runs `make` off the window's thread whenever the runs change, and then calls `display`."""

    def __init__(
        self,
        context: Context,
        make: Callable[[CampaignResults], _Made],
        display: Callable[[], None],
    ) -> None:
        super().__init__()
        self._context, self._make, self._display = context, make, display
        self._task: Task | None = None
        self.made: _Made | None = None
        self.scale = Chooser("Scale")
        self.scale.activated.connect(display)
        self.empty = EmptyView(for_campaign(context))
        self.warnings = MessageLine(for_campaign(context), "caveat", most=2)
        self.missing = MessageLine(for_campaign(context), "muted", most=2)
        self._stack = QStackedWidget()
        self._stack.addWidget(self.empty)
        self._show_only("Analysing the runs…")

    def refresh(self) -> None:
        if self._task:
            self._task.cancel()
        campaign = self._context.campaign
        self._task = self._context.tasks.start(
            "Analysing the campaign",
            lambda progress: self._make(gather(campaign, progress)),
            self._take,
            self._show_only,
            self,
        )

    def _fill(self, body: QLayout) -> None:
        """Lay the tab out, and from now on follow the campaign."""
        filled, context = QWidget(), self._context
        filled.setLayout(body)
        self._stack.addWidget(filled)
        self.setLayout(column(self._stack, margin=8))
        changes = context.runs_changed, context.calibrations_changed, context.rig_changed
        follow(self, self.refresh, *changes)

    def _is_full(self, scalable: bool) -> bool:
        return self.scale.offer(_SCALES[: 1 + scalable]) == 1

    def _take(self, made: _Made) -> None:
        self.made = made
        self._stack.setCurrentIndex(1)
        self._display()

    def _show_only(self, text: str) -> None:
        self.empty.say(text)
        self._stack.setCurrentIndex(0)
