"""The frame of the Uncertainty page: the verdict, and the choice of a result for its tabs."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QWidget

from app.gui.kit.context import Context, follow
from app.gui.kit.needs import MessageLine, for_watched_run
from app.gui.kit.tabs import LazyTabs
from app.gui.kit.watched import WatchedBadge
from app.gui.kit.widgets import column, label, row, set_items, terms_line, tip
from app.presentation.figures import result_text
from app.presentation.summary import caption
from app.presentation.wording import in_window_words
from app.workflows.live.advice import verdict_advice
from processing.results.run import Key
from processing.uncertainty.assessment import Assessment
from processing.uncertainty.scope import in_scope

_MOST_MISSING = 6
_EMPTY = "Record a run, or replay one from the Run page, to see its uncertainty."


class UncertaintyPage(QWidget):
    """The page, whose tabs show the result `key` from the watched condition's `assessment`."""

    changed = Signal()

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self.context = context
        self.assessment: Assessment | None = None
        self.key: Key | None = None
        self._keys: list[Key] = []
        self._wanted: Key | None = None
        self.results = QComboBox()
        self.results.setAccessibleName("Result")
        self.results.setMinimumWidth(220)
        self.results.setMaxVisibleItems(24)
        self.results.activated.connect(self._choose)
        self.figure = label(role="heading")
        self.caption = label(role="muted", wrap=True)
        self.verdict = MessageLine(for_watched_run(context), most=2)
        self.missing = MessageLine(for_watched_run(context), "caveat", most=2)
        self.tabs = LazyTabs()
        self.tabs.set_corner(WatchedBadge(context, "figures"))
        top = row(label("Result"), self.results, self.figure, self.caption)
        top.setSpacing(12)
        top.setStretch(3, 1)
        box = column(top, self.verdict, margin=6)
        box.addWidget(self.missing)
        box.addWidget(self.tabs, 1)
        box.addWidget(terms_line("u_A", "u_B", "u_c", "U95", "dof"))
        self.setLayout(box)
        follow(self, self._refresh, context.findings_changed, context.rig_changed)

    def pick(self, key: Key) -> None:
        """Choose the result to show. The choice is remembered while runs that lack it are shown."""
        self._wanted = key
        self._refresh()

    def _choose(self, index: int) -> None:
        self.pick(self._keys[index])

    def _refresh(self) -> None:
        findings = self.context.findings
        self.assessment = assessment = findings.assessment
        keys, self.key = [], None
        if assessment:
            latest = assessment.runs[-1]
            others = (key for key in assessment.budgets if in_scope(key, latest, "summary"))
            keys = list(dict.fromkeys([*assessment.main_keys, *others]))
        names = [assessment.title(key) for key in keys] if assessment else []
        set_items(self.results, names)
        self._keys = keys
        self.results.setEnabled(bool(keys))
        if assessment and keys:
            self.key = key = self._wanted if self._wanted in keys else keys[0]
            self.results.setCurrentIndex(keys.index(key))
            rig = assessment.runs[-1].setup.rig
            missing = assessment.quantities[key].missing
            self.figure.setText(result_text(key, assessment.quantities[key], rig))
            left_out = "".join(f" {name} is left out." for name, _ in assessment.set_aside)
            self.caption.setText(f"At 95\N{NO-BREAK SPACE}%. {caption(assessment)}{left_out}")
            reasons = (f"{name}: {why}" for name, why in assessment.set_aside)
            self.caption.setToolTip(tip(in_window_words("\n".join(reasons))))
            text, tone = verdict_advice(assessment.verdict)
        else:
            self.figure.clear()
            self.caption.clear()
            text, tone, missing = findings.notice or _EMPTY, "", ()
        rig = assessment.runs[-1].setup.rig if assessment else self.context.station.rig
        self.tabs.offer("Orifice in situ", bool(rig.chambers))
        self.tabs.offer("Sensor delay", len(rig.channels) > 1)
        self.verdict.say(text, tone)
        self.missing.say_missing("Missing, and so not in the ±: ", missing, _MOST_MISSING)
        self.changed.emit()
