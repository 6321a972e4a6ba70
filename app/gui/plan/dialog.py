"""The dialog that generates a plan: its recipe on the left, and a preview on the right."""

from dataclasses import dataclass

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QFormLayout,
    QLineEdit,
    QPlainTextEdit,
    QSpinBox,
    QWidget,
)

from app.gui.kit.tasks import Task
from app.gui.kit.widgets import STRETCH, NumberField, button, column, label, row, say, tip
from app.gui.plan.controller import PlanController
from app.gui.plan.factors import FactorBox
from app.gui.plan.grid import SheetView
from app.presentation.wording import in_window_words
from app.workflows.plan.generating import PRESETS, Recipe, generate, typed_levels
from app.workflows.plan.progress import PlanProgress, read_progress
from app.workflows.plan.review import row_warnings, summary, tank_time
from app.workflows.plan.sheet import Sheet
from config.errors import InputError
from config.plan import Plan
from config.rig import Rig, parse_rig
from config.wave import WORDS
from processing.campaign.designs import Design

_WAVES = {
    "Regular": "regular",
    "JONSWAP seas": "jonswap",
    "Bretschneider seas": "bretschneider",
    "Focused waves": "focused",
    "Solitary waves": "solitary",
    "Other event": "event",
    "Steady (tow, current, load)": "steady",
    "Free decay": "decay",
    "Still water": "still",
} | {preset.title: name for name, preset in PRESETS.items()}
_MODELS = {"With": (True,), "Without": (False,), "Without, then with": (False, True)}
_DESIGNS: dict[str, tuple[Design, str]] = {
    "Randomised": ("randomised", "Every combination in random order, so that drift shows."),
    "Full factorial": ("factorial", "Every combination, in the order of the levels."),
    "Blocked": ("blocked", "Random within blocks: of the held factors, or else of each repeat."),
    "Orthogonal array": ("orthogonal", "Few combinations, with each pair of levels equally often."),
    "Random": ("random", "Some of the combinations, drawn by lot."),
}
_TYPING_MS = 250


@dataclass(frozen=True)
class _Draft:
    recipe: Recipe
    sheet: Sheet
    plan: Plan
    progress: PlanProgress
    warnings: list[str]


class _Factor(QWidget):
    def __init__(self, rig: Rig) -> None:
        super().__init__()
        self.name = FactorBox(rig)
        self.name.setFixedWidth(190)
        self.levels = QLineEdit(placeholderText="levels")
        self.held = QCheckBox("Hold")
        self.held.setToolTip(tip("It is slow to change: keep it the same within each block."))
        self.setLayout(row(self.name, self.levels, self.held))


def _choice(texts: list[str]) -> QComboBox:
    box = QComboBox()
    box.addItems(texts)
    return box


class DesignDialog(QDialog):
    def __init__(self, controller: PlanController, blank: Sheet, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Generate a plan")
        self._controller, self._blank = controller, blank
        self._rig = rig = parse_rig(controller.planner.rig_text)
        self._draft: _Draft | None = None
        self._task: Task | None = None
        self._timer = QTimer(self, singleShot=True, interval=_TYPING_MS)
        self._timer.timeout.connect(self._redraft)
        self.wave, self.model = _choice(list(_WAVES)), _choice(list(_MODELS))
        self.design, self.scale = _choice(list(_DESIGNS)), _choice(["Model scale", "Full scale"])
        self.heights = QLineEdit(placeholderText="such as 0.04; 0.06; 0.08")
        self.periods = QLineEdit(placeholderText="such as 1.4; 1.8, or from:to:step")
        self.paired = QCheckBox("Pair each height with one period")
        self.length = NumberField("The length of each run", blank="as needed")
        self.repeats = QSpinBox(minimum=1, maximum=50, value=rig.targets.runs)
        self.sequential = QSpinBox(minimum=1, maximum=50, value=2 if rig.targets.runs > 2 else 1)
        self.count = QSpinBox(minimum=1, maximum=5000, value=10)
        self.seed = QSpinBox(minimum=0, maximum=999_999_999, value=1)
        self.about = label(role="muted", wrap=True)
        self.factors: list[_Factor] = []
        self._factor_box = column()
        self.preview = SheetView()
        self.preview.setEditTriggers(SheetView.EditTrigger.NoEditTriggers)
        self.status = label(wrap=True)
        self.warnings = QPlainTextEdit(readOnly=True)
        self.warnings.setFixedHeight(92)
        planned = bool(controller.planner.sheet.rows)
        self.add = button("Add to the plan" if planned else "Write the plan", self._add, "primary")
        self.add.setVisible(not controller.planner.unreadable)
        self.replace = button("Replace the plan", self._replace, hint="A copy of it is kept.")
        self.replace.setVisible(planned or controller.planner.unreadable)
        self._lay_out()
        self._add_factor()
        self._watch(self)
        self.finished.connect(self._abandon)
        self._changed()

    def _lay_out(self) -> None:
        self._form = form = QFormLayout()
        form.addRow("Waves", self.wave)
        form.addRow("Given at", self.scale)
        form.addRow("Heights (m)", self.heights)
        form.addRow("Periods (s)", self.periods)
        form.addRow("", self.paired)
        form.addRow("Length (s)", self.length)
        form.addRow("Model", self.model)
        form.addRow("Design", self.design)
        form.addRow("", self.about)
        form.addRow("Conditions", self.count)
        words = (label(text, "muted") for text in ("of which", "in a row"))
        form.addRow(
            "Repeats", row(self.repeats, next(words), self.sequential, next(words), STRETCH)
        )
        form.addRow("Seed", self.seed)
        left = QWidget()
        left.setLayout(column(form, label("Other factors"), self._factor_box, STRETCH))
        left.setFixedWidth(390)
        actions = row(STRETCH, button("Cancel", self.reject), self.replace, self.add)
        right = column(self.preview, self.status, self.warnings, actions)
        self.setLayout(row(left, right, margin=12))
        self.add.setDefault(True)
        self.resize(1240, 620)

    def _watch(self, holder: QWidget) -> None:
        for line in holder.findChildren(QLineEdit):  # includes those in spin and combo boxes
            line.textChanged.connect(self._changed, Qt.ConnectionType.UniqueConnection)
        for box in holder.findChildren(QComboBox):
            box.currentIndexChanged.connect(self._changed, Qt.ConnectionType.UniqueConnection)
        for tick in holder.findChildren(QCheckBox):
            tick.toggled.connect(self._changed, Qt.ConnectionType.UniqueConnection)

    def _add_factor(self) -> _Factor:
        self.factors.append(factor := _Factor(self._rig))
        self._factor_box.addWidget(factor)
        return factor

    def _changed(self) -> None:
        if self.factors[-1].name.heading:
            self._watch(self._add_factor())
        wave = _WAVES[self.wave.currentText()]
        typed = wave not in (*PRESETS, *WORDS)
        self._form.setRowVisible(self.heights, typed)
        for field in (self.periods, self.paired):
            self._form.setRowVisible(field, typed and wave != "solitary")
        if wave in PRESETS:
            self.scale.setCurrentIndex(1)
        self.scale.setEnabled(wave not in PRESETS)
        design, about = _DESIGNS[self.design.currentText()]
        self.about.setText(about)
        self._form.setRowVisible(self.count, design == "random")
        self._abandon()
        self._timer.start()

    def _abandon(self) -> None:
        self._timer.stop()
        self._draft = None
        self.add.setEnabled(False)
        self.replace.setEnabled(False)
        if self._task:
            self._task.cancel()

    def _recipe(self) -> Recipe:
        wave, design = _WAVES[self.wave.currentText()], _DESIGNS[self.design.currentText()][0]
        typed = wave not in (*PRESETS, *WORDS)
        named = [(f.name.heading, f) for f in self.factors]
        factors = {name: f for name, f in named if name or f.levels.text().strip()}
        if len(factors) < sum(bool(name) for name, _ in named):
            raise InputError("Two factors have one name. Give all its levels at once.")
        return Recipe(
            wave="" if wave in PRESETS else wave,
            heights=typed_levels(self.heights.text(), "Heights") if typed else (),
            periods=typed_levels(self.periods.text(), "Periods")
            if typed and wave != "solitary"
            else (),
            paired=self.paired.isChecked(),
            preset=wave if wave in PRESETS else None,
            full_scale=self.scale.currentIndex() == 1,
            models=_MODELS[self.model.currentText()],
            factors={name: typed_levels(f.levels.text(), name) for name, f in factors.items()},
            design=design,
            blocks=tuple(name for name, factor in factors.items() if factor.held.isChecked()),
            count=self.count.value() if design == "random" else None,
            repeats=self.repeats.value(),
            sequential=min(self.sequential.value(), self.repeats.value()),
            length_s=self.length.optional(),
            seed=self.seed.value(),
        )

    def _redraft(self) -> None:
        rig_text, blank = self._controller.planner.rig_text, self._blank
        try:
            recipe = self._recipe()
        except InputError as error:
            self._refuse(str(error))
            return

        def work(_: object) -> _Draft:
            sheet = generate(recipe, rig_text, blank)
            plan = sheet.check(rig_text)
            progress = read_progress(plan, rig_text, ())
            warnings = [*plan.warnings, *row_warnings(progress.steps)]
            return _Draft(recipe, sheet, plan, progress, warnings)

        self._task = self._controller.context.tasks.start("", work, self._show, self._refuse)

    def _refuse(self, text: str) -> None:
        self.preview.cells.present(Sheet(), Plan(), PlanProgress(), self._rig)
        self.preview.fit_columns()
        say(self.status, in_window_words(text), "warning")
        self.warnings.hide()

    def _show(self, draft: _Draft) -> None:
        self._draft = draft
        self.preview.cells.present(draft.sheet, draft.plan, draft.progress, self._rig)
        self.preview.fit_columns(without=("notes", "length", "scale", "wave"))
        self.preview.hideColumn(0)
        time = tank_time(draft.progress, self._controller.planner.runs)
        say(self.status, f"{summary(draft.progress)} {time}", "")
        self.warnings.setPlainText("\n".join(map(in_window_words, draft.warnings)))
        self.warnings.setVisible(bool(draft.warnings))
        self.add.setEnabled(True)
        self.replace.setEnabled(True)

    def _add(self) -> None:
        if draft := self._draft:
            self._controller.look()
            planner = self._controller.planner
            onto = planner.sheet if planner.sheet.headings else self._blank
            self._controller.edit(generate(draft.recipe, planner.rig_text, onto))
            self.accept()

    def _replace(self) -> None:
        if draft := self._draft:
            controller, sheet = self._controller, draft.sheet
            controller.apply(
                lambda: controller.context.tell(f"Kept {controller.planner.replace(sheet)}.")
            )
            self.accept()
