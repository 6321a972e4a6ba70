"""The steps of the guided set-up. Each edits the same draft, with the Rig page's own forms.

A step's `check` raises InputError with whatever must be put right before the next.
"""

from PySide6.QtWidgets import QCheckBox, QGridLayout, QListWidget, QWidget

from app.gui.kit.context import Context, follow
from app.gui.kit.widgets import STRETCH, button, column, label, row, say
from app.gui.rig.channels import ChannelsTab
from app.gui.rig.editing import Editing
from app.gui.rig.form import Form, scrolling
from app.presentation.starting import (
    results_to_expect,
    rig_summary,
    typed_dimensions,
    verdict_to_expect,
)
from app.presentation.wording import in_window_words, worded
from app.workflows.rig import guide
from app.workflows.rig.fields import fields_of
from app.workflows.rig.wiring import backend_name
from config.errors import InputError
from config.rig import parse_rig
from config.rig.file import Place
from config.rig.inputs import INPUT_KEYS
from daq.sources.backends import BACKENDS, card_backend
from daq.sources.cards import Inventory

_ACQUISITION = Place("acquisition")
_CHANNEL_KEYS = ("name", "input", "kind", "unit", "measurement", *INPUT_KEYS)
_CHAMBER_KEYS = (
    "orifice_area_m2", "discharge_coefficient", "area_m2", "direction", "air_density_kg_m3",
    "flow", "damping_pa_s_m3",
)  # fmt: skip


def _scrolled(step: QWidget, content: QWidget) -> None:
    step.setLayout(column(scrolling(content)))


class CardStep(QWidget):
    title = "What do you record from?"

    def __init__(self, context: Context, editing: Editing) -> None:
        super().__init__()
        self._context, self._editing = context, editing
        self._backend = card_backend()
        self._offers: list[guide.SourceOffer] = []
        self._wired: guide.SourceOffer | None = None
        self.found = label(wrap=True)
        self.list = QListWidget()
        self.list.setAccessibleName("Record from")
        self.list.setSpacing(2)
        self.rate = Form(editing, fields_of("acquisition"), ("rate_hz",), explained=True)
        top = row(self.found, button("Look again", self.search))
        top.setStretch(0, 1)
        self.setLayout(column(top, self.list, self.rate))
        self.list.currentRowChanged.connect(self._take)
        follow(self, lambda: self.rate.edit([_ACQUISITION]), editing.changed)

    def search(self) -> None:
        say(self.found, "Looking for cards…", "muted")
        self._context.tasks.start(
            "",
            lambda _: self._backend.discover(),
            self._offer,
            lambda problem: self._offer(Inventory("", ()), problem),
            owner=self,
        )

    def check(self) -> None:
        if self.list.currentRow() < 0:
            raise InputError("Choose what to record from.")
        editing, offer = self._editing, self._offers[self.list.currentRow()]
        if offer != self._wired:  # going back and on again keeps what was typed
            self._wired = offer
            editing.change(lambda: guide.wire_to(editing.draft, offer, editing.cards))

    def _offer(self, inventory: Inventory, problem: str = "") -> None:
        name = next(name for name, each in BACKENDS.items() if each is self._backend)
        self._editing.cards = inventory.cards
        offers = guide.source_offers(name, inventory.cards)
        if offers[0].backend == name:
            text = "Choose the card that your first sensor is wired to. Others can use other cards."
            say(self.found, text, "")
        else:
            say(self.found, in_window_words(problem or self._backend.no_cards), "warning")
        if offers != self._offers:
            self._offers = offers
            self.list.clear()
            self.list.addItems([offer.title for offer in offers])
            self.list.setCurrentRow(0)

    def _take(self, index: int) -> None:
        editing = self._editing
        if index >= 0:
            offer = self._offers[index]
            self.rate.setEnabled(offer.backend != "none")
            editing.change(lambda: editing.draft.set(_ACQUISITION, "backend", offer.backend))


class ChannelsStep(QWidget):
    title = "Which sensors are there?"

    def __init__(self, context: Context, editing: Editing) -> None:
        super().__init__()
        self._editing = editing
        self.channels = ChannelsTab(context, editing, _CHANNEL_KEYS)
        text = (
            "These three give the power of an oscillating water column: a probe for the arriving "
            "wave, a probe in the chamber, and its air pressure. Click one to change its name, "
            "its input or its role. Add or remove others."
        )
        self.setLayout(column(label(text, wrap=True), self.channels))

    def check(self) -> None:
        draft = self._editing.draft
        unwired = [
            draft.get(p, "name") for p in draft.places("channel") if not draft.get(p, "input")
        ]
        if unwired and BACKENDS[backend_name(draft)].has_cards:
            raise InputError(f"Choose the input that '{unwired[0]}' is wired to.")


class TankStep(QWidget):
    title = "The tank, the model and the probes"

    def __init__(self, editing: Editing) -> None:
        super().__init__()
        self._editing = editing
        keys = ("depth_m", "length_m", "water_temperature_c")
        self.tank = Form(editing, fields_of("tank"), keys, explained=True)
        self.model = Form(editing, fields_of("model"), ("scale", "width_m", "x_m"), explained=True)
        self.positions: list[Form] = []
        self._names = QGridLayout()
        self._names.setColumnMinimumWidth(1, 36 * self.fontMetrics().height())
        self._names.setColumnStretch(2, 1)
        content = QWidget()
        text = "Only the water depth is needed now, and its temperature once you calibrate."
        where = "x runs from the wavemaker to the beach, and y to the left of it."
        heading = row(label("Wave probes", "strong"), label(where, "muted"), STRETCH)
        heading.setContentsMargins(0, 10, 0, 0)
        content.setLayout(column(label(text), self.tank, self.model, heading, self._names, STRETCH))
        _scrolled(self, content)
        follow(self, self._refresh, editing.changed)

    def check(self) -> None:
        if lack := guide.tank_lacks(self._editing.draft):
            self.tank.focus("depth_m")
            raise InputError(lack)

    def _refresh(self) -> None:
        draft = self._editing.draft
        self.tank.edit([Place("tank")])
        self.model.edit([Place("model")])
        self.model.align_with(self.tank)
        places = guide.probes(draft)
        while len(self.positions) < len(places):
            form = Form(self._editing, fields_of("channel"), ("x_m", "y_m"))
            self._names.addWidget(label(), len(self.positions), 0)
            self._names.addWidget(form, len(self.positions), 1)
            self.positions.append(form)
        for index, form in enumerate(self.positions):
            form.edit(places[index : index + 1])
            name = draft.get(places[index], "name") if index < len(places) else ""
            if (item := self._names.itemAtPosition(index, 0)) and (title := item.widget()):
                title.setProperty("text", name)


class ChamberStep(QWidget):
    title = "The chamber and its orifice"

    def __init__(self, editing: Editing) -> None:
        super().__init__()
        self._editing = editing
        self.present = QCheckBox("The model is an oscillating water column")
        self.present.setChecked(True)
        self.form = Form(editing, fields_of("chamber"), _CHAMBER_KEYS, explained=True)
        other = "If it is not, untick this. Its take-off can be added on the Rig page."
        content = QWidget()
        top = row(self.present, label(other, "muted"), STRETCH)
        content.setLayout(column(top, self.form, STRETCH))
        _scrolled(self, content)
        self.present.toggled.connect(self.form.setEnabled)
        self.present.toggled.connect(lambda: editing.change())
        follow(self, lambda: self.form.edit([guide.CHAMBER]), editing.changed)

    def check(self) -> None:
        if self.present.isChecked() and (lack := guide.chamber_lacks(self._editing.draft)):
            self.form.focus(worded(lack).needs[0].key)
            raise InputError(lack)


class LastStep(QWidget):
    title = "Ready"

    def __init__(self) -> None:
        super().__init__()
        self.summary, self.next = label(wrap=True), label(role="strong", wrap=True)
        content = QWidget()
        content.setLayout(column(self.summary, STRETCH))
        self.setLayout(column(scrolling(content), self.next))

    def check(self) -> None:
        """Do nothing: this step asks for nothing."""

    def describe(self, rig_text: str) -> None:
        rig = parse_rig(rig_text)
        if not rig.inputs:
            self.summary.setText("Each imported file brings its own channels, so no rig is needed.")
            self.next.setText("Next: import a file, with File > Import.")
            return
        lines = [rig_summary(rig), *(f"• {text}" for text in typed_dimensions(rig))]
        lines += ["", "This rig will give:", *results_to_expect(rig), ""]
        lines += [*verdict_to_expect(rig), ""]
        lines += ["Everything can be changed later, on the Rig page.", ""]
        self.summary.setText("\n".join(lines))
        self.next.setText(
            "Next: calibrate the sensors, on the Calibrate page. Then take a zero, and record."
        )
