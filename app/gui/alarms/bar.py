"""The coloured bands in the message strip: active alarms, and the wait for a trigger or a card."""

from PySide6.QtWidgets import QApplication, QFrame

from app.gui.kit.context import Context
from app.gui.kit.widgets import ElidedLabel, button, column, row, tip
from app.presentation.wording import in_window_words
from app.workflows.live.alarms import alarm_words, worst_by_channel, worst_first
from app.workflows.live.states import State

# The same in both themes. A new alarm alternates between the two reds, about once a second.
_RED, _DARK_RED, _BLUE = "#c23b0b", "#7d2406", "#0b69b7"
_TICKS_A_FLASH = 3
_STYLE = """
QFrame#band {{ background: {colour}; }}
QLabel {{ color: white; }}
QLabel#headline {{ font-size: {points}pt; font-weight: 700; }}
"""


class _Band(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("band")
        self.headline, self.detail = ElidedLabel(least=0.55), ElidedLabel(least=0.8)
        self.headline.setObjectName("headline")
        lines = column(self.headline, self.detail)
        lines.setSpacing(0)
        self._box = row(lines)
        self._box.setStretch(0, 1)
        self._box.setContentsMargins(14, 0, 8, 0)
        self.setLayout(self._box)
        self.hide()

    def _present(self, headline: str, detail: str, colour: str, points: int) -> None:
        style = _STYLE.format(colour=colour, points=points)
        if style != self.styleSheet():
            self.setStyleSheet(style)
        self.detail.setVisible(bool(detail))
        self.show()
        self.headline.setText(headline)
        self.detail.setText(detail)


class AlarmBar(_Band):
    """The band of active alarms. It flashes until it is acknowledged."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._station = context.station
        self._known: set[tuple[str | None, str | None]] = set()
        self._new = False
        self._ticks = 0
        self.seen = button("Acknowledge", self.acknowledge, "large", "Stop the flashing (F3).")
        self._box.addWidget(self.seen)
        context.ticked.connect(self._show)

    def acknowledge(self) -> None:
        self._new = False
        self._show()

    def _show(self) -> None:
        alarms = worst_first(self._station.alarms)
        before, self._known = self._known, {(alarm.channel, alarm.check) for alarm in alarms}
        if self._known - before:
            if not self._new:
                QApplication.beep()
                QApplication.alert(self.window())
            self._new = True
        if not alarms:
            self._new = False
            self.hide()
            return
        channels: dict[str, list[str]] = {}
        for channel, words in worst_by_channel(alarms).items():
            channels.setdefault(words, []).append(channel)
        headline = "⚠  " + "   ·   ".join(
            f"{', '.join(names) if len(names) < 4 else f'{len(names)} channels'}: {words}"
            for words, names in channels.items()
        )
        self.seen.setVisible(self._new)
        self.setToolTip(tip("\n".join(in_window_words(alarm.text) for alarm in alarms)))
        if self._new:
            self._ticks += 1
            colour = _DARK_RED if self._ticks // _TICKS_A_FLASH % 2 else _RED
            going_on = " The recording goes on." if self._station.state is State.RECORDING else ""
            self._present(headline, alarm_words(alarms[0])[1] + going_on, colour, 19)
        else:
            self._present(headline, "", _RED, 13)


class WaitingBar(_Band):
    """The band that is shown while a run waits for its trigger, or while the card is lost."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._station = context.station
        context.ticked.connect(self._show)

    def _show(self) -> None:
        station = self._station
        if station.state is State.ARMED:
            kept_s = station.rig.acquisition.pre_trigger_s
            detail = f"The run includes the {kept_s:g} s before it. F5 starts now; F6 calls it off."
            self._present(f"Waiting for {station.waiting_for}", detail, _BLUE, 18)
        elif station.state is State.DOWN:
            self._present("⚠  No signal: nothing is being recorded", "", _RED, 18)
        else:
            self.hide()
