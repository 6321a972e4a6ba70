"""Plugs the workbench into the window."""

from PySide6.QtWidgets import QWidget

from app.gui.window import Window
from app.gui.workbench.opening import Opener
from daq.recorder.messages import Started

_TITLE = "Overview"


def install(window: Window) -> None:
    page, context = window.run_page, window.context
    strips = page.strips.lanes

    def make() -> QWidget:
        from app.gui.workbench.overview import OverviewView

        view = OverviewView(context)
        view.lanes.pick_out(strips.picked_name)
        view.lanes.picked.connect(strips.pick_out)
        strips.picked.connect(view.lanes.pick_out)
        return view

    def switch(old: str, new: str) -> None:
        if page.views.tabText(page.views.currentIndex()) == old:
            page.views.open(new)

    def reported(message: object) -> None:
        if isinstance(message, Started):
            switch(_TITLE, "Signals")

    page.views.add(_TITLE, make, 10)
    window.add_action("File", "Open run…", Opener(window).browse, "Ctrl+O")
    # A saved run is first seen whole; the card's signals are first seen as they come.
    context.replay_opened.connect(lambda: switch("Signals", _TITLE))
    page.transport.leave.clicked.connect(lambda: switch(_TITLE, "Signals"))
    context.reported.connect(reported)
    page.channels.clicked.connect(strips.toggle_pick)
    strips.picked.connect(page.channels.mark)
