"""Plugs alarms, notes and the Simulator menu into the window."""

from PySide6.QtWidgets import QMenu

from app.gui.alarms.bar import AlarmBar, WaitingBar, tile_texts
from app.gui.alarms.notes import NoteBar
from app.gui.window import Window


def install(window: Window) -> None:
    context = window.context
    alarms, notes = AlarmBar(context), NoteBar(context)
    window.notices.insertWidget(0, alarms)
    window.notices.addWidget(WaitingBar(context))
    window.notices.addWidget(notes)
    window.add_action("Run", "Write a note", notes.open, "F2")
    window.add_action("Run", "Acknowledge alarms", alarms.acknowledge, "F3")

    def mark_tiles() -> None:
        window.run_page.channels.alarms = tile_texts(context)

    context.ticked.connect(mark_tiles)

    simulator = QMenu("&Simulator", window)
    simulator.setObjectName("simulator")
    window.menuBar().addMenu(simulator)

    def fill() -> None:
        from app.gui.alarms.faults import fill_simulator_menu

        fill_simulator_menu(simulator, context)

    def offer() -> None:
        simulator.menuAction().setVisible(context.station.rig.acquisition.backend == "simulated")

    simulator.aboutToShow.connect(fill)
    context.ticked.connect(offer)
    offer()
