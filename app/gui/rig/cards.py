"""The cards that the driver finds, and their self-test."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QFontDatabase, QGuiApplication
from PySide6.QtWidgets import QPlainTextEdit, QWidget

from app.gui.kit.context import Context, follow
from app.gui.kit.tasks import Progress
from app.gui.kit.widgets import STRETCH, button, column, row
from app.gui.rig.editing import Editing
from app.presentation.cards import check_line, inventory_text, verdict
from app.presentation.wording import in_window_words
from app.workflows.live.states import State
from app.workflows.rig.wiring import backend_name
from daq.sources.backends import card_backend
from daq.sources.cards import Inventory, SelfTestFinding

# In these states nothing depends on the stream of samples.
IDLE = (State.OFFLINE, State.READY, State.DOWN, State.CONNECTING)
_CHECKS_A_CARD = 11


class CardsTab(QWidget):
    found = Signal(str)  # a short status of the search

    def __init__(self, context: Context, editing: Editing) -> None:
        super().__init__()
        self._context = context
        self._editing = editing
        self._backend = card_backend()  # the one that was last searched
        self._inventory: Inventory | None = None
        self.report = QPlainTextEdit(readOnly=True)
        self.report.setAccessibleName("Cards")
        font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
        font.setPointSizeF(self.font().pointSizeF())
        self.report.setFont(font)
        self.test = button(
            "Self-test", self._test, hint="Sampling pauses while the cards are tried"
        )
        copy = button("Copy report", self._copy)
        self.setLayout(column(self.report, row(self.test, copy, STRETCH), margin=6))
        follow(self, self._enable, context.ticked)

    def search(self) -> None:
        """Look for cards. This only reads their properties, so the recorder keeps sampling."""
        self.found.emit("Looking for cards…")
        self._backend = backend = card_backend(backend_name(self._editing.draft))
        self._context.tasks.start("", lambda _: backend.discover(), self._show, self._show_none)

    def _show(self, inventory: Inventory) -> None:
        self._inventory = inventory
        self.report.setPlainText(inventory_text(self._backend, inventory))
        self._editing.cards = inventory.cards
        self._editing.change()
        names = dict.fromkeys(card.owner for card in inventory.cards if card.inputs)
        self.found.emit(f"Found {', '.join(names)}" if names else "No card found")

    def _show_none(self, problem: str) -> None:
        self._inventory, self._editing.cards = None, ()
        self._editing.change()
        self.report.setPlainText(in_window_words(problem))
        self.found.emit(f"{self._backend.no_driver}: see Cards")

    def _copy(self) -> None:
        QGuiApplication.clipboard().setText(self.report.toPlainText())

    def _enable(self) -> None:
        idle = self._context.station.state in IDLE and not self._editing.busy
        self.test.setEnabled(idle and bool(self._editing.cards))

    def _test(self) -> None:
        station, inventory = self._context.station, self._inventory
        if inventory is None or station.state not in IDLE or self._editing.busy:
            return
        expected = _CHECKS_A_CARD * sum(bool(card.inputs) for card in inventory.cards)

        def work(progress: Progress) -> list[SelfTestFinding]:
            connected, checks = station.state is not State.OFFLINE, []
            try:
                station.disconnect()
                for check in self._backend.self_test(inventory.cards):
                    checks.append(check)
                    progress(min(1.0, len(checks) / expected))
            finally:
                if connected:
                    station.connect()
            return checks

        def done(checks: list[SelfTestFinding]) -> None:
            lines = [
                verdict(checks),
                "",
                *map(check_line, checks),
                "",
                inventory_text(self._backend, inventory),
            ]
            self.report.setPlainText("\n".join(map(in_window_words, lines)))

        self._editing.task = self._context.tasks.start("Testing the cards", work, done)
        self._enable()
